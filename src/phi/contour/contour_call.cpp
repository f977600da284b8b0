#include "phi/contour/contour_call.hpp"

#include <algorithm>

namespace exprb {
namespace {

// Covers what a matrix that is not normal adds to the bound for a normal one.
constexpr double kProbeSafety = 3;
// Covers the gaps between the points at which the filter is calibrated.
constexpr double kFilterSafety = 1.25;

}  // namespace

const ContourRule::Weights& RecentWeights::of(const ContourRule& rule, double theta) {
  Entry* entry = std::find_if(entries_.begin(), entries_.end(), [&](const Entry& known) {
    return known.rule == &rule && known.theta == theta;
  });
  if (entry == entries_.end()) {
    entry = std::min_element(entries_.begin(), entries_.end(), [](const Entry& a, const Entry& b) {
      return a.last_use < b.last_use;
    });
    *entry = {&rule, theta, 0, rule.weightsAt(theta)};
  }
  entry->last_use = ++uses_;
  return entry->weights;
}

ContourCall::ContourCall(const ContourRule& rule, const PhiRequest& request, double step,
                         const Spectrum& spectrum, RecentWeights& recent)
    : rule_(rule), request_(request), step_(step) {
  const double window = step / request.step;
  const double height = spectrum.height;
  outside_ = !spectrum.proven || height > rule.region().height;
  // Without pivoting, a skew part makes entries grow to its square over the pole.
  // If the height is only a loose bound, the filter is left to show that.
  const double skew = rule.forWaves() ? height : std::min(height, rule.region().height);
  const double growth = kEpsilon * skew * skew / std::norm(rule.poles()[0]);
  // Half of the near range is a margin for a height that is out of date.
  const bool near = 2 * height <= kNearHeights * rule.region().height && !rule.forWaves();
  double for_outside = 0;
  double for_rounding = 0;
  for (std::size_t o = 0; o < request.outputs.size(); ++o) {
    const ContourRule::Weights& weights = recent.of(rule, request.outputs[o].theta / window);
    const double per_tolerance = 1 / request.outputs[o].tolerance;
    weights_[o] = weights.values.data();
    for (std::size_t m = 0; m < request.forcing.size(); ++m) {
      const double error = weights.error[m] + growth * weights.amplification[m];
      errors_[m] = std::max(errors_[m], error * per_tolerance);
    }
    const double factor = near ? weights.near_filter_factor : weights.filter_factor;
    for_outside = std::max(for_outside, factor * per_tolerance);
    for_rounding = std::max(for_rounding, weights.rounding_factor * per_tolerance);
    rounding_ = std::max(rounding_, weights.amplification[0] * per_tolerance);
  }
  // A slow mode of each solve errs by the rounding of a row over the pole.
  rounding_ *= kEpsilon * spectrum.cancelling / (rule.poles()[1].real() * errors_[0]);
  filter_scale_ = std::max(outside_ ? for_outside : 0, rounding_ > 1 ? for_rounding : 0);
}

ContourCall::Errors ContourCall::errors(double probe, double filter) const {
  const double inside = kProbeSafety * probe;
  const double rounding = rounding_ * probe;
  if (outside_) return {inside, kFilterSafety * filter};
  // The filter also holds about the rule's own error, which must not count twice.
  return {inside, needsFilter() && filter < rounding ? std::max(0.0, filter - inside) : rounding};
}

// The probe's right-hand side has each term times its error over the tolerance, so its solution
// has the size of the error in tolerances. The terms get unrelated phases, lest they cancel.
void ContourCall::describeLanes(std::size_t first, std::size_t count, N_Vector filtered,
                                SweepJob& job) const {
  constexpr std::complex<double> kTurn(0.28, 0.96);
  job.pole.assign(1 / step_, &rule_.poles()[first], count);
  job.term_count = 0;
  std::complex<double> phase = 1;
  double scale = 1;
  for (std::size_t m = 0; m < request_.forcing.size();
       ++m, scale *= step_ / request_.step, phase *= kTurn) {
    if (request_.forcing[m] == nullptr) continue;
    SweepJob::Term& term = job.terms[job.term_count++];
    term.values = VectorSpace::data(request_.forcing[m]);
    term.factor.assign(scale, rule_.transformOfPower(m) + first, count);
    if (first == 0) term.factor.assign(scale * errors_[m], &phase, 1);
  }
  job.output_count = 0;
  const auto add_output = [&](double factor, const std::complex<double>* weights, N_Vector x) {
    SweepJob::Output& output = job.outputs[job.output_count++];
    output.values = VectorSpace::data(x);
    output.weight.assign(factor, weights + first, count);
  };
  for (std::size_t o = 0; o < request_.outputs.size(); ++o) {
    add_output(1, weights_[o], request_.outputs[o].x);
  }
  if (needsFilter()) add_output(filter_scale_, rule_.filter().data(), filtered);
}

}  // namespace exprb
