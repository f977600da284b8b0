#include "driver/root_finder.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "driver/control/time_rounding.hpp"
#include "problem/step_interval.hpp"

namespace exprb {
namespace {

// Bounds the work on a function with kinks or jumps, which never looks smooth.
constexpr double kMaxWindowsInStep = 256;
constexpr double kWindowGrowth = 4;
// A window takes the rest of the search if it would cover this part of it.
constexpr double kNearlyAll = 0.9;
// The tangent is followed for this part of the first window: well beyond rounding.
constexpr double kReachOfTangent = 1e-4;
// The Illinois method can creep at a multiple root, so it bisects once in this many iterations.
constexpr int kIterationsPerBisection = 8;

// Where a window is sampled. At even spacing a fast oscillation could pass for a slow one.
constexpr std::array kFractions = {0.1037, 0.2429, 0.3613, 0.5131, 0.6229, 0.7687, 0.8923, 1.0};

}  // namespace

void RootFinder::define(std::size_t count, ARKRootFn function) {
  RootFinder fresh;
  fresh.function_ = function;
  fresh.directions_ = count == directions_.size() ? directions_ : std::vector<int>(count);
  fresh.searched_.found.resize(count);
  fresh.middle_.g.resize(count);
  fresh.searched_.low = fresh.tangent_ = fresh.middle_;
  fresh.samples_.assign(kSamples, fresh.middle_);
  fresh.evaluations_ = evaluations_;
  *this = std::move(fresh);
}

void RootFinder::evaluate(double t, N_Vector y, Point& point) {
  ++evaluations_;
  point.t = t;
  const int status = function_(t, y, point.g.data(), user_data_);
  if (status != 0) fail(ARK_RTFUNC_FAIL, "the root function returned %d", status);
  for (std::size_t i = 0; i < count(); ++i) {
    if (std::isnan(point.g[i])) {
      failRecoverably(ARK_RTFUNC_FAIL, "root function %zu is not a number", i);
    }
  }
}

void RootFinder::Step::statesAt(Span<const double> times, Span<const N_Vector> states) const {
  if (is_candidate) return trajectory.candidateStatesAt(times, states);
  trajectory.statesAt(times, states);
}

void RootFinder::evaluate(const Step& step, double t, Point& point) {
  const Vector storage = step.trajectory.space().borrow();
  N_Vector y = storage;
  step.statesAt({&t, 1}, {&y, 1});
  evaluate(t, y, point);
}

void RootFinder::sampleWindow(const Step& step, double end) {
  static_assert(kFractions.size() == kSamples);
  std::array<Vector, kSamples> storage;
  std::array<N_Vector, kSamples> states{};
  std::array<double, kSamples> times{};
  for (std::size_t j = 0; j < kSamples; ++j) {
    states[j] = storage[j] = step.trajectory.space().borrow();
    times[j] = end - (end - step.progress.low.t) * (1 - kFractions[j]);
  }
  step.statesAt(times, states);
  for (std::size_t j = 0; j < kSamples; ++j) evaluate(times[j], states[j], samples_[j]);
}

// Between samples a smooth function leaves their chord by an eighth of its second difference. One
// that turns back within a whole second difference of zero may therefore have crossed twice.
bool RootFinder::mayHideRoots(const Point& low) const {
  for (std::size_t j = 0; j + 1 < kSamples; ++j) {
    const Point& before = j == 0 ? low : samples_[j - 1];
    const double from = j == 0 ? 0 : kFractions[j - 1];
    const double fraction = (kFractions[j] - from) / (kFractions[j + 1] - from);
    for (std::size_t i = 0; i < count(); ++i) {
      const double a = before.g[i];
      const double b = samples_[j].g[i];
      const double c = samples_[j + 1].g[i];
      const double bend = 2 * std::abs(a + fraction * (c - a) - b);
      // A parabola turns between a and c if bend > |c - a| / 2. The factor leaves a margin.
      const bool may_turn = bend > std::abs(c - a) / 3;
      if (may_turn && bend > std::min({std::abs(a), std::abs(b), std::abs(c)})) return true;
    }
  }
  return false;
}

// A run that restarts at a root, as after a bounce, may be back at zero long before the first
// sample. The tangent of the solution tells on which side a function leaves.
void RootFinder::sampleTangent(const Step& step, double end) {
  VectorSpace& space = step.trajectory.space();
  const double t = step.progress.low.t;
  const Vector storage = space.borrow();
  const Vector slope = space.borrow();
  N_Vector y = storage;
  step.statesAt({&t, 1}, {&y, 1});
  tangent_ = step.progress.low;
  try {
    step.trajectory.derivative(justAfter(t, end), y, slope);
  } catch (const Failure& failure) {
    // ARK_BAD_K: y' needs a derivative of the data that is not offered.
    if (!failure.recoverable() && failure.code() != ARK_BAD_K) throw;
    return;
  }
  const double reach = kReachOfTangent * (end - t);
  space.add(reach, slope, y);
  evaluate(t + reach, y, tangent_);
}

// Whether a function leaves zero along the tangent, but is not on that side at the first sample.
bool RootFinder::missesDeparture(const Point& low) const {
  for (std::size_t i = 0; i < count(); ++i) {
    if (tangent_.g[i] == 0) continue;
    const double side = std::copysign(1.0, tangent_.g[i]);
    if (side * low.g[i] <= 0 && side * samples_.front().g[i] <= 0) return true;
  }
  return false;
}

bool RootFinder::crosses(const Point& low, const Point& high, std::size_t i) const {
  if (low.g[i] < 0) return high.g[i] >= 0 && directions_[i] >= 0;
  return low.g[i] > 0 && high.g[i] <= 0 && directions_[i] <= 0;
}

bool RootFinder::crosses(const Point& low, const Point& high) const {
  for (std::size_t i = 0; i < count(); ++i) {
    if (crosses(low, high, i)) return true;
  }
  return false;
}

// How far from low to high the first chord crosses zero.
double RootFinder::secantFraction(const Point& low, const Point& high, double low_weight) const {
  double fraction = 1;
  for (std::size_t i = 0; i < count(); ++i) {
    if (!crosses(low, high, i)) continue;
    const double weighted = low_weight * low.g[i];
    const bool has_chord = std::isfinite(weighted - high.g[i]);
    fraction = std::min(fraction, has_chord ? weighted / (weighted - high.g[i]) : 0.5);
  }
  return fraction;
}

// The Illinois method. The root is the far end of the last bracket, where the sign has already
// changed.
double RootFinder::locate(const Step& step, Point& high) {
  Point& low = step.progress.low;
  const double start = low.t;
  double low_weight = 1;
  int last_side = 0;
  for (int iteration = 1;; ++iteration) {
    const double width = high.t - low.t;
    const double margin = timeRounding(high.t, step.length) / std::abs(width);
    if (!(margin < 0.5)) break;
    const double guess =
        iteration % kIterationsPerBisection == 0 ? 0.5 : secantFraction(low, high, low_weight);
    evaluate(step, low.t + width * std::clamp(guess, margin, 1 - margin), middle_);
    const int side = crosses(low, middle_) ? -1 : 1;
    std::swap(side < 0 ? high : low, middle_);
    low_weight = side == last_side ? std::ldexp(low_weight, side) : 1;
    last_side = side;
  }
  // The caller may change the functions on seeing a root, or a failure.
  low_is_stale_ = true;
  for (std::size_t i = 0; i < count(); ++i) {
    const bool has_crossed = crosses(low, high, i);
    step.progress.found[i] = has_crossed ? (low.g[i] < 0 ? 1 : -1) : 0;
    if (has_crossed && (std::isinf(low.g[i]) || std::isinf(high.g[i]))) {
      low.t = start;  // If the caller goes on, the whole bracket is searched again.
      fail(ARK_RTFUNC_FAIL, "root function %zu changes sign through a value that is not finite", i);
    }
  }
  std::swap(low, high);
  return low.t;
}

std::optional<double> RootFinder::scan(const Step& step, double to) {
  Point& low = step.progress.low;
  double& window = step.progress.window;
  bool& at_start = step.progress.at_start;
  const double direction = step.length < 0 ? -1 : 1;
  const double at_rounding = kSamples * shortestStep(std::abs(low.t) + std::abs(step.length));
  const double narrowest = std::max(std::abs(step.length) / kMaxWindowsInStep, at_rounding);
  const auto remains = [&] { return step.length != 0 && (to - low.t) * direction > 0; };
  if (at_start && remains()) sampleTangent(step, to);

  while (remains()) {
    const double rest = (to - low.t) * direction;
    const double width = std::min(std::max(window, at_start ? at_rounding : narrowest), rest);
    sampleWindow(step, width > kNearlyAll * rest ? to : low.t + direction * width);
    if ((width > narrowest && mayHideRoots(low)) ||
        (at_start && width > at_rounding && missesDeparture(low))) {
      window = width / kWindowGrowth;
      continue;
    }
    for (std::size_t i = 0; at_start && i < count(); ++i) {
      if (low.g[i] == 0 && samples_.back().g[i] == 0) has_inactive_function_ = true;
    }
    at_start = false;
    window =
        std::max(std::min(window, kWindowGrowth * std::abs(step.length)), kWindowGrowth * width);
    for (Point& sample : samples_) {
      if (crosses(low, sample)) return locate(step, sample);
      std::swap(low, sample);
    }
  }
  return std::nullopt;
}

std::optional<double> RootFinder::search(Trajectory& trajectory, double from, double to,
                                         void* user_data) {
  if (count() == 0) return std::nullopt;
  user_data_ = user_data;
  if (std::exchange(has_looked_ahead_, false) && to == ahead_.low.t) std::swap(searched_, ahead_);
  const Step step{trajectory, trajectory.time() - trajectory.startTime(), false, searched_};
  if (!started_) {
    evaluate(step, from, searched_.low);
    searched_.window = kInfinity;
    started_ = searched_.at_start = true;
  } else if (low_is_stale_) {
    evaluate(step, searched_.low.t, searched_.low);
  }
  low_is_stale_ = false;
  return scan(step, to);
}

std::optional<double> RootFinder::lookAhead(Trajectory& trajectory, double after, double t_end) {
  ahead_ = searched_;
  has_looked_ahead_ = false;
  const Step step{trajectory, t_end - trajectory.time(), true, ahead_};
  std::optional<double> root = scan(step, t_end);
  has_looked_ahead_ = !root;
  while (root && (after - *root) / step.length >= 0) root = scan(step, t_end);
  return root;
}

}  // namespace exprb
