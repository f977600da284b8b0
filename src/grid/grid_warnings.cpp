#include "grid/grid_warnings.hpp"

#include <cmath>
#include <cstdio>

namespace exprb {
namespace {

// Above a cell Peclet number |v| dx / d of 2, a central flux weighs the downwind cell negatively.
// The margin keeps rounding from warning of exactly 2.
constexpr double kLargestPeclet = 2 + 1e-9;

template <typename... Arguments>
std::string formatted(const char* format, Arguments... arguments) {
  std::array<char, 512> text{};
  std::snprintf(text.data(), text.size(), format, arguments...);
  return text.data();
}

std::optional<Warning> inflowWarning(const GridProblem& problem) {
  for (std::size_t side = 0; side < 2 * problem.box.dimensions(); ++side) {
    if (problem.inflows[side].function == nullptr || !problem.box.isBoundary(side)) continue;
    for (std::size_t i = 0; i < problem.species.size(); ++i) {
      const double outward = problem.outwardVelocity(side, i);
      if (outward == 0) continue;
      return Warning{"ExpRBGridSetInflowFn",
                     formatted("the inflow q is only the part d du/dn, and the velocity carries "
                               "species %zu through side %zu on top of it. For a total inflow J, "
                               "return q = J %+g u, or call ExpRBGridSetCondition with alpha = %g "
                               "and beta = d, and give g = J",
                               i, side, outward, -outward)};
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<Warning> warningsAbout(const GridProblem& problem) {
  std::vector<Warning> warnings;
  if (!problem.hasVelocity()) return warnings;
  if (const auto warning = inflowWarning(problem)) warnings.push_back(*warning);
  if (problem.diffusivity != nullptr) return warnings;
  if (const auto warning = pecletWarning(problem, nullptr)) warnings.push_back(*warning);
  return warnings;
}

std::optional<Warning> pecletWarning(const GridProblem& problem, const double* d) {
  const Box& box = problem.box;
  const std::size_t species = problem.species.size();
  struct {
    double peclet = kLargestPeclet;
    std::size_t node = 0, species = 0, axis = 0;
  } worst;
  for (std::size_t node = 0; node < box.nodes(); ++node) {
    const Box::Site site = box.siteOf(node);
    for (std::size_t i = 0; i < species; ++i) {
      const double diffusivity =
          d != nullptr ? d[node * species + i] : problem.constantDiffusion(node, i, i);
      for (std::size_t a = 0; a < box.dimensions(); ++a) {
        const double carried = std::abs(problem.species[i].velocity[a]) * box.width(a, site[a]);
        if (carried > worst.peclet * diffusivity) worst = {carried / diffusivity, node, i, a};
      }
    }
  }
  if (worst.peclet == kLargestPeclet) return std::nullopt;
  const Box::Point x = box.position(box.siteOf(worst.node));
  return Warning{
      "ExpRBGridSetVelocity",
      formatted("species %zu has the cell Peclet number |v| dx / d = %.3g along axis %zu "
                "at x = (%g, %g, %g). Above 2 central advection oscillates: take cells "
                "narrower than 2 d / |v|, or replace the velocity by an upwind flux "
                "through ExpRBGridSetFluxFn",
                worst.species, worst.peclet, worst.axis, x[0], x[1], x[2])};
}

Warning lateSettingWarning(const char* setter) {
  return {
      setter,
      "it was called after ExpRBStepCreateOnGrid, and does not reach this integrator, which has "
      "its own copy of the equation. Make the setting first, or create a new integrator"};
}

}  // namespace exprb
