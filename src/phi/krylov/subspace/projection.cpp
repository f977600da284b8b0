#include "phi/krylov/subspace/projection.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "linalg/operation_costs.hpp"

namespace exprb {
namespace {

// A vector of which Gram-Schmidt leaves less than this part is rounding error.
constexpr double kLeastNewPart = 1e-13;
// If a pass leaves at least this part, Pythagoras gives its length to half of the digits.
constexpr double kLeastPartOfPass = 1e-4;
// A kept direction that a new D shortens by more would magnify the errors of its products.
constexpr double kLeastPartOfKept = 0.03;

using MappedSums = Eigen::Map<Eigen::MatrixXd>;

std::size_t unsign(Eigen::Index count) { return static_cast<std::size_t>(count); }

}  // namespace

Projection::Projection(VectorSpace& space, const LinearSystem& system, Eigen::Index capacity)
    : space_(space),
      system_(system),
      basis_(unsign(capacity)),
      l_images_(unsign(capacity)),
      mass_images_(unsign(capacity)),
      norms_(capacity) {
  constexpr auto kTerms = static_cast<Eigen::Index>(kMaxForcingTerms);
  for (Eigen::MatrixXd* square : {&gram_, &l_, &m_}) square->setZero(capacity, capacity);
  w_.setZero(capacity, kTerms);
  coefficients_.resize(2 * capacity + kTerms,
                       capacity + 2 * static_cast<Eigen::Index>(kMaxPhiOutputs));
  local_sums_.resize(unsign((capacity + 2) * (capacity + kTerms)));
  operands_.reserve(unsign(coefficients_.rows()));
}

void Projection::truncate(Eigen::Index count) {
  for (VectorBlock* block : {&basis_, &l_images_, &mass_images_}) block->truncate(unsign(count));
  size_ = count;
}

void Projection::dots(Span<const N_Vector> x, Span<const N_Vector> y, double* local_sums) {
  localBlockDots(space_, x, equations_.d, y, local_sums, x.size());
  work_ += cost::dots(space_, static_cast<double>(x.size()));
  work_ += blockCost(space_, static_cast<double>(x.size()), static_cast<double>(y.size()));
}

void Projection::combine(Span<const N_Vector> x, Span<const N_Vector> y) {
  blockCombine(space_, x, coefficients_.data(), unsign(coefficients_.rows()), y);
  work_ += blockCost(space_, static_cast<double>(x.size()), static_cast<double>(y.size()));
}

// Adds the terms that are not zero to the operands.
void Projection::listForcing() {
  std::copy_if(forcing_.begin(), forcing_.end(), std::back_inserter(operands_),
               [](N_Vector w) { return w != nullptr; });
}

void Projection::setForcing(Span<const N_Vector> forcing) {
  forcing_ = forcing;
  if (size_ == 0) return;
  operands_.clear();
  listForcing();
  dots(basis_.handles(), operands_, local_sums_.data());
  space_.allReduce({local_sums_.data(), unsign(size_) * operands_.size()});
  const double* sums = local_sums_.data();
  for (Eigen::Index m = 0; m < terms(); ++m) {
    w_.col(m).setZero();
    if (forcing[unsign(m)] == nullptr) continue;
    std::copy_n(std::exchange(sums, sums + size_), size_, w_.col(m).data());
  }
}

// Classical Gram-Schmidt. It multiplies by 2 I - V' D V, which is the inverse to first order, so
// that rounding in the old vectors does not grow in the new one.
bool Projection::orthonormalise(N_Vector z, double& norm) {
  const std::size_t count = unsign(size_);
  operands_.assign(1, z);
  operands_.insert(operands_.end(), basis_.handles().begin(), basis_.handles().end());
  for (double part = 1; part > kLeastNewPart; part *= kLeastPartOfPass) {
    dots(operands_, {&z, 1}, local_sums_.data());
    local_sums_[count + 1] = space_.localSquaredNorm(z, system_.weights);
    space_.allReduce({local_sums_.data(), count + 2});
    if (part == 1) norm = std::sqrt(local_sums_[count + 1]);
    const double square = local_sums_[0];
    if (!(square > 0 && square < kInfinity)) return false;

    const Eigen::Map<Eigen::VectorXd> overlaps(&local_sums_[1], size_);
    const SmallVector c = 2 * overlaps - gram_.topLeftCorner(size_, size_).lazyProduct(overlaps);
    const double left = square - c.dot(overlaps);
    const bool done = left >= kLeastPartOfPass * kLeastPartOfPass * square;
    const double scale = done ? 1 / std::sqrt(left) : 1;
    coefficients_(0, 0) = scale;
    coefficients_.col(0).segment(1, size_) = -scale * c;
    combine(operands_, {&z, 1});
    if (done) return !(part < 1) || part * std::sqrt(left / square) > kLeastNewPart;
  }
  return false;
}

void Projection::multiply(N_Vector v) {
  for (const auto& [map, images] :
       {std::pair(equations_.l, &l_images_), std::pair(equations_.mass, &mass_images_)}) {
    if (map == nullptr) continue;
    images->push(space_.borrow());
    map->apply(v, images->handles().back());
    work_ += map->cost();
  }
}

void Projection::deriveMissingMatrix() {
  if (equations_.mass == nullptr) m_ = gram_;
  if (equations_.l == nullptr) l_ = (m_ - gram_) / equations_.gamma;
}

// Fills the last row and column of the small matrices.
void Projection::measureNewest() {
  N_Vector v = basis_.handles().back();
  const std::array<std::pair<const VectorBlock*, Eigen::MatrixXd*>, 3> parts = {
      {{&basis_, &gram_}, {&l_images_, &l_}, {&mass_images_, &m_}}};
  const auto needsRow = [&](const VectorBlock* block) {
    return !equations_.symmetric && block != &basis_;
  };
  std::array<N_Vector, parts.size()> newest{};
  std::size_t present = 0;
  operands_.clear();
  for (const auto& part : parts) {
    const std::vector<N_Vector>& vectors = part.first->handles();
    if (!vectors.empty()) newest[present++] = vectors.back();
    if (needsRow(part.first)) operands_.insert(operands_.end(), vectors.begin(), vectors.end());
  }
  listForcing();
  double* columns = local_sums_.data();
  double* rows = columns + present * unsign(size_);
  dots(basis_.handles(), {newest.data(), present}, columns);
  dots(operands_, {&v, 1}, rows);
  rows[operands_.size()] = space_.localSquaredNorm(v, system_.weights);
  space_.allReduce({columns, present * unsign(size_) + operands_.size() + 1});

  const Eigen::Index j = size_ - 1;
  for (const auto& [block, matrix] : parts) {
    if (block->handles().empty()) continue;
    double* row = needsRow(block) ? std::exchange(rows, rows + size_) : columns;
    matrix->row(j).head(size_) = MappedSums(row, 1, size_);
    matrix->col(j).head(size_) = MappedSums(std::exchange(columns, columns + size_), size_, 1);
  }
  for (Eigen::Index m = 0; m < terms(); ++m) {
    w_(j, m) = forcing_[unsign(m)] != nullptr ? *rows++ : 0;
  }
  norms_[j] = std::sqrt(*rows);
  deriveMissingMatrix();
}

bool Projection::append(Vector z, double& norm) {
  if (!orthonormalise(z, norm)) return false;
  multiply(z);
  basis_.push(std::move(z));
  ++size_;
  measureNewest();
  return true;
}

// Writes Q, made orthonormal for the Gram matrix, to the coefficients. Returns its columns.
Eigen::Index Projection::orthonormalised(const SmallBlock& q) {
  const auto gram = gram_.topLeftCorner(size_, size_);
  for (Eigen::Index j = 0; j < q.cols(); ++j) {
    const auto known = coefficients_.topLeftCorner(size_, j);
    const SmallVector image = gram.lazyProduct(q.col(j));
    const SmallVector overlaps = known.transpose().lazyProduct(image);
    const double square = image.dot(q.col(j));
    const double left = square - overlaps.squaredNorm();
    if (!(left > kLeastPartOfKept * kLeastPartOfKept * square)) return j;
    coefficients_.col(j).head(size_) = (q.col(j) - known.lazyProduct(overlaps)) / std::sqrt(left);
  }
  return q.cols();
}

void Projection::combineInPlace(VectorBlock& block, Eigen::Index kept) {
  if (!block.handles().empty()) combine(block.handles(), {block.handles().data(), unsign(kept)});
  block.truncate(unsign(kept));
}

void Projection::project(const VectorBlock& block, Eigen::MatrixXd& out) {
  if (block.handles().empty()) return;
  dots(basis_.handles(), block.handles(), local_sums_.data());
  space_.allReduce({local_sums_.data(), unsign(size_ * size_)});
  out.topLeftCorner(size_, size_) = MappedSums(local_sums_.data(), size_, size_);
}

void Projection::measureNorms() {
  if (size_ > 0) space_.norms(basis_.handles(), system_.weights, norms_.data());
}

void Projection::reduce(const SmallBlock& q) {
  const Eigen::Index kept = orthonormalised(q);
  for (VectorBlock* block : {&basis_, &l_images_, &mass_images_}) combineInPlace(*block, kept);
  const auto c = coefficients_.topLeftCorner(size_, kept);
  MappedSums half(local_sums_.data(), size_, kept);
  for (Eigen::MatrixXd* matrix : {&gram_, &l_, &m_}) {
    half = matrix->topLeftCorner(size_, size_).lazyProduct(c);
    matrix->topLeftCorner(kept, kept) = c.transpose().lazyProduct(half);
  }
  size_ = kept;
  measureNorms();
}

void Projection::renew(const Equations& equations, bool new_operators, const SmallBlock& q) {
  const bool new_inner_product = equations.d != nullptr || equations_.d != nullptr;
  equations_ = equations;
  if (new_operators) l_images_.truncate(0);
  if (new_operators) mass_images_.truncate(0);
  if (new_inner_product) project(basis_, gram_);
  reduce(q);
  if (new_operators) {
    for (N_Vector v : basis_.handles()) multiply(v);
  }
  project(l_images_, l_);
  project(mass_images_, m_);
  deriveMissingMatrix();
}

void Projection::expand(const SmallBlock& c, Span<const N_Vector> x) {
  coefficients_.topLeftCorner(size_, c.cols()) = c;
  combine(basis_.handles(), x);
}

void Projection::residuals(const SmallBlock& c, const SmallBlock& slopes, const SmallBlock& powers,
                           Span<const N_Vector> r) {
  auto factors = coefficients_.leftCols(c.cols());
  if (equations_.l != nullptr) {
    factors.topRows(size_) = c;
    factors.middleRows(size_, size_) = -slopes;
  } else {
    factors.topRows(size_) = c / -equations_.gamma;
    factors.middleRows(size_, size_) = c / equations_.gamma - slopes;
  }
  operands_ = (equations_.l != nullptr ? l_images_ : basis_).handles();
  const auto& second = (equations_.mass != nullptr ? mass_images_ : basis_).handles();
  operands_.insert(operands_.end(), second.begin(), second.end());
  for (Eigen::Index m = 0; m < terms(); ++m) {
    if (forcing_[unsign(m)] == nullptr) continue;
    factors.row(static_cast<Eigen::Index>(operands_.size())) = powers.row(m);
    operands_.push_back(forcing_[unsign(m)]);
  }
  combine(operands_, r);
}

}  // namespace exprb
