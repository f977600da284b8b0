#include "families/member.hpp"

#include <array>
#include <cstdio>

namespace exprb::test {

const std::vector<Family>& families() {
  static const std::vector<Family> all = {
      {"penalty", penaltyRows},         {"graded", gradedMesh},
      {"scaled", scaledRowsOrUnknowns}, {"chains", chainOrGenerator},
      {"equilibria", fastEquilibria},   {"turning", turningDirection},
      {"diodes", diodeCircuit},         {"daylight", dayAndNight},
      {"steady", steadyState},          {"resets", bouncingOrFiring}};
  return all;
}

const Family& familyOf(std::uint32_t seed) { return families()[seed % families().size()]; }

Member memberOf(std::uint32_t seed, std::size_t refinement) {
  MeshDraws draws(seed, refinement);
  return familyOf(seed).draw(draws);
}

Values evenTimes(double end, int count) {
  Values times;
  for (int i = 1; i <= count; ++i) times.push_back(end * i / count);
  return times;
}

Values geometricTimes(double end, double ratio, int count) {
  Values times;
  for (int i = 1; i <= count; ++i) times.push_back(end * std::pow(ratio, i - count));
  return times;
}

std::string scientific(double value) {
  std::array<char, 16> text{};
  std::snprintf(text.data(), text.size(), "%.0e", value);
  return text.data();
}

}  // namespace exprb::test
