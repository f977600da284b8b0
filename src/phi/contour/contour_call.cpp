#include "phi/contour/contour_call.hpp"

#include <algorithm>

namespace exprb {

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

ContourCall::ContourCall(const ContourRule& rule, const PhiRequest& request, double window,
                         double height, N_Vector filtered, RecentWeights& recent)
    : rule_(rule), request_(request), window_(window), filtered_(filtered) {
  // Without pivoting, a skew part makes entries grow to its square over the pole.
  // If the height is only a loose bound, the filter is left to show that.
  const double skew = rule.forWaves() ? height : std::min(height, rule.region().height);
  const double rounding = kEpsilon * skew * skew / std::norm(rule.poles()[0]);
  // Half of the near range is a margin for a height that is out of date.
  const bool near = 2 * height <= kNearHeights * rule.region().height && !rule.forWaves();
  for (std::size_t o = 0; o < request.outputs.size(); ++o) {
    const ContourRule::Weights& weights = recent.of(rule, request.outputs[o].theta / window);
    const double per_tolerance = 1 / request.outputs[o].tolerance;
    weights_[o] = weights.values.data();
    for (std::size_t m = 0; m < request.forcing.size(); ++m) {
      const double error = weights.error[m] + rounding * weights.amplification[m];
      errors_[m] = std::max(errors_[m], error * per_tolerance);
    }
    const double factor = near ? weights.near_filter_factor : weights.filter_factor;
    filter_scale_ = std::max(filter_scale_, factor * per_tolerance);
  }
}

// The probe's right-hand side has each term times its error over the tolerance, so its solution
// has the size of the error in tolerances. The terms get unrelated phases, lest they cancel.
void ContourCall::describeLanes(std::size_t first, std::size_t count, SweepJob& job) const {
  constexpr std::complex<double> kTurn(0.28, 0.96);
  job.pole.assign(1 / (window_ * request_.step), &rule_.poles()[first], count);
  job.term_count = 0;
  std::complex<double> phase = 1;
  double scale = 1;
  for (std::size_t m = 0; m < request_.forcing.size(); ++m, scale *= window_, phase *= kTurn) {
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
  if (filtered_ != nullptr) add_output(filter_scale_, rule_.filter().data(), filtered_);
}

}  // namespace exprb
