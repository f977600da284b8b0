#include "phi/krylov/arnoldi_basis.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace exprb {
namespace {

// A difference of squared norms loses digits. Down to these parts of the whole it keeps enough: for
// an entry of H, and for the increment of a difference quotient.
constexpr double kLeastSquareLeft = 1e-4;
constexpr double kLeastSquareOfHead = 1e-6;

double dotOfTails(const ArnoldiBasis::Tail& x, const ArnoldiBasis::Tail& y) {
  return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
}

}  // namespace

ArnoldiBasis::ArnoldiBasis(VectorSpace& space, std::size_t capacity)
    : space_(space), capacity_(capacity), hessenberg_(stride() * stride()) {
  heads_.reserve(stride());
  handles_.reserve(stride());
  tails_.reserve(stride());
}

void ArnoldiBasis::clear() {
  heads_.clear();
  handles_.clear();
  tails_.clear();
  columns_ = 0;
}

void ArnoldiBasis::push(Vector head, Tail tail, double norm) {
  space_.scale(1 / norm, head, head);
  for (double& entry : tail) entry /= norm;
  handles_.push_back(head);
  heads_.push_back(std::move(head));
  tails_.push_back(tail);
}

double ArnoldiBasis::start(Vector head, const Tail& tail, N_Vector weights) {
  clear();
  weights_ = weights;
  std::fill(hessenberg_.begin(), hessenberg_.end(), 0.0);
  const double norm = std::hypot(space_.norm(head, weights), std::sqrt(dotOfTails(tail, tail)));
  push(std::move(head), tail, norm);
  return norm;
}

double ArnoldiBasis::newestHeadNorm() const {
  const double square = 1 - dotOfTails(tails_.back(), tails_.back());
  return square > kLeastSquareOfHead ? std::sqrt(square) : 0;
}

// Removes the vectors from first on. Returns the squared norm that is left, by Pythagoras, or a
// negative number if too little is left to tell that way.
double ArnoldiBasis::orthogonalise(std::size_t first, N_Vector head, Tail& tail, double* column) {
  const std::size_t count = handles_.size() - first;
  std::array<N_Vector, kMaxKrylovDimension + 2> terms{head};
  std::copy_n(&handles_[first], count, &terms[1]);
  std::array<double, kMaxKrylovDimension + 2> c{};
  const Vector test = space_.borrow();
  space_.multiply(head, weights_, test);
  space_.multiply(test, weights_, test);
  space_.localDots({terms.data(), count + 1}, test, c.data());
  space_.allReduce({c.data(), count + 1});

  const auto size = static_cast<double>(space_.size());
  const double before = c[0] / size + dotOfTails(tail, tail);
  double left = before;
  for (std::size_t j = 0; j < count; ++j) {
    const double overlap = c[j + 1] / size + dotOfTails(tails_[first + j], tail);
    column[first + j] += overlap;
    left -= overlap * overlap;
    c[j + 1] = -overlap;
  }
  for (std::size_t j = 0; j < count; ++j) {
    for (std::size_t m = 0; m < tail.size(); ++m) tail[m] += c[j + 1] * tails_[first + j][m];
  }
  c[0] = 1;
  space_.combine(c.data(), {terms.data(), count + 1}, head);
  return left >= kLeastSquareLeft * before ? left : -1;
}

bool ArnoldiBasis::extend(Vector head, Tail tail) {
  const std::size_t j = columns_++;
  double* column = &hessenberg_[j * stride()];
  // The last two vectors take most of the norm, all of it but rounding for a symmetric matrix.
  orthogonalise(j == 0 ? 0 : j - 1, head, tail, column);
  double square = orthogonalise(0, head, tail, column);
  if (square < 0) square = orthogonalise(0, head, tail, column);
  if (!(square > 0)) return false;
  column[j + 1] = std::sqrt(square);
  push(std::move(head), tail, column[j + 1]);
  return true;
}

}  // namespace exprb
