// What a user can watch and steer: the environment, the progress line and the statistics.

#include <algorithm>
#include <numeric>

#include "driver/small_ode.hpp"
#include "driver/variable.hpp"

namespace exprb::test {
namespace {

std::string stderrOfRun(const std::function<void(SmallOde&)>& prepare = nullptr) {
  testing::internal::CaptureStderr();
  {
    SmallOde ode(sineRhs(), {0});
    if (prepare) prepare(ode);
    EXPECT_EQ(ode.evolve(10), ARK_SUCCESS);
    EXPECT_NEAR(ode.value(), std::sin(10), 1e-5);
  }
  return testing::internal::GetCapturedStderr();
}

bool mentions(const std::string& text, const char* part) {
  return text.find(part) != std::string::npos;
}

TEST(Environment, GivesDefaultsThatSettersOverrideAndPrintsStatistics) {
  EXPECT_EQ(stderrOfRun(), "");
  const Variable stats("EXPRB_STATS", "1");
  const Variable table("EXPRB_TABLE", "exprb43");
  const Variable engine("EXPRB_ENGINE", "arnoldi");
  std::string text = stderrOfRun();
  EXPECT_TRUE(mentions(text, "table exprb43") && mentions(text, "Engine calls: arnoldi")) << text;
  EXPECT_FALSE(mentions(text, "Implicit") || mentions(text, "Hint")) << text;
  text = stderrOfRun([](SmallOde& ode) { ExpRBStepSetEngine(ode, "dense"); });
  EXPECT_TRUE(mentions(text, "Engine calls: dense")) << text;
}

TEST(Environment, NamesABadValueOnce) {
  for (const char* name :
       {"EXPRB_STATS", "EXPRB_PROGRESS", "EXPRB_RETHROW", "EXPRB_TABLE", "EXPRB_ENGINE"}) {
    const Variable variable(name, "%s?");
    const std::string text = stderrOfRun();
    EXPECT_TRUE(mentions(text, name) && mentions(text, "\"%s?\"")) << text;
    EXPECT_EQ(stderrOfRun(), "");
  }
}

TEST(Progress, WritesWholeLinesToALogFromTheFirstProcess) {
  {
    const Variable progress("EXPRB_PROGRESS", "1");
    const std::string text = stderrOfRun();
    EXPECT_TRUE(mentions(text, " of 10, step 1 ") && mentions(text, " 0 s left\n")) << text;
    EXPECT_FALSE(mentions(text, "\r"));
    EXPECT_EQ(stderrOfRun([](SmallOde& ode) { ExpRBStepSetProgressFile(ode, nullptr); }), "");
  }
  const auto ask = [](SmallOde& ode) { ExpRBStepSetProgressFile(ode, stderr); };
  EXPECT_TRUE(mentions(stderrOfRun(ask), " 0 s left\n"));
  const Variable rank("OMPI_COMM_WORLD_RANK", "1");
  EXPECT_EQ(stderrOfRun(ask), "");
}

TEST(Statistics, SuggestAMatrixForALargeStiffSystem) {
  constexpr std::size_t kSize = 300;
  // Each cell feels the mean, so exprb finds no sparse pattern of its own.
  const auto heat = [](double, const double* u, double* out) {
    const double mean = std::accumulate(u, u + kSize, 0.0) / kSize;
    for (std::size_t i = 0; i < kSize; ++i) {
      out[i] = 1e5 * ((i > 0 ? u[i - 1] : 1) - 2 * u[i] + (i + 1 < kSize ? u[i + 1] : 0)) - mean;
    }
    return 0;
  };
  SmallOde ode(heat, Values(kSize, 0), 1e-4);
  ExpRBStepSetFixedStep(ode, 0.05);
  ASSERT_EQ(ode.evolve(0.1), ARK_SUCCESS) << ode.message();
  testing::internal::CaptureStderr();
  ExpRBStepPrintAllStats(ode, stderr, SUN_OUTPUTFORMAT_TABLE);
  EXPECT_TRUE(mentions(testing::internal::GetCapturedStderr(), "Attach a band or sparse matrix"));
  testing::internal::CaptureStderr();
  ExpRBStepPrintAllStats(ode, stderr, SUN_OUTPUTFORMAT_CSV);
  const std::string csv = testing::internal::GetCapturedStderr();
  EXPECT_TRUE(mentions(csv, ",Explicit RHS fn evals,0,Implicit RHS fn evals,")) << csv;
  EXPECT_EQ(std::count(csv.begin(), csv.end(), '\n'), 1);
}

}  // namespace
}  // namespace exprb::test
