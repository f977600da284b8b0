#include "phi/dense/dense_engine.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <type_traits>

namespace exprb {
namespace {

// Of a row, relative to its terms. Over random matrices the true errors stay under a tenth of it.
constexpr double kRoundingOfRow = 8 * kEpsilon;
// Relative to x. No tolerance is taken to be tighter, since the terms of x itself round to this.
constexpr double kTightestTolerance = 256 * kEpsilon;
// From this size on, a new exponential costs more than to evaluate an old one between its levels.
constexpr std::size_t kFewestToShare = 16;
// Each factor of 2 by which its step exceeds the request's is a level more, of about twenty.
constexpr double kRoomToGrow = 2;
constexpr double kLongestShared = 8;
// Of a product in 32 digits, over that of doubles.
constexpr double kPriceOfDigits = 12;
// Beyond this size an exponential in 32 digits would take seconds, and a shorter step is better.
constexpr std::size_t kLargestPrecise = 200;

template <typename Real>
constexpr double kPriceOf = std::is_same_v<Real, double> ? 1 : kPriceOfDigits;

// out = matrix w, for a matrix by rows. An empty one is the identity.
template <typename Real>
void multiplyByRows(const std::vector<Real>& matrix, std::size_t n, const double* w, Real* out) {
  for (std::size_t i = 0; i < n; ++i) {
    out[i] = matrix.empty() ? w[i] : std::inner_product(w, w + n, &matrix[i * n], Real(0));
  }
}

// out += factor |matrix| x, likewise.
void addAbsoluteProduct(double factor, const std::vector<double>& matrix, std::size_t n,
                        const double* x, double* out) {
  for (std::size_t i = 0; i < n; ++i) {
    double sum = matrix.empty() ? x[i] : 0;
    for (std::size_t j = 0; j < n && !matrix.empty(); ++j) {
      sum += std::abs(matrix[i * n + j]) * x[j];
    }
    out[i] += factor * sum;
  }
}

}  // namespace

const char* DenseEngine::refusal() const {
  constexpr std::size_t kLargest = 1000;  // Its matrices then take some hundred megabytes.
  if (space_.size() > kLargest) return "it takes at most 1000 unknowns";
  if (!space_.whole() && system_.l->assembled() == nullptr) return "it needs serial host vectors";
  return nullptr;
}

// As far as the couplings tell. The diagonal alone damps its own rounding.
bool DenseEngine::roundingTakesDigits(const Workload& load) const {
  const AssembledMatrix* l = system_.l->assembled();
  if (l == nullptr) return false;
  const AssembledMatrix* mass = system_.mass != nullptr ? system_.mass->assembled() : nullptr;
  double rate = 0;
  for (std::size_t i = 0; i < l->size(); ++i) {
    const double capacity = mass != nullptr ? std::abs(mass->diagonal()[i]) : 1;
    if (capacity > 0) rate = std::max(rate, absoluteRowSum(l->couplings(), i) / capacity);
  }
  const double rounding = kRoundingOfRow * rate * std::abs(load.step);
  return rounding > std::max(kTightestTolerance, std::pow(10, -load.digits));
}

double DenseEngine::predictCost(const Workload& load, double /*limit*/) {
  const auto n = static_cast<double>(space_.size());
  // Only its logarithm counts, and the selector learns by how much the work differs.
  constexpr double kTypicalNorm = 1e3;
  const double gathering = system_.l->assembled() != nullptr ? 0 : n * system_.l->cost();
  if (space_.size() > kLargestPrecise && roundingTakesDigits(load)) return kInfinity;
  const bool shares = space_.size() >= kFewestToShare && system_.version < system_.attempt;
  const double renewals =
      shares ? static_cast<double>(system_.version) / static_cast<double>(system_.attempt) : 1;
  return renewals * (gathering + DensePropagator::matrixCost(n, kTypicalNorm)) +
         load.calls * DensePropagator::forcingCost(n, kTypicalNorm);
}

void DenseEngine::gather(LinearOperator& map, std::vector<double>& entries) {
  const std::size_t n = space_.size();
  entries.assign(n * n, 0.0);
  if (const AssembledMatrix* matrix = map.assembled()) {
    matrix->forEach([&](Index i, Index j, double value) { entries[i * n + j] = value; });
    return;
  }
  const Vector unit = space_.borrow();
  const Vector column = space_.borrow();
  for (std::size_t j = 0; j < n; ++j) {
    space_.fill(0, unit);
    VectorSpace::data(unit)[j] = 1;
    map.apply(unit, column);
    countWork(map.cost());
    for (std::size_t i = 0; i < n; ++i) entries[i * n + j] = VectorSpace::data(column)[i];
  }
}

bool DenseEngine::readPencil() {
  pencil_.size = space_.size();
  pencil_.singular_mass = system_.singular_mass;
  gather(*system_.l, pencil_.l);
  const double* weights = VectorSpace::data(system_.weights);
  pencil_.weights.assign(weights, weights + pencil_.size);
  pencil_.mass.clear();
  if (system_.mass != nullptr) gather(*system_.mass, pencil_.mass);
  for (const std::vector<double>* entries : {&pencil_.l, &pencil_.mass}) {
    if (!std::isfinite(std::accumulate(entries->begin(), entries->end(), 0.0))) return false;
  }
  version_ = system_.version;
  return true;
}

// The propagator of a step also answers for shorter ones.
double DenseEngine::stepOfPropagator(double step) const {
  if (pencil_.size < kFewestToShare) return step;
  const double longer = plain_.version == version_ ? plain_.step / step : 0;
  return longer >= 1 && longer <= kLongestShared ? plain_.step : kRoomToGrow * step;
}

template <typename Real>
bool DenseEngine::prepare(Solver<Real>& solver, double step) {
  const std::size_t n = pencil_.size;
  if (solver.version != version_) {
    solver.step = 0;
    if (!solver.form.assign(pencil_)) return false;
    solver.version = version_;
    solver.forcing.resize(n * kMaxForcingTerms);
    solver.algebraic.resize(n * kMaxForcingTerms);
    solver.x.resize(n);
  }
  if (solver.step == step) return true;
  solver.step = 0;
  if (!solver.propagator.setMatrix(n, solver.form.a(), n, step)) return false;
  solver.step = step;
  countWork(kPriceOf<Real> *
            DensePropagator::matrixCost(static_cast<double>(n), solver.propagator.norm()));
  return true;
}

template <typename Real>
bool DenseEngine::solveWith(Solver<Real>& solver, const PhiRequest& request) {
  if (!prepare(solver, stepOfPropagator(request.step))) return false;
  const std::size_t n = pencil_.size;
  const std::size_t terms = request.forcing.size();
  const std::size_t algebraic_terms = solver.form.s().empty() ? 0 : terms;
  std::fill_n(solver.forcing.begin(), terms * n, 0.0);
  std::fill_n(solver.algebraic.begin(), algebraic_terms * n, 0.0);
  const double longer = solver.step / request.step;
  double scale = 1;
  for (std::size_t m = 0; m < terms; ++m, scale *= longer) {
    if (request.forcing[m] == nullptr) continue;
    const double* w = VectorSpace::data(request.forcing[m]);
    multiplyByRows(solver.form.q(), n, w, &solver.forcing[m * n]);
    for (std::size_t i = m * n; i < (m + 1) * n; ++i) solver.forcing[i] = scale * solver.forcing[i];
    if (m < algebraic_terms) multiplyByRows(solver.form.s(), n, w, &solver.algebraic[m * n]);
  }
  solver.propagator.setForcing(terms, solver.forcing.data(), n, solver.step);
  countWork(kPriceOf<Real> *
            DensePropagator::forcingCost(static_cast<double>(n), solver.propagator.norm()));
  for (const PhiOutput& output : request.outputs) {
    solver.propagator.evaluate(output.theta / longer, solver.x.data());
    double* x = VectorSpace::data(output.x);
    for (std::size_t i = 0; i < n; ++i) {
      Real sum = 0;
      for (std::size_t m = algebraic_terms; m-- > 0;) {
        sum = sum * output.theta + solver.algebraic[m * n + i];
      }
      x[i] = static_cast<double>(sum + solver.x[i]);
    }
  }
  return true;
}

// For double precision, and as if no mode were damped. Not finite if an output is not.
double DenseEngine::boundRounding(const PhiRequest& request) {
  const std::size_t n = pencil_.size;
  sizes_.assign(2 * n, 0.0);
  double* const of_x = sizes_.data();
  double* const of_rows = of_x + n;
  const auto add_sizes = [&](N_Vector vector, double* sizes) {
    const double* entries = VectorSpace::data(vector);
    for (std::size_t i = 0; i < n; ++i) sizes[i] += std::abs(entries[i]);
  };
  for (const PhiOutput& output : request.outputs) add_sizes(output.x, of_x);
  const double per_output = 1 / static_cast<double>(request.outputs.size());
  addAbsoluteProduct(per_output, pencil_.l, n, of_x, of_rows);
  for (N_Vector term : request.forcing) {
    if (term != nullptr) add_sizes(term, of_rows);
  }
  const Vector bound = space_.borrow();
  space_.fill(0, bound);
  const ExplicitForm<double>& form = plain_.form;
  const double duration = std::abs(request.step) * request.outputs.back().theta;
  addAbsoluteProduct(duration, form.q(), n, of_rows, VectorSpace::data(bound));
  if (!form.s().empty()) addAbsoluteProduct(1, form.s(), n, of_rows, VectorSpace::data(bound));
  return kRoundingOfRow * space_.norm(bound, system_.weights);
}

bool DenseEngine::solve(const PhiRequest& request) {
  if (version_ != system_.version && !readPencil()) return false;
  N_Vector last = request.outputs.back().x;
  double tolerance = kInfinity;
  for (const PhiOutput& output : request.outputs) tolerance = std::min(tolerance, output.tolerance);
  const auto is_small = [&](double error) {
    return error <= tolerance ||
           (error < kInfinity && error <= kTightestTolerance * space_.norm(last, system_.weights));
  };
  if (!solveWith(plain_, request)) return false;
  if (is_small(boundRounding(request))) return true;

  if (pencil_.size > kLargestPrecise) return false;
  const Vector change = space_.borrow();
  space_.copy(last, change);
  if (!solveWith(precise_, request)) return false;
  if (is_small(kEpsilon * boundRounding(request))) return true;
  // The bound ignores that a penalty damps the rounding of its own row. Then both precisions agree.
  space_.add(-1, last, change);
  return is_small(space_.norm(change, system_.weights));
}

}  // namespace exprb
