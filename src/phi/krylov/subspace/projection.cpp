#include "phi/krylov/subspace/projection.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "phi/krylov/subspace/block_operations.hpp"

namespace exprb {
namespace {

// A vector of which Gram-Schmidt leaves less than this part is rounding error.
constexpr double kLeastNewPart = 1e-13;
// Kept directions are orthonormal but for a change of D or M, so a larger T means dependence.
constexpr double kLargestFactorOfKept = 1e3;

std::size_t unsign(Eigen::Index count) { return static_cast<std::size_t>(count); }

}  // namespace

Projection::Projection(VectorSpace& space, const LinearSystem& system, Eigen::Index capacity)
    : space_(space),
      system_(system),
      basis_(unsign(capacity)),
      images_(space, capacity),
      mass_images_(space, capacity),
      norms_(capacity) {
  constexpr auto kTerms = static_cast<Eigen::Index>(kMaxForcingTerms);
  for (Eigen::MatrixXd* square : {&raw_l_, &raw_m_, &s_, &t_, &a_}) {
    square->setZero(capacity, capacity);
  }
  raw_w_.setZero(capacity, kTerms);
  b_.setZero(capacity, kTerms);
  coefficients_.resize(2 * capacity + kTerms,
                       capacity + 2 * static_cast<Eigen::Index>(kMaxPhiOutputs));
  local_sums_.resize(unsign((2 * capacity + kTerms) * (capacity + 2)));
  operands_.reserve(unsign(coefficients_.rows()));
}

double Projection::normRatio() const {
  if (size_ == 0) return 0;
  return (norms_.head(size_).array() / raw_m_.diagonal().head(size_).array().abs().sqrt())
      .maxCoeff();
}

void Projection::truncate(Eigen::Index count) {
  basis_.truncate(unsign(count));
  images_.truncate(unsign(count));
  mass_images_.truncate(unsign(count));
  size_ = count;
}

void Projection::clear() {
  truncate(0);
  forcing_ = {};
}

void Projection::setInnerProduct(N_Vector d, bool symmetric) {
  d_ = d;
  symmetric_ = symmetric;
}

void Projection::dots(Span<const N_Vector> x, Span<const N_Vector> y, double* local_sums,
                      std::size_t stride) {
  localBlockDots(space_, x, d_, y, local_sums, stride);
  work_ += blockCost(space_, static_cast<double>(x.size()), static_cast<double>(y.size()));
}

void Projection::combine(Span<const N_Vector> x, Span<const N_Vector> y) {
  blockCombine(space_, x, coefficients_.data(), unsign(coefficients_.rows()), y);
  work_ += blockCost(space_, static_cast<double>(x.size()), static_cast<double>(y.size()));
}

void Projection::setForcing(Span<const N_Vector> forcing) {
  forcing_ = forcing;
  if (size_ == 0) return;
  operands_.clear();
  std::copy_if(forcing.begin(), forcing.end(), std::back_inserter(operands_),
               [](N_Vector w) { return w != nullptr; });
  dots(basis_.handles(), operands_, local_sums_.data(), unsign(size_));
  space_.allReduce({local_sums_.data(), unsign(size_) * operands_.size()});
  const double* sums = local_sums_.data();
  for (Eigen::Index m = 0; m < terms(); ++m) {
    raw_w_.col(m).setZero();
    if (forcing[unsign(m)] == nullptr) continue;
    std::copy_n(std::exchange(sums, sums + size_), size_, raw_w_.col(m).data());
  }
  b_.topLeftCorner(size_, terms()) =
      s_.topLeftCorner(size_, size_).transpose().lazyProduct(raw_w_.topLeftCorner(size_, terms()));
}

// Fills the last row and column of the raw matrices, for a vector that size_ does not count yet.
void Projection::measureNewest(Solve* solve) {
  const Eigen::Index j = size_;
  const std::size_t count = unsign(j) + 1;
  N_Vector v = basis_.handles().back();
  const std::array<N_Vector, 2> images = {images_.handles().back(), massImages().back()};
  double* columns = local_sums_.data();
  dots(basis_.handles(), images, columns, count);

  const bool rows_of_mass = !symmetric_ && system_.mass != nullptr;
  operands_.clear();
  if (!symmetric_) operands_ = images_.handles();
  if (rows_of_mass) {
    operands_.insert(operands_.end(), mass_images_.handles().begin(), mass_images_.handles().end());
  }
  const std::size_t row_entries = operands_.size();
  std::copy_if(forcing_.begin(), forcing_.end(), std::back_inserter(operands_),
               [](N_Vector w) { return w != nullptr; });
  double* rows = columns + 2 * count;
  dots(operands_, {&v, 1}, rows, operands_.size());

  double* norms = rows + operands_.size();
  norms[0] = space_.localSquaredNorm(v, system_.weights);
  norms[1] = 0;
  if (solve != nullptr) {
    const std::array<N_Vector, 3> terms = {solve->r, images[0], images[1]};
    const std::array<double, 3> factors = {1, solve->gamma, -1};
    space_.combine(factors.data(), terms, solve->r);
    norms[1] = space_.localSquaredNorm(solve->r, system_.weights);
  }
  space_.allReduce({columns, static_cast<std::size_t>(norms + 2 - columns)});

  using Sums = Eigen::Map<const Eigen::VectorXd>;
  raw_l_.row(j).head(j + 1) = Sums(symmetric_ ? columns : rows, j + 1);
  raw_m_.row(j).head(j + 1) = Sums((rows_of_mass ? rows : columns) + count, j + 1);
  raw_l_.col(j).head(j + 1) = Sums(columns, j + 1);
  raw_m_.col(j).head(j + 1) = Sums(columns + count, j + 1);
  const double* sum = rows + row_entries;
  for (Eigen::Index m = 0; m < terms(); ++m) {
    raw_w_(j, m) = forcing_[unsign(m)] != nullptr ? *sum++ : 0;
  }
  norms_[j] = std::sqrt(norms[0]);
  if (solve == nullptr) return;
  solve->z_norm = norms_[j];
  solve->defect_norm = std::sqrt(norms[1]);
}

// Borders S and T by a step of two-sided Gram-Schmidt. Returns the factor by which the new column
// of T magnifies errors in V. If that is not finite, the column is left unnormalised.
double Projection::extendFactors() {
  const Eigen::Index j = size_;
  const auto s = s_.topLeftCorner(j, j);
  const auto t = t_.topLeftCorner(j, j);
  const SmallVector column = s.transpose().lazyProduct(raw_m_.col(j).head(j));
  const SmallVector row = t.transpose().lazyProduct(raw_m_.row(j).head(j).transpose());
  t_.col(j).head(j) = -t.lazyProduct(column);
  s_.col(j).head(j) = -s.lazyProduct(row);
  t_(j, j) = s_(j, j) = 1;
  const double pivot = raw_m_(j, j) - row.dot(column);
  const double length = std::sqrt(std::abs(pivot));
  const double factor =
      t_.col(j).head(j + 1).cwiseAbs().dot(raw_m_.diagonal().head(j + 1).cwiseAbs().cwiseSqrt()) /
      length;
  if (!std::isfinite(factor)) return kInfinity;
  t_.col(j).head(j + 1) /= length;
  s_.col(j).head(j + 1) /= std::copysign(length, pivot);
  return factor;
}

void Projection::extendProjection() {
  const Eigen::Index j = size_++;
  const auto s = s_.topLeftCorner(size_, size_);
  const auto t = t_.topLeftCorner(size_, size_);
  const auto l = raw_l_.topLeftCorner(size_, size_);
  const SmallVector column = l.lazyProduct(t.col(j));
  const SmallVector row = l.transpose().lazyProduct(s.col(j));
  a_.col(j).head(size_) = s.transpose().lazyProduct(column);
  a_.row(j).head(size_) = t.transpose().lazyProduct(row);
  b_.row(j).head(terms()) = s.col(j).transpose().lazyProduct(raw_w_.topLeftCorner(size_, terms()));
}

bool Projection::append(Vector z, double largest_factor, Solve* solve) {
  constexpr int kPasses = 3;  // Gram-Schmidt twice is enough; the first pass only measures.
  basis_.push(std::move(z));
  N_Vector v = basis_.handles().back();
  double part_left = 1;
  for (int pass = 0; pass < kPasses; ++pass) {
    images_.append(*system_.l, v);
    if (system_.mass != nullptr) mass_images_.append(*system_.mass, v);
    const double before = pass > 0 ? norms_[size_] : 0;
    measureNewest(pass == 0 ? solve : nullptr);
    if (pass > 0) part_left *= norms_[size_] / before;
    if (!(norms_[size_] > 0 && norms_[size_] < kInfinity && part_left > kLeastNewPart)) break;
    if (extendFactors() <= largest_factor) {
      extendProjection();
      return true;
    }
    coefficients_.col(0).head(size_ + 1) = t_.col(size_).head(size_ + 1) / t_(size_, size_);
    combine(basis_.handles(), {&v, 1});
    images_.truncate(unsign(size_));
    mass_images_.truncate(unsign(size_));
  }
  truncate(size_);
  return false;
}

void Projection::reduce(const SmallBlock& q, bool changed) {
  auto c = coefficients_.topLeftCorner(size_, q.cols());
  c = t_.topLeftCorner(size_, size_).lazyProduct(q);
  const Span<const N_Vector> kept(basis_.handles().data(), unsign(q.cols()));
  // Without arrays, a combination borrows a second basis. The images make room, and are made anew.
  if (!space_.onHost()) images_.truncate(0);
  combine(basis_.handles(), kept);
  basis_.truncate(kept.size());
  const SmallVector lengths = raw_m_.diagonal().head(size_).cwiseAbs().cwiseSqrt();
  images_.follow(*system_.l, changed, kept, c, lengths);
  if (system_.mass != nullptr) mass_images_.follow(*system_.mass, changed, kept, c, lengths);
  projectAll();
}

void Projection::projectAll() {
  const std::size_t count = basis_.handles().size();
  const auto n = static_cast<Eigen::Index>(count);
  forcing_ = {};
  size_ = 0;
  Eigen::Map<Eigen::MatrixXd> sums(local_sums_.data(), n, 2 * n + 1);
  dots(basis_.handles(), images_.handles(), sums.data(), count);
  dots(basis_.handles(), massImages(), sums.data() + n * n, count);
  for (Eigen::Index j = 0; j < n; ++j) {
    sums(j, 2 * n) = space_.localSquaredNorm(basis_.handles()[unsign(j)], system_.weights);
  }
  space_.allReduce({sums.data(), unsign(sums.size())});
  raw_l_.topLeftCorner(n, n) = sums.leftCols(n);
  raw_m_.topLeftCorner(n, n) = sums.middleCols(n, n);
  norms_.head(n) = sums.col(2 * n).cwiseSqrt();
  while (size_ < n && extendFactors() <= kLargestFactorOfKept) extendProjection();
  truncate(size_);
}

void Projection::expand(const SmallBlock& c, Span<const N_Vector> x) {
  coefficients_.topLeftCorner(size_, c.cols()) = t_.topLeftCorner(size_, size_).lazyProduct(c);
  combine(basis_.handles(), x);
}

void Projection::residuals(const SmallBlock& c, const SmallBlock& slopes, const SmallBlock& powers,
                           Span<const N_Vector> r) {
  const auto t = t_.topLeftCorner(size_, size_);
  auto factors = coefficients_.leftCols(c.cols());
  factors.topRows(size_) = t.lazyProduct(c);
  factors.middleRows(size_, size_) = -t.lazyProduct(slopes);
  operands_ = images_.handles();
  operands_.insert(operands_.end(), massImages().begin(), massImages().end());
  for (Eigen::Index m = 0; m < terms(); ++m) {
    if (forcing_[unsign(m)] == nullptr) continue;
    factors.row(static_cast<Eigen::Index>(operands_.size())) = powers.row(m);
    operands_.push_back(forcing_[unsign(m)]);
  }
  combine(operands_, r);
}

}  // namespace exprb
