#include "driver/progress_line.hpp"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdlib>
#include <string_view>

namespace exprb {
namespace {

// Seconds between lines: as fast as one can read a terminal, and few lines in a long run's log.
constexpr double kRedrawInterval = 0.2;
constexpr double kShortestLineInterval = 1;
constexpr double kLongestLineInterval = 60;
// The weight of the latest interval in the speed. Steps change in length, so old ones say little.
constexpr double kWeightOfLatestSpeed = 0.3;

// When any integrator of this process last wrote a line.
std::atomic<std::chrono::steady_clock::time_point> lastLineOfProcess{};

double seconds(std::chrono::steady_clock::duration duration) {
  return std::chrono::duration<double>(duration).count();
}

// How far t still has to go.
double restOf(const ProgressLine::Position& position) {
  return std::copysign(1.0, position.step) * (position.t_goal - position.t);
}

void writeDuration(std::FILE* file, double time) {
  constexpr double kMinute = 60;
  constexpr double kHour = 3600;
  if (time < 2 * kMinute) {
    std::fprintf(file, "%.0f s", time);
  } else if (time < 2 * kHour) {
    std::fprintf(file, "%.0f min", time / kMinute);
  } else {
    std::fprintf(file, "%.3g h", time / kHour);
  }
}

}  // namespace

const char* processRank() {
  // Slurm's comes last, since all processes of an mpirun inside a job may inherit one value of it.
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "MV2_COMM_WORLD_RANK",
                           "PALS_RANKID", "SLURM_PROCID"}) {
    if (const char* rank = std::getenv(name)) return rank;
  }
  return "0";
}

bool isFirstProcess() { return std::string_view(processRank()) == "0"; }

void ProgressLine::setFile(std::FILE* file, bool by_environment) {
  pause();
  *this = {};
  if (file == nullptr || !isFirstProcess()) return;
  file_ = file;
  by_environment_ = by_environment;
  on_terminal_ = isatty(fileno(file)) != 0;
}

void ProgressLine::resume() {
  if (!isOn() || began_ != Clock::time_point()) return;
  began_ = written_at_ = Clock::now();
  if (by_environment_ && seconds(began_ - lastLineOfProcess.load()) < kShortestLineInterval) {
    seconds_to_next_ = kShortestLineInterval;
  }
}

void ProgressLine::update(const Position& position) {
  resume();
  position_ = position;
  const Clock::time_point now = Clock::now();
  // A last line short of the goal would look like a run that has stalled.
  const bool completes_line = restOf(position) <= 0 && restOf(written_) > 0;
  if (completes_line || seconds(now - written_at_) >= seconds_to_next_) write(now);
}

// The program may print next, so the line is ended. The following one then waits a little.
void ProgressLine::pause() {
  if (!line_is_open_) return;
  std::fputc('\n', file_);
  line_is_open_ = false;
  seconds_to_next_ = kShortestLineInterval;
}

void ProgressLine::finish() {
  if (!by_environment_ || written_.steps == 0 || written_.steps == position_.steps) return;
  write(Clock::now());
  pause();
}

void ProgressLine::write(Clock::time_point now) {
  const double elapsed = seconds(now - began_);
  if (written_.steps > 0 && now > written_at_) {
    const double latest = std::abs(position_.t - written_.t) / seconds(now - written_at_);
    speed_ = speed_ > 0 ? speed_ + kWeightOfLatestSpeed * (latest - speed_) : latest;
  }
  std::fprintf(file_, "%sexprb: t = %.6g of %.6g, step %ld of size %.3g, ",
               on_terminal_ ? "\r" : "", position_.t, position_.t_goal, position_.steps,
               position_.step);
  writeDuration(file_, elapsed);
  std::fputs(" spent", file_);
  const double rest = restOf(position_);
  if (speed_ > 0 || rest <= 0) {
    std::fputs(", ", file_);
    writeDuration(file_, rest > 0 ? rest / speed_ : 0);
    std::fputs(" left", file_);
  }
  std::fputs(on_terminal_ ? "\033[K" : "\n", file_);  // The escape erases the rest of the line.
  std::fflush(file_);

  line_is_open_ = on_terminal_;
  written_ = position_;
  lastLineOfProcess = written_at_ = now;
  seconds_to_next_ = on_terminal_
                         ? kRedrawInterval
                         : std::clamp(elapsed / 2, kShortestLineInterval, kLongestLineInterval);
}

}  // namespace exprb
