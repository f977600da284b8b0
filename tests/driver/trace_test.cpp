#include <sys/file.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>
#include <thread>

#include "driver/small_ode.hpp"
#include "driver/variable.hpp"

namespace exprb::test {
namespace {

using TraceRow = std::map<std::string, std::string>;

std::vector<std::string> fieldsOf(const std::string& line) {
  std::vector<std::string> fields;
  std::istringstream stream(line);
  for (std::string field; std::getline(stream, field, ',');) fields.push_back(field);
  return fields;
}

class TraceFile : public testing::Test {
 protected:
  TraceFile() { std::filesystem::create_directories(folder_); }
  ~TraceFile() override {
    if (file_ != nullptr) std::fclose(file_);
    std::filesystem::remove_all(folder_);
  }

  std::string path(const std::string& name = "trace.csv") const { return folder_ / name; }
  std::FILE* open(const char* mode = "w") { return file_ = std::fopen(path().c_str(), mode); }

  std::vector<TraceRow> rows(const std::string& name = "trace.csv") const {
    std::ifstream stream(path(name));
    std::string line;
    std::getline(stream, line);
    const std::vector<std::string> names = fieldsOf(line);
    std::vector<TraceRow> all;
    while (std::getline(stream, line)) {
      const std::vector<std::string> fields = fieldsOf(line);
      EXPECT_EQ(fields.size(), names.size()) << line;
      TraceRow& row = all.emplace_back();
      for (std::size_t i = 0; i < fields.size(); ++i) row[names.at(i)] = fields[i];
    }
    return all;
  }

  // The number of attempts.
  static std::size_t run() {
    SmallOde ode(sineRhs(), {0});
    EXPECT_EQ(ode.evolve(3), ARK_SUCCESS);
    return static_cast<std::size_t>(ode.get(ExpRBStepGetNumStepAttempts));
  }

 private:
  std::filesystem::path folder_ = testing::TempDir() + "exprb-" + std::to_string(getpid()) + "-" +
                                  testing::UnitTest::GetInstance()->current_test_info()->name();
  std::FILE* file_ = nullptr;
};

TEST_F(TraceFile, AgreesWithTheStatisticsAndLeavesTheRunAlone) {
  SmallOde plain(sineRhs(), {0});
  SmallOde ode(sineRhs(), {0});
  ASSERT_EQ(ExpRBStepSetTraceFile(ode, open()), ARK_SUCCESS);
  for (SmallOde* each : {&plain, &ode}) {
    ExpRBStepSetInitStep(*each, 4);
    ExpRBStepSetStopTime(*each, 10);
    ASSERT_EQ(each->evolve(10), ARK_TSTOP_RETURN);
  }
  EXPECT_EQ(ode.value(), plain.value());

  double t = 0;
  long calls = 0;
  std::map<std::string, long> outcomes;
  for (TraceRow& row : rows()) {
    EXPECT_NEAR(std::stod(row["t"]), t, 1e-13);
    EXPECT_EQ(std::stol(row["step"]), outcomes["accepted"] + 1);
    if (row["outcome"] == "accepted") {
      t += std::stod(row["length"]);
      EXPECT_LE(std::stod(row["error"]), 1);
    }
    ++outcomes[row["outcome"] + row["reason"]];
    calls += std::stol(row["rhs_evals"]);
  }
  EXPECT_NEAR(t, 10, 1e-13);
  EXPECT_EQ(outcomes["accepted"], ode.get(ExpRBStepGetNumSteps));
  EXPECT_GT(outcomes["rejectederror_test"], 0);
  EXPECT_EQ(outcomes["rejectederror_test"], ode.get(ExpRBStepGetNumErrTestFails));
  EXPECT_EQ(calls, ode.get(ExpRBStepGetNumRhsEvals));
  EXPECT_EQ(rows().front()["bound"], "start");
  EXPECT_EQ(rows().back()["bound"], "stop_time");
}

TEST_F(TraceFile, NamesTheBoundAndTheCauseOfAFailure) {
  SmallOde ode(
      [](double t, const double*, double* out) {
        out[0] = 1;
        return t > 1 ? 7 : 0;
      },
      {0});
  ExpRBStepSetTraceFile(ode, open());
  ExpRBStepSetInitStep(ode, 0.3);
  ExpRBStepSetMaxStep(ode, 0.3);
  ASSERT_LT(ode.evolve(2), 0);
  std::vector<TraceRow> all = rows();
  EXPECT_EQ(all.front()["next_bound"], "max_step");
  EXPECT_EQ(all.at(1)["bound"], "max_step");
  EXPECT_EQ(all.at(3)["outcome"], "rejected");
  EXPECT_NE(all.at(3)["reason"].find("returned 7"), std::string::npos);
  EXPECT_EQ(all.back()["outcome"], "failed");
}

TEST_F(TraceFile, RefusesAFileThatCannotBeWrittenAndEndsAtNull) {
  SmallOde ode(sineRhs(), {0});
  ExpRBStepSetTraceFile(ode, open());
  std::FILE* read_only = std::fopen(path().c_str(), "r");
  EXPECT_EQ(ExpRBStepSetTraceFile(ode, read_only), ARK_ILL_INPUT);
  EXPECT_NE(ode.message().find("file cannot be written"), std::string::npos);
  std::fclose(read_only);
  ode.evolve(1);
  const std::size_t count = rows().size();
  EXPECT_GT(count, 0U);
  ExpRBStepSetTraceFile(ode, nullptr);
  ode.evolve(10);
  EXPECT_EQ(rows().size(), count);
}

TEST_F(TraceFile, OfTheEnvironmentHoldsTheRowsOfAllThreads) {
  std::ofstream(path()) << "of an earlier run\n";
  const Variable trace("EXPRB_TRACE", path().c_str());
  const std::size_t attempts = run();
  SmallOde first(sineRhs(), {0});
  SmallOde second(sineRhs(), {0});
  std::thread other([&] { first.evolve(3); });
  second.evolve(3);
  other.join();
  std::map<std::string, std::size_t> counts;
  for (TraceRow& row : rows()) ++counts[row["integrator"]];
  EXPECT_EQ(counts.size(), 3U);
  for (const auto& [integrator, count] : counts) EXPECT_EQ(count, attempts) << integrator;
}

TEST_F(TraceFile, OfTheEnvironmentDiffersBetweenProcesses) {
  const Variable trace("EXPRB_TRACE", path().c_str());
  ASSERT_EQ(flock(fileno(open()), LOCK_EX), 0);  // As another process that writes it.
  const std::size_t attempts = run();
  const Variable rank("OMPI_COMM_WORLD_RANK", "3");
  run();
  EXPECT_EQ(rows("trace.pid" + std::to_string(getpid()) + ".csv").size(), attempts);
  EXPECT_EQ(rows("trace.3.csv").size(), attempts);
  EXPECT_EQ(std::filesystem::file_size(path()), 0U);
}

TEST_F(TraceFile, OfTheEnvironmentIsReportedIfItCannotBeWritten) {
  const Variable trace("EXPRB_TRACE", path("missing/trace.csv").c_str());
  testing::internal::CaptureStderr();
  run();
  const std::string text = testing::internal::GetCapturedStderr();
  EXPECT_NE(text.find("missing/trace.csv\" cannot be written: No such"), std::string::npos) << text;
}

}  // namespace
}  // namespace exprb::test
