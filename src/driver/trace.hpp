#pragma once

#include <cstdio>
#include <string>

#include "method/one_step_method.hpp"
#include "support/work_counters.hpp"

namespace exprb {

// The file that EXPRB_TRACE names, which all integrators of this process share. Each process gets
// a file of its own. Refuses a path that cannot be written, and calls it what.
std::FILE* openTraceFile(const char* path, const char* what);

// Writes a CSV row for each attempt at a step. docs/trace.md describes the columns.
class Trace {
 public:
  struct Row {
    long step = 0;
    double t = 0;
    double length = 0;
    const char* bound = "";
    const char* outcome = "";
    const char* reason = "";
    const StepReport* report = nullptr;  // Null if the method did not finish.
    double error = 0;
    double next_length = 0;
    const char* next_bound = "";
  };

  // Null turns it off. Refuses a file that cannot be written, and then keeps the old one.
  void setFile(std::FILE* file, const WorkCounters& work);
  bool isOn() const { return file_ != nullptr; }

  // The next row has the work done from now on.
  void countFrom(const WorkCounters& work) { counted_ = work; }
  // A full disk ends the trace with a warning, and not the run.
  void write(const Row& row, const WorkCounters& work);

 private:
  std::FILE* file_ = nullptr;
  long integrator_ = 0;  // Its number in this process, from 1.
  WorkCounters counted_;
  std::string line_;
};

}  // namespace exprb
