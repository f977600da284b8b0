// A quick sample of the families. family_survey runs more, and reruns a single member.

#include <gtest/gtest.h>

#include "families/trial.hpp"

namespace exprb::test {
namespace {

class SeededFamily : public testing::TestWithParam<std::string> {};

TEST_P(SeededFamily, IsRightAndEndsWhereCvodeDoes) {
  constexpr std::uint32_t kMembers = 8;
  std::uint32_t members = 0;
  for (std::uint32_t seed = 0; seed < kMembers * families().size(); ++seed) {
    if (familyOf(seed).name != GetParam()) continue;
    ++members;
    const Trial trial(seed);
    ASSERT_TRUE(trial.hasReference()) << "seed " << seed;
    for (const Variant variant : kVariants) {
      for (const double tolerance : kTolerances) {
        const Comparison run = trial.compare({variant, tolerance});
        EXPECT_FALSE(run.wrong() || run.fallsShort())
            << "family_survey " << seed << " 1 --variant " << nameOf(variant) << " --rtol "
            << tolerance << ": " << run.describe();
      }
    }
  }
  EXPECT_EQ(members, kMembers);
}

INSTANTIATE_TEST_SUITE_P(Sample, SeededFamily, testing::Values("daylight", "steady", "resets"),
                         [](const auto& family) { return family.param; });

}  // namespace
}  // namespace exprb::test
