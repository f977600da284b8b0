#pragma once

#include <set>
#include <string>
#include <vector>

#include "grid/box.hpp"

namespace exprb {

// The values of named species at the nodes of a box.
struct GridField {
  const Box& box;
  std::vector<std::string> names;
  const double* values;
};

// All keep every digit, and refuse (ARK_ILL_INPUT) a path that cannot be written.
void writeCsv(const GridField& field, const std::string& path);
void writeVtk(const GridField& field, const std::string& path);

// An animation for ParaView: NAME.pvd lists the times of the files NAME_000000.vtr and so on. Each
// file is written under another name and then renamed, so the list only ever names whole frames.
class FrameSeries {
 public:
  explicit FrameSeries(const std::string& path);
  void add(const GridField& field, double t);

 private:
  std::string stem_;     // The path without its extension.
  std::string entries_;  // The lines of the list.
  std::set<double> times_;
};

}  // namespace exprb
