#include "phi/krylov/arnoldi_engine.hpp"

#include <algorithm>
#include <cmath>

#include "support/cost_model.hpp"

namespace exprb {
namespace {

// A step that needs more is better cut, or left to another engine.
constexpr double kMostSubsteps = 2000;
// In one call, as a multiple of the products that another engine's whole step is worth.
constexpr double kOverdraft = 3;
constexpr double kLeastTry = 60;  // Products in a call.
constexpr std::size_t kWitnesses = 4;

}  // namespace

ArnoldiEngine::ArnoldiEngine(VectorSpace& space, const LinearSystem& system,
                             SpectrumEstimate& spectrum, std::size_t max_dimension)
    : space_(space),
      system_(system),
      spectrum_(spectrum),
      basis_(space, max_dimension),
      scaled_(basis_.stride() * basis_.stride()),
      coefficients_(basis_.stride()) {
  propagator_.reserve(basis_.stride());
}

double ArnoldiEngine::productsFor(double step, double digits) {
  const Rectangle box = spectrum_.scaledBy(step);
  const double width = std::max(box.right - box.left, radius_ * std::abs(step) - box.height);
  const auto dimension = static_cast<double>(basis_.stride() - 1);
  const double whole = std::sqrt(2 * digits * width);
  const double products = 8 + 1.5 * box.height + whole * std::max(1.0, 0.5 * whole / dimension);
  // The space of a small system soon becomes invariant.
  const auto size = static_cast<double>(space_.size() + kMaxForcingTerms);
  return size < dimension ? std::min(products, size) : products;
}

double ArnoldiEngine::predictCost(const Workload& load, double rival) {
  const double pass = static_cast<double>(space_.size()) * cost::kStreamedEntry + cost::kCall / 3;
  const auto dimension = static_cast<double>(basis_.stride());
  const double mass = system_.mass != nullptr ? 20 * system_.mass->cost() : 0;
  const double each = system_.l->cost() + mass + (1.2 * dimension + 30) * pass +
                      DensePropagator::matrixCost(dimension, 100) / dimension;
  if (8 * load.calls * each > rival) return 8 * load.calls * each;
  const double products = productsFor(load.step, load.digits) +
                          (load.calls - 1) * productsFor(load.step, load.digits / 2);
  return each * planProducts(products, rival / each, load.calls);
}

// The estimate is for an evenly spread spectrum. On a clustered one, as of stiff kinetics, far
// fewer products do, so it is scaled by experience, and ever more seldom the engine has a bounded
// try.
double ArnoldiEngine::planProducts(double estimate, double affordable, double calls) {
  if (products_ > 0) share_of_estimate_ = std::sqrt(share_of_estimate_ * products_ / estimate_);
  products_ = 0;
  estimate_ = estimate;
  budget_ = kOverdraft * affordable;
  const double expected = share_of_estimate_ * estimate;
  const AssembledMatrix* matrix = system_.l->assembled();
  const bool may_cluster = system_.mass == nullptr && (matrix == nullptr || !matrix->symmetric());
  const bool worth_a_try = may_cluster && expected >= affordable &&
                           affordable > kLeastTry * calls && system_.version >= next_try_;
  if (!worth_a_try) return expected;
  next_try_ = 4 * system_.version;
  budget_ = affordable / 2;
  share_of_estimate_ = budget_ / estimate;
  return 0.99 * affordable;
}

bool ArnoldiEngine::solve(const PhiRequest& request) {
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
    squares[m] = space_.squaredNormShare(forcing[m], system_.weights);
  }
  space_.sumShares({squares.data(), request.forcing.size()});
  tail_scale_ =
      std::abs(request.step) * std::sqrt(*std::max_element(squares.begin(), squares.end()));
  request_ = {request.step, {forcing.data(), request.forcing.size()}, request.outputs};
  error_per_theta_ = kInfinity;
  for (const PhiOutput& output : request.outputs) {
    error_per_theta_ = std::min(error_per_theta_, output.tolerance / output.theta);
  }
  radius_ = 0;
  last_product_ = products_ + budget_;
  const bool reached = march();
  if (!reached) {
    share_of_estimate_ = 1;
    products_ = 0;
  }
  basis_.clear();
  return reached;
}

bool ArnoldiEngine::march() {
  Vector x = space_.borrow();
  space_.fill(0, x);
  const double end = request_.outputs.back().theta;
  const PhiOutput* output = request_.outputs.begin();
  double theta = 0;
  for (int substep = 1; substep <= kMostSubsteps && products_ <= last_product_; ++substep) {
    ArnoldiBasis::Tail tail{tail_scale_};
    for (std::size_t m = 1; m < request_.forcing.size(); ++m) tail[m] = tail[m - 1] * theta;
    start_norm_ = basis_.start(std::move(x), tail, system_.weights);
    const double length = end - theta;
    const double fraction = buildSubstep(length);
    const double next = fraction == 1 ? end : theta + fraction * length;
    for (; output != request_.outputs.end() && output->theta <= next; ++output) {
      assemble(std::min(1.0, (output->theta - theta) / length), output->x);
    }
    if (fraction == 1) return true;
    // The first substeps may be short, for they resolve a transient.
    if (fraction == 0 || (substep > 20 && fraction * kMostSubsteps < 1)) return false;
    x = space_.borrow();
    assemble(fraction, x);
    theta = next;
  }
  return false;
}

bool ArnoldiEngine::extend() {
  ++products_;
  const ArnoldiBasis::Tail& tail = basis_.newestTail();
  ArnoldiBasis::Tail tail_image{};
  Vector image = space_.borrow();
  system_.l->applyKnowingNorm(basis_.heads().back(), basis_.newestHeadNorm(), image);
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
    const auto needed = static_cast<std::size_t>(std::min(std::sqrt(propagator_.norm()), 1e3));
    next_check = std::max(basis_.columns() * 4 / 3 + 1, needed);
  }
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
  std::transform(basis_.hessenberg(), basis_.hessenberg() + n * basis_.stride(), scaled_.begin(),
                 [&](double entry) { return length * entry; });
  if (!propagator_.setMatrix(n, scaled_.data(), basis_.stride())) return false;
  propagator_.setForcing(1, scaled_.data(), basis_.stride());
  // Where weights differ widely, a residual in one unknown grows into a far larger error in
  // another. It is taken to grow as the newest vectors do.
  amplification_ = propagator_.amplification(n - std::min(n, kWitnesses + 1));
  const double last_diagonal = basis_.hessenberg()[(n - 2) * (basis_.stride() + 1)];
  radius_ = std::max(radius_, 2 * std::abs(last_diagonal / request_.step));
  return true;
}

bool ArnoldiEngine::isAccurate(double fraction, double length) {
  const std::size_t m = basis_.columns();
  propagator_.evaluate(fraction / 2, coefficients_.data());
  const double halfway = std::abs(coefficients_[m]);
  propagator_.evaluate(fraction, coefficients_.data());
  const double residual =
      scaled_[m + (m - 1) * basis_.stride()] * (coefficients_[m - 1] + (m == 1));
  // An oscillating residual can sum to nothing at one time by chance.
  const double error =
      amplification_ * std::max({halfway, std::abs(coefficients_[m]),
                                 fraction * std::abs(residual) / static_cast<double>(m)});
  double size = 0;
  for (std::size_t j = 0; j < m; ++j) size += std::abs(coefficients_[j]);
  // Large coefficients are growth, of the solution or of a spurious mode: only rounding of the
  // start is forgiven.
  return size < 1e100 &&
         error <= std::max(error_per_theta_ * fraction * length / start_norm_, kEpsilon * fraction);
}

void ArnoldiEngine::assemble(double fraction, N_Vector out) {
  propagator_.evaluate(fraction, coefficients_.data());
  coefficients_[0] += 1;
  for (std::size_t j = 0; j < basis_.columns(); ++j) coefficients_[j] *= start_norm_;
  space_.combine(coefficients_.data(), {basis_.heads().data(), basis_.columns()}, out);
}

}  // namespace exprb
