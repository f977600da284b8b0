#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "driver/trajectory.hpp"

namespace exprb {

// Finds the sign changes of the user's root functions, in order. Steps are long, so it looks at
// several points of each, and at more where a function bends enough to hide a pair of roots.
// As in ARKODE, a function that is zero where the search begins has no root there.
class RootFinder {
 public:
  // A count of 0 turns it off.
  void define(std::size_t count, ARKRootFn function);
  std::size_t count() const { return found_.size(); }
  // 1: only rising, -1: only falling, 0: both.
  std::vector<int>& directions() { return directions_; }
  // For each function, the direction of its crossing at the last root, or 0.
  const std::vector<int>& found() const { return found_; }

  long evaluations() const { return evaluations_; }
  void resetCounter() { evaluations_ = 0; }
  void restart() { started_ = false; }

  // The first root up to a time in the last step. The search goes on from where the last one
  // ended; after define() or restart() it begins at from.
  std::optional<double> search(Trajectory& trajectory, double from, double to, void* user_data);

 private:
  static constexpr std::size_t kSamples = 8;

  struct Point {
    double t = 0;
    std::vector<double> g;
  };

  void evaluate(double t, N_Vector y, Point& point);
  void evaluate(Trajectory& trajectory, double t, Point& point);
  void sampleWindow(Trajectory& trajectory, double end);
  bool mayHideRoots() const;
  bool crosses(const Point& low, const Point& high, std::size_t i) const;
  bool crosses(const Point& low, const Point& high) const;
  double secantFraction(const Point& high, double low_weight) const;
  double locate(Trajectory& trajectory, Point& high);
  std::optional<double> leaveZero(Trajectory& trajectory, double end);

  ARKRootFn function_ = nullptr;
  void* user_data_ = nullptr;
  std::vector<int> directions_;
  std::vector<int> found_;
  Point low_;  // Everything up to here has been searched.
  Point middle_;
  std::vector<Point> samples_;
  double window_ = 0;  // The span of kSamples samples.
  bool started_ = false;
  bool at_origin_ = false;     // Whether low_ is the start, or a root.
  bool low_is_stale_ = false;  // Whether its values must be computed again.
  long evaluations_ = 0;
};

}  // namespace exprb
