#pragma once

#include <chrono>
#include <cstdio>

namespace exprb {

// The rank of this process in an MPI run, or "0" outside one. It goes by the variables that
// launchers set, because exprb makes no MPI call.
const char* processRank();
bool isFirstProcess();

// Tells how far a run has come. On a terminal one line is redrawn. In a log, lines follow each
// other at growing intervals. Only the first process writes.
class ProgressLine {
 public:
  struct Position {
    double t = 0;
    double step = 0;
    long steps = 0;
    double t_goal = 0;
  };

  // Null turns it off. An integrator that only the environment has asked for a line starts with a
  // pause if another has just written, since a program may make one for each cell of its mesh.
  void setFile(std::FILE* file, bool by_environment = false);
  bool isOn() const { return file_ != nullptr; }

  // Evolve begins, takes steps and returns.
  void resume();
  void update(const Position& position);
  void pause();
  // Writes the last position. Only the environment's file is sure to be open when a handle is
  // freed.
  void finish();

 private:
  using Clock = std::chrono::steady_clock;

  void write(Clock::time_point now);

  std::FILE* file_ = nullptr;
  bool by_environment_ = false;
  bool on_terminal_ = false;
  bool line_is_open_ = false;
  Position position_;
  Position written_;  // steps is 0 before the first line.
  Clock::time_point began_, written_at_;
  double seconds_to_next_ = 0;
  double speed_ = 0;  // Of t, per second.
};

}  // namespace exprb
