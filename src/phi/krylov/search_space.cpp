#include "phi/krylov/search_space.hpp"

#include <algorithm>
#include <cmath>

namespace exprb {

SearchSpace::SearchSpace(VectorSpace& space, const LinearSystem& system, std::size_t capacity)
    : space_(space),
      system_(system),
      capacity_(capacity),
      weighted_norms_(capacity),
      projected_forcing_(capacity * kMaxForcingTerms),
      shares_(capacity * std::max<std::size_t>(4, kMaxForcingTerms) + kMaxForcingTerms + 1) {
  basis_.reserve(capacity);
  waiting_.reserve(capacity);
  handles_.reserve(capacity + 1);
  mass_factors_.reserve(capacity);
  for (Projected* projected : {&mass_, &jacobian_}) {
    projected->entries.resize(capacity * capacity);
    projected->images.reserve(capacity);
  }
}

void SearchSpace::clear(bool weighted) {
  weighted_ = weighted;
  basis_.clear();
  waiting_.clear();
  handles_.clear();
  mass_.images.clear();
  jacobian_.images.clear();
  mass_.map = system_.mass;
  jacobian_.map = system_.l;
  forcing_ = {};
  mass_factors_.factorise(0, nullptr, 0);
}

N_Vector SearchSpace::dual(N_Vector x, Vector& storage) {
  if (!weighted_) return x;
  if (storage == nullptr) storage = space_.borrow();
  space_.multiply(x, system_.weights, storage);
  space_.multiply(storage, system_.weights, storage);
  return storage;
}

void SearchSpace::reduceTo(const double* q, std::size_t kept) {
  if (kept > 0) space_.transform(q, kept, handles_);
  std::vector<Vector> reduced = std::move(waiting_);
  std::move(basis_.begin(), basis_.begin() + static_cast<std::ptrdiff_t>(kept),
            std::back_inserter(reduced));
  clear(weighted_);
  for (Vector& v : reduced) project(std::move(v), 0);
  reduced.clear();
  waiting_ = std::move(reduced);
}

void SearchSpace::setForcing(Span<const N_Vector> forcing) {
  forcing_ = forcing;
  const std::size_t n = size();
  std::fill_n(shares_.begin(), n * forcing.size(), 0.0);
  Vector storage;
  for (std::size_t m = 0; n > 0 && m < forcing.size(); ++m) {
    if (forcing[m] != nullptr)
      space_.dotShares(handles_, dual(forcing[m], storage), &shares_[m * n]);
  }
  space_.sumShares({shares_.data(), n * forcing.size()});
  for (std::size_t m = 0; m < forcing.size(); ++m) {
    std::copy_n(&shares_[m * n], n, &projected_forcing_[m * capacity_]);
  }
}

void SearchSpace::overlapShares(N_Vector z, N_Vector mass_z, double* shares) {
  Vector storage;
  N_Vector test = dual(mass_z, storage);
  space_.dotShares(handles_, test, shares);
  shares[size()] = space_.dotShare(z, test);
}

bool SearchSpace::append(Vector z, double* overlaps) {
  constexpr double kLeastNewPart = 1e-13;
  const std::size_t n = size();
  const double least_square = kLeastNewPart * kLeastNewPart * std::abs(overlaps[n]);
  mass_factors_.solve(overlaps);
  std::array<double, kMaxKrylovDimension + 1> c{1};
  std::array<N_Vector, kMaxKrylovDimension + 1> terms{z};
  for (std::size_t j = 0; j < n; ++j) {
    c[j + 1] = -overlaps[j];
    terms[j + 1] = handles_[j];
  }
  space_.combine(c.data(), {terms.data(), n + 1}, z);
  return project(std::move(z), least_square);
}

// The shares of the last column, and then of the last row unless that is the same.
double* SearchSpace::crossShares(Projected& projected, N_Vector test, double* shares) {
  const std::size_t n = handles_.size();
  N_Vector v = handles_.back();
  if (projected.map == nullptr) {
    space_.dotShares(handles_, test, shares);
    return shares + n;
  }
  Vector image = space_.borrow();
  Vector storage;
  projected.map->apply(v, image);
  space_.dotShares(handles_, dual(image, storage), shares);
  const AssembledMatrix* matrix = projected.map->assembled();
  if (matrix == nullptr) {
    projected.images.push_back(std::move(image));
    for (std::size_t j = 0; j < n; ++j) shares[n + j] = space_.dotShare(projected.images[j], test);
  } else if (matrix->symmetric() && !weighted_) {
    std::copy_n(shares, n, shares + n);
  } else {
    matrix->multiplyTransposed(VectorSpace::data(test), VectorSpace::data(image));
    space_.dotShares(handles_, image, shares + n);
  }
  return shares + 2 * n;
}

const double* SearchSpace::store(Projected& projected, const double* sums, double scale) {
  const std::size_t n = handles_.size();
  const double* row = projected.map == nullptr ? sums : sums + n;
  for (std::size_t j = 0; j < n; ++j) {
    const double factor = j + 1 == n ? scale * scale : scale;
    projected.entries[j + (n - 1) * capacity_] = factor * sums[j];
    projected.entries[(n - 1) + j * capacity_] = factor * row[j];
  }
  if (projected.images.size() == n) {
    space_.scale(scale, projected.images.back(), projected.images.back());
  }
  return row + n;
}

void SearchSpace::dropImages() {
  for (Projected* projected : {&mass_, &jacobian_}) {
    if (projected->images.size() > size()) projected->images.pop_back();
  }
}

bool SearchSpace::project(Vector v, double least_square) {
  const std::size_t j = size();
  handles_.push_back(v);
  Vector storage;
  N_Vector test = dual(v, storage);
  double* share = crossShares(jacobian_, test, crossShares(mass_, test, shares_.data()));
  for (N_Vector w : forcing_) *share++ = w != nullptr ? space_.dotShare(w, test) : 0;
  *share++ = space_.squaredNormShare(v, system_.weights);
  space_.sumShares({shares_.data(), static_cast<std::size_t>(share - shares_.data())});

  const double square = std::abs(shares_[j]);
  if (square > least_square && square < kInfinity) {
    const double scale = 1 / std::sqrt(square);
    const double* sum = store(jacobian_, store(mass_, shares_.data(), scale), scale);
    for (std::size_t m = 0; m < forcing_.size(); ++m) {
      projected_forcing_[j + m * capacity_] = scale * *sum++;
    }
    weighted_norms_[j] = scale * std::sqrt(*sum);
    space_.scale(scale, v, v);
    if (mass_factors_.factorise(j + 1, mass_.entries.data(), capacity_)) {
      basis_.push_back(std::move(v));
      return true;
    }
    mass_factors_.factorise(j, mass_.entries.data(), capacity_);
  }
  handles_.pop_back();
  dropImages();
  return false;
}

void SearchSpace::scaledMatrix(double step, double* a) {
  for (std::size_t j = 0; j < size(); ++j) {
    double* column = a + j * capacity_;
    for (std::size_t i = 0; i < size(); ++i)
      column[i] = step * jacobian_.entries[i + j * capacity_];
    mass_factors_.solve(column);
  }
}

void SearchSpace::scaledForcing(double step, double* b) {
  for (std::size_t m = 0; m < forcing_.size(); ++m) {
    double* column = b + m * capacity_;
    for (std::size_t i = 0; i < size(); ++i)
      column[i] = step * projected_forcing_[i + m * capacity_];
    mass_factors_.solve(column);
  }
}

}  // namespace exprb
