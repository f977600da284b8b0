// Where the poles of the rules lie.

#include <algorithm>
#include <mutex>
#include <optional>

#include "phi/contour/contour_rule.hpp"

namespace exprb {
namespace {

// A pack's poles lie at equal steps of u in (0, 1) on the curve
// vertex - u^2 (bend + u^2 more_bend) + i u (rise + u^2 more_rise), from the region's right end.
struct Arc {
  double vertex;
  double bend;
  double more_bend;
  double rise;
  double more_rise;
};

struct Contour {
  std::array<double, kMostPacks> heights;  // Of the region in which each rule is accurate.
  std::array<Arc, kMostPacks> arcs;
};

// From a simplex search for the least measured error, one pack after the other; for waves, among
// the poles whose rule amplifies nothing on the imaginary axis. Other numbers would give less
// accurate rules, but no wrong answers.
constexpr std::array<Contour, 5> kForDiffusion = {{
    {{0.5, 0.5}, {{{6.9, 21.16, 0.15, 20.23, 12.17}, {5.9, 7.3, 44.1, 20.3, 32.3}}}},
    {{2, 2}, {{{7.23, 19.64, -1.05, 21.18, 11.25}, {6.5, 7.7, 41.1, 19.3, 33.2}}}},
    {{4, 4}, {{{10.06, 21.38, -3.33, 19.29, 13.2}, {7.1, -4.9, 49.3, 15.3, 38}}}},
    {{8, 8}, {{{9.98, 20.25, -16.14, 25.07, 18.74}, {8.3, -1.2, 34.3, 26.3, 26.6}}}},
    {{16, 16}, {{{11.41, 10.77, -0.54, 26.39, 3.98}, {11.4, 24.9, -3.6, 34.8, 12.6}}}},
}};
constexpr std::array<double, 5> kRightEnds = {0.25, 1, 2, 4, 8};

constexpr Contour kForWaves = {
    {5, 12}, {{{8.01, 4.13, 3.97, 15.66, 3.07}, {5.82, -2.64, 8.59, 25.77, 0.31}}}};
constexpr double kWidthForWaves = 1;  // On each side of the imaginary axis.

std::vector<ContourRule::Complex> polesOf(const Contour& contour, double right, std::size_t packs) {
  std::vector<ContourRule::Complex> poles = {right + 4 + contour.heights[0] / 2};
  for (std::size_t pack = 0; pack < packs; ++pack) {
    const Arc& arc = contour.arcs[pack];
    const std::size_t count = (pack + 1) * kPackLanes - poles.size();
    for (std::size_t j = 0; j < count; ++j) {
      const double u = (static_cast<double>(j) + 0.5) / static_cast<double>(count);
      poles.emplace_back(right + arc.vertex - u * u * (arc.bend + u * u * arc.more_bend),
                         u * (arc.rise + u * u * arc.more_rise));
    }
  }
  return poles;
}

class RulesOfContour {
 public:
  const ContourRule* get(const Contour& contour, double left, double right, std::size_t packs) {
    std::optional<ContourRule>& rule = rules_[packs - 1];
    std::call_once(made_[packs - 1], [&] {
      rule.emplace(Rectangle{left, right, contour.heights[packs - 1]},
                   polesOf(contour, right, packs));
    });
    return rule ? &*rule : nullptr;
  }

 private:
  std::array<std::once_flag, kMostPacks> made_;
  std::array<std::optional<ContourRule>, kMostPacks> rules_;
};

}  // namespace

const ContourRule* ContourRule::covering(const Rectangle& spectrum, std::size_t packs) {
  static RulesOfContour for_waves;
  static std::array<std::array<RulesOfContour, kRightEnds.size()>, kForDiffusion.size()>
      for_diffusion;
  if (spectrum.height > 2 && std::max(-spectrum.left, spectrum.right) <= kWidthForWaves) {
    return for_waves.get(kForWaves, -kWidthForWaves, kWidthForWaves, packs);
  }
  for (std::size_t i = 0; i < kForDiffusion.size(); ++i) {
    for (std::size_t j = 0; j < kRightEnds.size(); ++j) {
      if (spectrum.height <= kForDiffusion[i].heights[0] && spectrum.right <= kRightEnds[j]) {
        return for_diffusion[i][j].get(kForDiffusion[i], -kInfinity, kRightEnds[j], packs);
      }
    }
  }
  return nullptr;
}

}  // namespace exprb
