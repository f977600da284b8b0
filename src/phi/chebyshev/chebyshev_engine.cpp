#include "phi/chebyshev/chebyshev_engine.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linalg/operation_costs.hpp"
#include "phi/taylor_series.hpp"
#include "support/cost_model.hpp"
#include "support/factorial.hpp"

namespace exprb {
namespace {

// The tail of a series is extrapolated from the last terms. On random matrices it is seldom twice
// that estimate.
constexpr double kSafety = 4;

// The coefficients and the first vectors of a call cost as much as so many terms.
constexpr double kTermsOfSetUp = 6;
constexpr double kFewestTerms = 8;
// After the first call of a step, the others correct it, and need about this part of its digits.
constexpr double kDigitsOfLaterCalls = 1.0 / 3;
// To bound the spectrum of new couplings, for each of them.
constexpr double kBoundsPerEntry = 6;
// What a term costs beside its product: the set-up of its pass, and the streams that the recurrence
// and the sums add. About this many vectors must stay in the cache.
constexpr double kSetUpOfTerm = 10 * cost::kCall;
constexpr double kStreamsOfTerm = 1.5;
constexpr double kVectorsOfTerm = 8;

// Ratios of a sum's error to its tolerance. A pair of terms gains one or two digits.
constexpr double kNearlyDone = 10;
constexpr double kFarFromDone = 1e3;

// A measure costs a reduction. The nearer a sum is to its tolerance, the sooner comes the next.
// Long series converge slowly, and a few terms too many are a small part of them.
std::size_t termsUntilNextMeasure(std::size_t terms, double error_ratio) {
  constexpr std::size_t kTermsPerSparePair = 48;
  const std::size_t pairs = error_ratio < kNearlyDone ? 1 : error_ratio < kFarFromDone ? 2 : 3;
  return 2 * (pairs + terms / kTermsPerSparePair);
}

// The Taylor coefficients of S_j at z = 0, with which the higher forcing terms enter.
class TaylorAtZero {
 public:
  double operator[](std::size_t i) const { return newer_[i]; }

  void advance(double slope, double offset, double of_older) {
    for (std::size_t i = 0; i < older_.size(); ++i) {
      older_[i] = offset * newer_[i] + (i > 0 ? slope * newer_[i - 1] : 0) + of_older * older_[i];
    }
    newer_.swap(older_);
  }

 private:
  std::array<double, kMaxForcingTerms> newer_{1};
  std::array<double, kMaxForcingTerms> older_{};
};

}  // namespace

const char* ChebyshevEngine::refusal() const {
  if (system_.mass != nullptr) return "it takes no mass matrix";
  return nullptr;
}

double ChebyshevEngine::boundsCost() const {
  const AssembledMatrix* matrix = system_.l->assembled();
  if (matrix == nullptr || !matrix->couplingsVary()) return 0;
  return kBoundsPerEntry * static_cast<double>(matrix->couplings().nonzeros());
}

double ChebyshevEngine::termCost() const {
  constexpr double kLaunchesOfTerm = 4;  // The product, the recurrence and the sums.
  const auto size = static_cast<double>(space_.size());
  return system_.l->cost() + kSetUpOfTerm + kLaunchesOfTerm * cost::launch(space_) +
         size * cost::kStreamedEntry * cost::cacheFactor(kVectorsOfTerm * size) * kStreamsOfTerm;
}

double ChebyshevEngine::predictCost(const Workload& load, double limit) {
  const double each = termCost();
  if (kFewestTerms * load.calls * each > limit) return kFewestTerms * load.calls * each;
  const Ellipse ellipse(spectrum_.scaledBy(load.step));
  if (!ellipse.manageable()) return kInfinity;
  return boundsCost() +
         each * (kTermsOfSetUp * load.calls + ellipse.degreeFor(1, load.digits + 1) +
                 (load.calls - 1) * ellipse.degreeFor(1, kDigitsOfLaterCalls * load.digits));
}

bool ChebyshevEngine::solve(const PhiRequest& request) {
  if (!request.for_output && std::exchange(version_, system_.version) != system_.version) {
    countWork(boundsCost());
  }
  work_limit_ = countedWork() + request.budget;
  const auto sum_for = [&](SpectrumEstimate& spectrum) {
    const Ellipse ellipse(spectrum.scaledBy(request.step));
    return ellipse.manageable() && sumSeries(request, ellipse);
  };
  if (sum_for(spectrum_)) return true;
  // The estimate may be out of date. Output must leave the next steps theirs.
  if (request.for_output && !spectrum_.exact()) {
    SpectrumEstimate fresh(space_, system_);
    if (sum_for(fresh)) return true;
  } else if (countedWork() <= work_limit_ && spectrum_.discard() && sum_for(spectrum_)) {
    return true;
  }
  TaylorSeries series(space_, system_);
  const double radius = spectrum_.scaledBy(request.step).radius();
  if (!(countedWork() + series.cost(radius) < work_limit_)) return false;
  countWork(series.cost(radius));
  return series.solve(request, radius);
}

bool ChebyshevEngine::sumSeries(const PhiRequest& request, const Ellipse& ellipse) {
  std::size_t q = 1;
  while (request.forcing[q - 1] == nullptr) ++q;
  higher_terms_ = request.forcing.size() - q;
  for (std::size_t o = 0; o < request.outputs.size(); ++o) {
    expandPhi(ellipse, request.outputs[o].theta, q, progress_[o].series);
    progress_[o].sum_of_norms = 0;
    progress_[o].open = true;
  }
  Vector newer = space_.borrow();
  Vector older = space_.borrow();
  space_.scale(request.step * factorial(q - 1), request.forcing[q - 1], newer);
  space_.fill(0, older);
  double size = sweep_.start(newer, {request.forcing.data() + q, higher_terms_});
  double size_before = size;
  measured_at_ = 0;
  growth_on_ellipse_ = ellipse.growth();

  const double term_cost = termCost();
  countWork(kTermsOfSetUp * term_cost);
  TaylorAtZero taylor;
  ChebyshevSweep::Step step{};
  for (std::size_t j = 1, next_measure = std::max<std::size_t>(3, higher_terms_ + 1) | 1U;; ++j) {
    const double slope = (j == 1 ? 1 : 2) / ellipse.focus;
    step.a = slope * request.step;
    step.b = -slope * ellipse.centre;
    step.c = -ellipse.sign;
    for (std::size_t i = 0; i < higher_terms_; ++i)
      step.w[i] = step.a * factorial(q + i) * taylor[i];
    taylor.advance(slope, step.b, step.c);
    step.measure = j + 1 >= next_measure;
    if (!collectSums(request, j, step)) return false;
    sweep_.run(step, newer, older);
    std::swap(newer, older);
    countWork(term_cost);
    if (j < next_measure) continue;
    // The envelope of pairs of terms, for a single term can be small by chance.
    size = std::max(size, sweep_.measure(newer, older));
    if (!(size < kInfinity)) return false;
    const double ratio = size / std::exchange(size_before, size);
    const double growth = std::pow(ratio, 1 / static_cast<double>(j - measured_at_));
    const double nearest = closeFinishedSums(request, j, size, growth);
    if (nearest == 0) return roundingIsHarmless(request, ellipse);
    if (countedWork() > work_limit_) return false;
    next_measure = j + termsUntilNextMeasure(j, nearest);
  }
}

// Sums take two terms at once. False if a series has run out.
bool ChebyshevEngine::collectSums(const PhiRequest& request, std::size_t j,
                                  ChebyshevSweep::Step& step) {
  step.sum_count = 0;
  for (std::size_t o = 0; j % 2 == 1 && o < request.outputs.size(); ++o) {
    const Progress& sum = progress_[o];
    if (!sum.open) continue;
    // The last coefficients are inaccurate, and needed only if the terms grow beyond reason.
    if (j + kMaxForcingTerms > sum.series.size()) return false;
    step.sums[step.sum_count++] = {request.outputs[o].x, j > 1, sum.series[j - 1], sum.series[j]};
  }
  return true;
}

// What the terms after the j-th add up to, over the size of the j-th vector. Those vectors may go
// on growing as measured, or as the highest forcing term makes them, though it be still hidden.
double ChebyshevEngine::tailFactor(const std::vector<double>& series, std::size_t j, double growth,
                                   double enough) const {
  const auto order = static_cast<double>(higher_terms_);
  if (j <= higher_terms_) return kInfinity;
  constexpr double kNegligible = 1e-3;
  double tail = 0;
  double size = 1;
  double previous = kInfinity;
  for (std::size_t i = j + 1; i < series.size() && tail < enough; ++i) {
    const auto at = static_cast<double>(i);
    const double of_derivative = order > 0 ? at * (at - 1 + order) / ((at - 1) * (at - order)) : 1;
    size *= std::max(growth, growth_on_ellipse_ * of_derivative);
    const double term = std::abs(series[i]) * size;
    tail += term;
    if (term + previous < kNegligible * tail) break;
    previous = term;
  }
  return tail;
}

// Returns by what factor the nearest open sum exceeds its tolerance, or 0 if none is open.
double ChebyshevEngine::closeFinishedSums(const PhiRequest& request, std::size_t j, double size,
                                          double growth) {
  constexpr double kBelowRounding = 0.1 * kEpsilon;  // Further terms would not change the sum.
  double nearest = 0;
  for (std::size_t o = 0; o < request.outputs.size(); ++o) {
    Progress& sum = progress_[o];
    if (!sum.open) continue;
    for (std::size_t i = measured_at_; i < j; ++i)
      sum.sum_of_norms += std::abs(sum.series[i]) * size;
    const double allowed =
        std::max(request.outputs[o].tolerance / kSafety, kBelowRounding * sum.sum_of_norms) / size;
    const double ratio = tailFactor(sum.series, j, growth, kFarFromDone * allowed) / allowed;
    sum.open = !(ratio <= 1);
    if (sum.open) nearest = nearest > 0 ? std::min(nearest, ratio) : ratio;
  }
  measured_at_ = j;
  return nearest;
}

// The terms carry the errors of the products, and far exceed their sum if eigenvalues lie outside
// the ellipse. The recurrence also moves each eigenvalue by the rounding of the ellipse's centre.
bool ChebyshevEngine::roundingIsHarmless(const PhiRequest& request, const Ellipse& ellipse) {
  constexpr double kUsualCancellation = 64;  // Terms up to this times their sum are always taken.
  const double noise = system_.l->noise();
  const double radius = ellipse.half_width + ellipse.half_height;
  const double shift = kEpsilon * radius;
  const bool has_series = TaylorSeries(space_, system_).cost(2 * radius) < kInfinity;
  const double part = std::max(kUsualCancellation * noise, has_series ? 0 : request.last_resort);
  for (std::size_t o = 0; o < request.outputs.size(); ++o) {
    const PhiOutput& output = request.outputs[o];
    const double terms = progress_[o].sum_of_norms;
    if ((noise + shift) * terms <= output.tolerance) continue;
    const double size = space_.norm(output.x, system_.weights);
    const double allowed = std::max(output.tolerance, part * size);
    if (!(noise * terms + shift * size <= allowed)) return false;
  }
  return true;
}

}  // namespace exprb
