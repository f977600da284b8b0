#include "phi/contour/rule/contour_poles.hpp"

#include <algorithm>
#include <memory>
#include <mutex>

namespace exprb {
namespace {

// For each height, and last for waves. Other numbers would give less accurate rules, but no wrong
// answers, since a rule measures its own error.
constexpr std::array<Arcs, kHeights.size() + 1> kArcs = {{
#include "phi/contour/rule/contour_arcs.inc"
}};

template <typename Limits>
std::size_t firstAtLeast(const Limits& limits, double value) {
  const auto found = std::lower_bound(limits.begin(), limits.end() - 1, value);
  return static_cast<std::size_t>(found - limits.begin());
}

Rectangle regionOf(ContourShape shape, std::size_t packs) {
  if (shape == kShapeForWaves) {
    return {-kWidthForWaves, kWidthForWaves, kHeightsForWaves[packs - 1]};
  }
  return {-kInfinity, kRightEnds[shape % kRightEnds.size()], kHeights[shape / kRightEnds.size()]};
}

}  // namespace

// Lower ones fit a small rule for diffusion, which needs no filter.
bool isForWaves(const Rectangle& spectrum) {
  return spectrum.height > kHeights[1] &&
         std::max(-spectrum.left, spectrum.right) <= kWidthForWaves;
}

ContourShape shapeCovering(const Rectangle& spectrum) {
  if (isForWaves(spectrum)) return kShapeForWaves;
  return firstAtLeast(kHeights, spectrum.height) * kRightEnds.size() +
         firstAtLeast(kRightEnds, spectrum.right);
}

ContourRule makeRule(ContourShape shape, const Arcs& arcs, std::size_t packs) {
  // At this distance the probe's resolvent is about even along the near end of the region.
  const Rectangle first = regionOf(shape, 1);
  std::vector<ContourRule::Complex> poles = {first.right + 4 + first.height / 2};
  for (std::size_t pack = 0; pack < packs; ++pack) {
    const Arc& arc = arcs[pack];
    const std::size_t count = (pack + 1) * kPackLanes - poles.size();
    for (std::size_t j = 0; j < count; ++j) {
      const double u = (static_cast<double>(j) + 0.5) / static_cast<double>(count);
      poles.emplace_back(first.right + arc.vertex - u * u * (arc.bend + u * u * arc.more_bend),
                         u * (arc.rise + u * u * arc.more_rise));
    }
  }
  return {regionOf(shape, packs), poles};
}

const ContourRule& ruleFor(ContourShape shape, std::size_t packs) {
  struct Slot {
    std::once_flag made;
    std::unique_ptr<ContourRule> rule;
  };
  static std::array<std::array<Slot, kMostPacks>, kShapeForWaves + 1> slots;
  Slot& slot = slots[shape][packs - 1];
  std::call_once(slot.made, [&] {
    const Arcs& arcs = kArcs[shape / kRightEnds.size()];
    slot.rule = std::make_unique<ContourRule>(makeRule(shape, arcs, packs));
  });
  return *slot.rule;
}

}  // namespace exprb
