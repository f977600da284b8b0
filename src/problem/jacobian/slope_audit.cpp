#include "problem/jacobian/slope_audit.hpp"

#include <algorithm>
#include <cmath>

#include "support/limits.hpp"

namespace exprb {
namespace {

using Curve = std::function<std::vector<double>(double)>;

constexpr int kLevels = 40;
constexpr double kAgreement = 1e-8;
constexpr double kErrorBarsToDoubt = 10;
constexpr int kLevelsOfConvergence = 5;

// A difference quotient of second order over the increment h, and its distance from that over 2 h.
struct Quotient {
  double h;
  double value;
  double change;
};

// Calls visit(entry, quotient) for every entry at each level of refinement, while it returns true
// for any of them.
template <typename Visitor>
void refine(const Curve& curve, double reach, const Visitor& visit) {
  const std::vector<double> origin = curve(0);
  std::vector<double> far = curve(reach);
  std::vector<double> last(origin.size(), kInfinity);
  bool wanted = true;
  for (int level = 1; level <= kLevels && wanted; ++level) {
    const double h = std::ldexp(reach, -level);
    std::vector<double> near = curve(h);
    wanted = false;
    for (std::size_t i = 0; i < origin.size(); ++i) {
      const double value = (4 * (near[i] - origin[i]) - (far[i] - origin[i])) / (2 * h);
      const double rounding = kEpsilon * std::abs(origin[i]) / h;
      if (visit(i, Quotient{h, value, std::abs(value - last[i]) + rounding})) wanted = true;
      last[i] = value;
    }
    far = std::move(near);
  }
}

// The noise in an entry's values, which may be far above their rounding if digits cancel. It is
// what makes the quotients change once they have stopped converging.
class Noise {
 public:
  void observe(const Quotient& quotient) {
    converging_ = quotient.change < last_change_ / 3 ? converging_ + 1 : 0;
    last_change_ = quotient.change;
    // What came before was a feature of the curve that the increment did not yet resolve.
    if (converging_ >= kLevelsOfConvergence) size_ = 0;
    if (converging_ == 0 && quotient.change < kInfinity)
      size_ = std::max(size_, quotient.change * quotient.h);
  }
  double size() const { return size_; }

 private:
  double size_ = 0;
  double last_change_ = kInfinity;
  int converging_ = 0;
};

}  // namespace

std::optional<WrongSlope> findWrongSlope(const Curve& curve, double reach,
                                         const std::vector<double>& claimed) {
  // A slope may be zero but for the rounding of its neighbours' size.
  double negligible = 0;
  for (const double slope : claimed) {
    if (std::isfinite(slope)) negligible = std::max(negligible, 1e-12 * std::abs(slope));
  }
  struct Entry {
    bool confirmed = false;
    Noise noise;
    double coarsest = 0;
    double best = 0;
    double error_bar = kInfinity;
  };
  std::vector<Entry> entries(claimed.size());
  refine(curve, reach, [&](std::size_t i, const Quotient& quotient) {
    Entry& entry = entries[i];
    if (!std::isfinite(quotient.value)) return !entry.confirmed;
    if (entry.coarsest == 0) entry.coarsest = std::abs(quotient.value);
    entry.noise.observe(quotient);
    if (std::abs(quotient.value - claimed[i]) <= kAgreement * std::abs(quotient.value) + negligible)
      entry.confirmed = true;
    return !entry.confirmed;
  });
  refine(curve, reach, [&](std::size_t i, const Quotient& quotient) {
    Entry& entry = entries[i];
    const double error_bar = quotient.change + entry.noise.size() / quotient.h;
    if (error_bar < entry.error_bar) {
      entry.best = quotient.value;
      entry.error_bar = error_bar;
    }
    return !entry.confirmed;
  });
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const Entry& entry = entries[i];
    const double allowed = kErrorBarsToDoubt * entry.error_bar + kAgreement * entry.coarsest;
    if (!entry.confirmed && !(std::abs(claimed[i] - entry.best) <= allowed))
      return WrongSlope{i, claimed[i], entry.best};
  }
  return std::nullopt;
}

}  // namespace exprb
