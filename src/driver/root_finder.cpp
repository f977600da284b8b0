#include "driver/root_finder.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "driver/control/time_rounding.hpp"

namespace exprb {
namespace {

// Bounds the work on a function with kinks or jumps, which never looks smooth.
constexpr double kMaxWindowsInStep = 256;
constexpr double kWindowGrowth = 4;
// A window takes the rest of the search if it would cover this part of it.
constexpr double kNearlyAll = 0.9;
// Where in a window a function that starts from zero shows its sign.
constexpr double kJustAfterStart = 1e-4;
// The Illinois method can creep at a multiple root, so it bisects once in this many iterations.
constexpr int kIterationsPerBisection = 8;

// Where a window is sampled. At even spacing a fast oscillation could pass for a slow one.
constexpr std::array kFractions = {0.1037, 0.2429, 0.3613, 0.5131, 0.6229, 0.7687, 0.8923, 1.0};

}  // namespace

void RootFinder::define(std::size_t count, ARKRootFn function) {
  RootFinder fresh;
  fresh.function_ = function;
  fresh.directions_ = count == directions_.size() ? directions_ : std::vector<int>(count);
  fresh.found_.resize(count);
  fresh.low_.g.resize(count);
  fresh.middle_ = fresh.low_;
  fresh.samples_.assign(kSamples, fresh.low_);
  fresh.evaluations_ = evaluations_;
  *this = std::move(fresh);
}

void RootFinder::evaluate(double t, N_Vector y, Point& point) {
  ++evaluations_;
  point.t = t;
  const int status = function_(t, y, point.g.data(), user_data_);
  if (status != 0) fail(ARK_RTFUNC_FAIL, "the root function returned %d", status);
  for (std::size_t i = 0; i < count(); ++i) {
    if (std::isnan(point.g[i])) fail(ARK_RTFUNC_FAIL, "root function %zu is not a number", i);
  }
}

void RootFinder::evaluate(Trajectory& trajectory, double t, Point& point) {
  const Vector y = trajectory.space().borrow();
  trajectory.stateAt(t, y);
  evaluate(t, y, point);
}

void RootFinder::sampleWindow(Trajectory& trajectory, double end) {
  static_assert(kFractions.size() == kSamples);
  std::array<Vector, kSamples> storage;
  std::array<N_Vector, kSamples> states{};
  std::array<double, kSamples> times{};
  for (std::size_t j = 0; j < kSamples; ++j) {
    states[j] = storage[j] = trajectory.space().borrow();
    times[j] = end - (end - low_.t) * (1 - kFractions[j]);
  }
  trajectory.statesAt(times, states);
  for (std::size_t j = 0; j < kSamples; ++j) evaluate(times[j], states[j], samples_[j]);
}

// Between samples a smooth function leaves their chord by an eighth of its second difference. One
// that turns back within a whole second difference of zero may therefore have crossed twice.
bool RootFinder::mayHideRoots() const {
  for (std::size_t j = 0; j + 1 < kSamples; ++j) {
    const Point& before = j == 0 ? low_ : samples_[j - 1];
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

// How far from low_ to high the first chord crosses zero.
double RootFinder::secantFraction(const Point& high, double low_weight) const {
  double fraction = 1;
  for (std::size_t i = 0; i < count(); ++i) {
    if (!crosses(low_, high, i)) continue;
    const double low = low_weight * low_.g[i];
    const bool has_chord = std::isfinite(low - high.g[i]);
    fraction = std::min(fraction, has_chord ? low / (low - high.g[i]) : 0.5);
  }
  return fraction;
}

// The Illinois method. The root is the far end of the last bracket, where the sign has already
// changed.
double RootFinder::locate(Trajectory& trajectory, Point& high) {
  const double step = trajectory.time() - trajectory.startTime();
  const double start = low_.t;
  double low_weight = 1;
  int last_side = 0;
  for (int iteration = 1;; ++iteration) {
    const double width = high.t - low_.t;
    const double margin = timeRounding(high.t, step) / std::abs(width);
    if (!(margin < 0.5)) break;
    const double guess =
        iteration % kIterationsPerBisection == 0 ? 0.5 : secantFraction(high, low_weight);
    evaluate(trajectory, low_.t + width * std::clamp(guess, margin, 1 - margin), middle_);
    const int side = crosses(low_, middle_) ? -1 : 1;
    std::swap(side < 0 ? high : low_, middle_);
    low_weight = side == last_side ? std::ldexp(low_weight, side) : 1;
    last_side = side;
  }
  for (std::size_t i = 0; i < count(); ++i) {
    const int direction = low_.g[i] < 0 ? 1 : -1;
    found_[i] = crosses(low_, high, i) ? direction : 0;
    if (found_[i] != 0 && (std::isinf(low_.g[i]) || std::isinf(high.g[i]))) {
      // If the caller goes on, the whole bracket is searched again, with new values.
      low_.t = start;
      low_is_stale_ = true;
      fail(ARK_RTFUNC_FAIL, "root function %zu changes sign through a value that is not finite", i);
    }
  }
  std::swap(low_, high);
  // The caller may change the functions on seeing the root.
  at_origin_ = low_is_stale_ = true;
  return low_.t;
}

// A function that starts from zero takes its sign from just after, so that an early root is seen.
std::optional<double> RootFinder::leaveZero(Trajectory& trajectory, double end) {
  at_origin_ = false;
  if (std::find(low_.g.begin(), low_.g.end(), 0.0) == low_.g.end()) return std::nullopt;
  Point& probe = samples_.front();
  evaluate(trajectory, low_.t + kJustAfterStart * (end - low_.t), probe);
  if (crosses(low_, probe)) return locate(trajectory, probe);
  std::swap(low_, probe);
  return std::nullopt;
}

std::optional<double> RootFinder::search(Trajectory& trajectory, double from, double to,
                                         void* user_data) {
  if (count() == 0) return std::nullopt;
  user_data_ = user_data;
  if (!started_) {
    evaluate(trajectory, from, low_);
    window_ = kInfinity;
    started_ = at_origin_ = true;
  } else if (low_is_stale_) {
    evaluate(trajectory, low_.t, low_);
  }
  low_is_stale_ = false;
  const double step = trajectory.time() - trajectory.startTime();
  const double direction = step < 0 ? -1 : 1;
  const double narrowest =
      std::max(std::abs(step) / kMaxWindowsInStep, kSamples * shortestStep(to));

  while (step != 0 && (to - low_.t) * direction > 0) {
    const double rest = (to - low_.t) * direction;
    const double width = std::min(std::max(window_, narrowest), rest);
    const double end = width > kNearlyAll * rest ? to : low_.t + direction * width;
    if (at_origin_) {
      if (const auto root = leaveZero(trajectory, end)) return root;
    }
    sampleWindow(trajectory, end);
    if (width > narrowest && mayHideRoots()) {
      window_ = width / kWindowGrowth;
      continue;
    }
    window_ = std::max(std::min(window_, kWindowGrowth * std::abs(step)), kWindowGrowth * width);
    for (Point& sample : samples_) {
      if (crosses(low_, sample)) return locate(trajectory, sample);
      std::swap(low_, sample);
    }
  }
  return std::nullopt;
}

}  // namespace exprb
