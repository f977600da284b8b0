#include "phi/krylov/arnoldi_engine.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/operation_costs.hpp"
#include "phi/krylov/stopping_test.hpp"
#include "phi/krylov/subspace/inner_product.hpp"
#include "support/cost_model.hpp"

namespace exprb {
namespace {

// A step that needs more is better cut, or left to another engine.
constexpr double kMostSubsteps = 2000;
// So many substeps may be far shorter than the rest, for they resolve a transient.
constexpr int kSubstepsOfTransient = 20;
// The next vector of the basis is taken to grow as this many before it do.
constexpr std::size_t kNewestVectors = 4;
// On random problems the error reaches the integral of the residual, and now and then exceeds it.
constexpr double kResidualMargin = 2;
// Products before the residual starts to fall.
constexpr double kLeastProducts = 8;
// An imaginary extent of 1 takes this many products.
constexpr double kProductsPerHeight = 1.5;
// Coefficients beyond this are a spurious mode that is about to overflow.
constexpr double kLargestCoefficients = 1e100;
// The price of a solve with M, in products with it.
constexpr double kProductsPerMassSolve = 20;
// A step that needs m products in one substep needs about this times m^2 / dimension in several.
constexpr double kPriceOfSubsteps = 0.5;
// Passes over a vector in one iteration: for each vector of the basis, and besides.
constexpr double kPassesPerBasisVector = 2.4;
constexpr double kOtherPasses = 30;
constexpr double kLaunches = 9;

}  // namespace

ArnoldiEngine::ArnoldiEngine(VectorSpace& space, const LinearSystem& system,
                             SpectrumEstimate& spectrum, std::size_t max_dimension)
    : space_(space),
      system_(system),
      spectrum_(spectrum),
      basis_(space, max_dimension),
      coefficients_(basis_.stride()) {
  propagator_.reserve(basis_.stride());
}

// For eigenvalues that fill their rectangle. On a clustered spectrum far fewer products do.
double ArnoldiEngine::productsFor(double step, double digits) {
  const Rectangle box = spectrum_.scaledBy(step);
  const auto dimension = static_cast<double>(basis_.stride() - 1);
  const double in_one_substep = std::sqrt(2 * digits * (box.right - box.left));
  const double products =
      kLeastProducts + kProductsPerHeight * box.height +
      in_one_substep * std::max(1.0, kPriceOfSubsteps * in_one_substep / dimension);
  // The space of a small system soon becomes invariant.
  const auto size = static_cast<double>(space_.size() + kMaxForcingTerms);
  return size < dimension ? std::min(products, size) : products;
}

// One product, and Gram-Schmidt against so many vectors.
double ArnoldiEngine::iterationCost(double dimension) const {
  const double pass = static_cast<double>(space_.size()) * cost::kStreamedEntry + cost::kCall / 3;
  const double mass = system_.mass != nullptr ? kProductsPerMassSolve * system_.mass->cost() : 0;
  return system_.l->cost() + mass + (kPassesPerBasisVector * dimension + kOtherPasses) * pass +
         kLaunches * cost::launch(space_) + cost::dots(space_, 3) + cost::dots(space_, dimension);
}

double ArnoldiEngine::predictCost(const Workload& load, double limit) {
  constexpr double kTypicalNorm = 100;  // Of H; only its logarithm counts.
  const auto dimension = static_cast<double>(basis_.stride());
  const double each = iterationCost(dimension / 2) +
                      DensePropagator::matrixCost(dimension, kTypicalNorm) / dimension;
  const double least = kLeastProducts * load.calls * each;
  if (least > limit) return least;
  return each * (productsFor(load.step, load.digits) +
                 (load.calls - 1) * productsFor(load.step, load.digits / 2));
}

// The largest (L u)_i / u_i in the direction of the step, for u = 1 / weights.
double ArnoldiEngine::transferRate(N_Vector weights) {
  const Vector u = space_.borrow();
  const Vector rates = space_.borrow();
  space_.invert(weights, u);
  system_.l->apply(u, rates);
  if (system_.mass != nullptr) system_.mass->solve(rates, rates);
  space_.multiply(rates, weights, rates);
  space_.scale(-request_.step, rates, rates);
  return std::max(0.0, -N_VMin(rates));
}

// An error of one tolerance in every unknown is u = 1 / weights. L carries it to unknowns with
// larger weights, until it is spread evenly. Where that happens within the step, and would not with
// equal weights, the weights only make H far from normal; then all unknowns get the largest.
void ArnoldiEngine::chooseNorm() {
  constexpr double kFarLess = 0.1;  // The rates are rough, so only a factor of ten tells.
  const bool same_step = std::exchange(step_, request_.step) == request_.step;
  if (std::exchange(attempt_, system_.attempt) == system_.attempt && same_step) return;
  equal_weights_.reset();
  transfer_ = 1;
  const double spread = spreadOfWeights(space_, system_.weights);
  if (spread < kResidualMargin) return;
  const double rate = transferRate(system_.weights);
  transfer_ = std::min(spread, 1 + rate);
  if (rate < kFarLess * spread) return;
  Vector equal = space_.borrow();
  space_.fill(N_VMaxNorm(system_.weights), equal);
  if (transferRate(equal) > kFarLess * rate) return;
  equal_weights_ = std::move(equal);
  transfer_ = 1;
}

bool ArnoldiEngine::solve(const PhiRequest& request) {
  work_limit_ = countedWork() + request.budget;
  request_ = request;
  chooseNorm();
  std::array<Vector, kMaxForcingTerms> solved;
  std::array<N_Vector, kMaxForcingTerms> forcing{};
  std::array<double, kMaxForcingTerms> squares{};
  for (std::size_t m = 0; m < request.forcing.size(); ++m) {
    forcing[m] = request.forcing[m];
    if (forcing[m] == nullptr) continue;
    if (system_.mass != nullptr) {
      solved[m] = space_.borrow();
      system_.mass->solve(request.forcing[m], forcing[m] = solved[m]);
    }
    squares[m] = space_.localSquaredNorm(forcing[m], weights());
  }
  space_.allReduce({squares.data(), request.forcing.size()});
  tail_scale_ =
      std::abs(request.step) * std::sqrt(*std::max_element(squares.begin(), squares.end()));
  request_.forcing = {forcing.data(), request.forcing.size()};
  error_per_theta_ = kInfinity;
  for (const PhiOutput& output : request.outputs) {
    error_per_theta_ = std::min(error_per_theta_, output.tolerance / output.theta);
  }
  largest_rate_ = 0;
  const bool reached = march();
  basis_.clear();
  return reached && roundingIsHarmless();
}

// A basis mixes all unknowns. So rounding in the forcing and in H spoils them all, even if only one
// row is large, and that row would damp it.
bool ArnoldiEngine::roundingIsHarmless() const {
  const PhiOutput& last = request_.outputs.back();
  const double size = space_.norm(last.x, system_.weights);
  const double rounding = kEpsilon * last.theta * (tail_scale_ + largest_rate_ * size);
  return rounding <= std::max(last.tolerance, kAttainable * size);
}

bool ArnoldiEngine::march() {
  Vector x = space_.borrow();
  space_.fill(0, x);
  const double end = request_.outputs.back().theta;
  const PhiOutput* output = request_.outputs.begin();
  double theta = 0;
  for (int substep = 1; substep <= kMostSubsteps && countedWork() <= work_limit_; ++substep) {
    ArnoldiBasis::Tail tail{tail_scale_};
    for (std::size_t m = 1; m < request_.forcing.size(); ++m) tail[m] = tail[m - 1] * theta;
    start_norm_ = basis_.start(std::move(x), tail, weights());
    const double length = end - theta;
    const double fraction = buildSubstep(length);
    const double next = fraction == 1 ? end : theta + fraction * length;
    for (; output != request_.outputs.end() && output->theta <= next; ++output) {
      assemble(std::min(1.0, (output->theta - theta) / length), output->x);
    }
    if (fraction == 1) return true;
    if (fraction == 0 || (substep > kSubstepsOfTransient && fraction * kMostSubsteps < 1))
      return false;
    x = space_.borrow();
    assemble(fraction, x);
    theta = next;
  }
  return false;
}

bool ArnoldiEngine::extend() {
  countWork(iterationCost(static_cast<double>(basis_.columns())));
  const ArnoldiBasis::Tail& tail = basis_.newestTail();
  ArnoldiBasis::Tail tail_image{};
  Vector image = space_.borrow();
  const double norm = equal_weights_ == nullptr ? basis_.newestHeadNorm() : 0;
  system_.l->applyKnowingNorm(basis_.heads().back(), norm, image);
  if (system_.mass != nullptr) system_.mass->solve(image, image);
  std::array<double, kMaxForcingTerms + 1> c{request_.step};
  std::array<N_Vector, kMaxForcingTerms + 1> terms{image};
  std::size_t count = 1;
  for (std::size_t m = 0; m < request_.forcing.size(); ++m) {
    if (m > 0) tail_image[m] = static_cast<double>(m) * tail[m - 1];
    if (request_.forcing[m] == nullptr) continue;
    c[count] = request_.step * tail[m] / tail_scale_;
    terms[count++] = request_.forcing[m];
  }
  space_.combine(c.data(), {terms.data(), count}, image);
  return basis_.extend(std::move(image), tail_image);
}

// Returns the fraction of length that the space covers; 0 on failure.
double ArnoldiEngine::buildSubstep(double length) {
  std::size_t next_check = request_.forcing.size() + 2;
  for (bool open = true; open;) {
    open = extend() && !basis_.full();
    if (open && basis_.columns() < next_check) continue;
    if (!reduce(length)) return 0;
    if (isAccurate(1, length)) return 1;
    // A check costs an exponential, so the space first grows by a third. Convergence starts after
    // about sqrt |H| products.
    const auto needed = static_cast<std::size_t>(
        std::min<double>(std::sqrt(propagator_.norm()), kMaxKrylovDimension));
    next_check = std::max(basis_.columns() * 4 / 3 + 1, needed);
  }
  // The space is full. Halve the substep until it is accurate, then bisect three times.
  double fraction = 0.5;
  while (fraction > kEpsilon && !isAccurate(fraction, length)) fraction /= 2;
  if (fraction <= kEpsilon) return 0;
  const double coarse = fraction;
  for (const double part : {0.5, 0.25, 0.125}) {
    if (isAccurate(fraction + part * coarse, length)) fraction += part * coarse;
  }
  return fraction;
}

// c = exp(sH) e1 - e1 is the response to the forcing H e1. The extra row sums the residual.
bool ArnoldiEngine::reduce(double length) {
  const std::size_t n = basis_.columns() + 1;
  if (!propagator_.setMatrix(n, basis_.hessenberg(), basis_.stride(), length)) return false;
  propagator_.setForcing(1, basis_.hessenberg(), basis_.stride(), length);
  countWork(DensePropagator::matrixCost(static_cast<double>(n), propagator_.norm()));
  largest_rate_ = std::max(largest_rate_, propagator_.norm() / length);
  amplification_ =
      kResidualMargin *
      std::max(propagator_.amplification(n - std::min(n, kNewestVectors + 1)), transfer_);
  return true;
}

bool ArnoldiEngine::isAccurate(double fraction, double length) {
  const std::size_t m = basis_.columns();
  propagator_.evaluate(fraction / 2, coefficients_.data());
  const double halfway = std::abs(coefficients_[m]);
  propagator_.evaluate(fraction, coefficients_.data());
  const double residual = length * basis_.hessenberg()[m + (m - 1) * basis_.stride()] *
                          (coefficients_[m - 1] + (m == 1));
  // An oscillating residual can sum to nothing at one time by chance.
  const double error =
      amplification_ * std::max({halfway, std::abs(coefficients_[m]),
                                 fraction * std::abs(residual) / static_cast<double>(m)});
  double size = 0;
  for (std::size_t j = 0; j < m; ++j) size += std::abs(coefficients_[j]);
  // Large coefficients are growth, of the solution or of a spurious mode: only rounding of the
  // start is forgiven.
  return size < kLargestCoefficients &&
         error <= std::max(error_per_theta_ * fraction * length / start_norm_, kEpsilon * fraction);
}

void ArnoldiEngine::assemble(double fraction, N_Vector out) {
  propagator_.evaluate(fraction, coefficients_.data());
  coefficients_[0] += 1;
  for (std::size_t j = 0; j < basis_.columns(); ++j) coefficients_[j] *= start_norm_;
  space_.combine(coefficients_.data(), {basis_.heads().data(), basis_.columns()}, out);
}

}  // namespace exprb
