#include "phi/krylov/subspace/small_pencil.hpp"

#include <algorithm>
#include <utility>

#include "support/cost_model.hpp"

namespace exprb {
namespace {

// With a limit of 1e4, every mode then keeps about eleven digits.
constexpr int kTermsOfSeries = 4;
// The h of an implicit step, which divides the lag of a mode with the rate z by 1 - z h.
constexpr double kImplicitStep = 0.25;

constexpr auto kTerms = static_cast<Eigen::Index>(kMaxForcingTerms);

}  // namespace

SmallPencil::SmallPencil(Eigen::Index capacity) : m_(capacity, capacity) {
  for (Eigen::MatrixXd* block : {&given_, &explicit_, &first_, &work_}) {
    block->resize(capacity, capacity + kTerms);
  }
  factors_.reserve(static_cast<std::size_t>(capacity));
  propagator_.reserve(static_cast<std::size_t>(capacity));
}

// M - shift L.
bool SmallPencil::factorise(double shift) {
  work_.topLeftCorner(size_, size_) =
      m_.topLeftCorner(size_, size_) - shift * given_.topLeftCorner(size_, size_);
  return factors_.factorise(static_cast<std::size_t>(size_), work_.data(),
                            static_cast<std::size_t>(work_.rows()));
}

void SmallPencil::solveForColumns(Eigen::MatrixXd& out) const {
  out.topLeftCorner(size_, size_ + terms_) = given_.topLeftCorner(size_, size_ + terms_);
  for (Eigen::Index j = 0; j < size_ + terms_; ++j) factors_.solve(out.col(j).data());
}

bool SmallPencil::limitRates(double limit) {
  if (!factorise(1 / limit)) return false;
  solveForColumns(first_);
  const auto first = first_.topLeftCorner(size_, size_ + terms_);
  auto sum = explicit_.topLeftCorner(size_, size_ + terms_);
  auto product = work_.topLeftCorner(size_, size_ + terms_);
  sum = first;
  for (int term = 1; term < kTermsOfSeries; ++term) {
    product = first.leftCols(size_).lazyProduct(sum);
    sum = first - product / limit;
  }
  return factorise(kImplicitStep);
}

bool SmallPencil::set(const SmallBlock& m, const SmallBlock& l, const SmallBlock& b, double step,
                      double limit) {
  size_ = m.rows();
  terms_ = b.cols();
  if (size_ == 0) return true;
  m_.topLeftCorner(size_, size_) = m;
  given_.topLeftCorner(size_, size_) = step * l;
  given_.block(0, size_, size_, terms_) = step * b;
  const bool invertible = factorise(0);
  if (invertible) solveForColumns(explicit_);
  limited_ = !invertible || !(rates().norm() <= limit);
  if (limited_ && !limitRates(limit)) return false;

  integrated_.reset();
  return propagator_.setMatrix(static_cast<std::size_t>(size_), explicit_.data(),
                               static_cast<std::size_t>(explicit_.rows()), 1);
}

// Writes b and M^-1 b, or their integrals, to the first columns of first_ and of work_.
void SmallPencil::setForcing(bool integrated) {
  if (std::exchange(integrated_, integrated) == integrated || size_ == 0) return;
  const Eigen::Index raised = integrated ? 1 : 0;
  for (const auto& [from, to] : {std::pair(&given_, &first_), std::pair(&explicit_, &work_)}) {
    to->topLeftCorner(size_, kTerms).setZero();
    for (Eigen::Index m = 0; m < terms_ && m + raised < kTerms; ++m) {
      const double factor = integrated ? 1 / static_cast<double>(m + 1) : 1;
      to->col(m + raised).head(size_) = factor * from->col(size_ + m).head(size_);
    }
  }
  propagator_.setForcing(static_cast<std::size_t>(std::min(terms_ + raised, kTerms)), work_.data(),
                         static_cast<std::size_t>(work_.rows()), 1);
}

void SmallPencil::respond(double theta, SmallVector& value, SmallVector& slope) {
  value.resize(size_);
  slope.resize(size_);
  if (size_ == 0) return;
  propagator_.evaluate(theta, value.data());
  SmallVector forcing;
  SmallVector derivative;
  polynomialAt(work_, theta, forcing, derivative);
  slope = rates().lazyProduct(value) + forcing;
  if (!limited_) return;
  const SmallVector curvature = rates().lazyProduct(slope) + derivative;
  polynomialAt(first_, theta, forcing, derivative);
  mendLag(forcing, slope, value);
  mendLag(derivative, curvature, slope);
  mendLag(forcing, slope, value);
}

void SmallPencil::polynomialAt(const Eigen::MatrixXd& terms, double theta, SmallVector& value,
                               SmallVector& derivative) const {
  value = derivative = SmallVector::Zero(size_);
  for (Eigen::Index m = std::min(terms_ + 1, kTerms); m-- > 0;) {
    derivative = theta * derivative + value;
    value = theta * value + terms.col(m).head(size_);
  }
}

// Adds h (M - h L)^-1 (L value + forcing - M slope) to the value.
void SmallPencil::mendLag(const SmallVector& forcing, const SmallVector& slope,
                          SmallVector& value) const {
  SmallVector defect = forcing + given_.topLeftCorner(size_, size_).lazyProduct(value) -
                       m_.topLeftCorner(size_, size_).lazyProduct(slope);
  factors_.solve(defect.data());
  value += kImplicitStep * defect;
}

void SmallPencil::evaluate(double theta, SmallVector& value, SmallVector& slope) {
  setForcing(false);
  respond(theta, value, slope);
}

void SmallPencil::integrate(double theta, SmallVector& integral, SmallVector& value) {
  setForcing(true);
  respond(theta, integral, value);
}

double SmallPencil::cost(double size, double norm) {
  return size * size * size * cost::kFactorFlop + DensePropagator::matrixCost(size, norm) +
         DensePropagator::forcingCost(size, norm);
}

}  // namespace exprb
