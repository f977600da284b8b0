// A quick sample of the families. family_survey runs more, and reruns a single member.

#include <gtest/gtest.h>

#include "families/trial.hpp"

namespace exprb::test {
namespace {

// The parameter is a family's first seed.
class SeededFamily : public testing::TestWithParam<std::uint32_t> {};

const auto family_count = static_cast<std::uint32_t>(families().size());

TEST_P(SeededFamily, IsRightAndEndsWhereCvodeDoes) {
  constexpr std::uint32_t kMembers = 8;
  for (std::uint32_t seed = GetParam(); seed < kMembers * family_count; seed += family_count) {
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
}

INSTANTIATE_TEST_SUITE_P(Sample, SeededFamily, testing::Range(0U, family_count),
                         [](const auto& seed) { return familyOf(seed.param).name; });

}  // namespace
}  // namespace exprb::test
