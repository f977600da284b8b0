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
  std::size_t count() const { return directions_.size(); }
  // 1: only rising, -1: only falling, 0: both.
  std::vector<int>& directions() { return directions_; }
  // For each function, the direction of its crossing at the last root, or 0.
  const std::vector<int>& found() const { return searched_.found; }

  long evaluations() const { return evaluations_; }
  void resetCounter() { evaluations_ = 0; }
  // Whether a function was zero where a search began, and still at the end of its first window.
  bool hasInactiveFunction() const { return has_inactive_function_; }
  void restart() { started_ = false; }

  // The first root up to a time in the last step. The search goes on from where the last one
  // ended; after define() or restart() it begins at from.
  std::optional<double> search(Trajectory& trajectory, double from, double to, void* user_data);

  // The first root beyond the time after, in the candidate that ends at t_end. search() must have
  // reached its start, and will still find all of its roots.
  std::optional<double> lookAhead(Trajectory& trajectory, double after, double t_end);
  // The candidate has changed, so the next search cannot rely on lookAhead().
  void forgetLookAhead() { has_looked_ahead_ = false; }

 private:
  static constexpr std::size_t kSamples = 8;

  struct Point {
    double t = 0;
    std::vector<double> g;
  };

  // How far a search has come.
  struct Progress {
    Point low;              // Everything up to here has been searched.
    double window = 0;      // The span of kSamples samples.
    bool at_start = false;  // Whether low is where the search began.
    std::vector<int> found;
  };

  // The step being searched.
  struct Step {
    Trajectory& trajectory;
    double length;  // Signed.
    bool is_candidate;
    Progress& progress;

    void statesAt(Span<const double> times, Span<const N_Vector> states) const;
  };

  void evaluate(double t, N_Vector y, Point& point);
  void evaluate(const Step& step, double t, Point& point);
  std::optional<double> scan(const Step& step, double to);
  void sampleWindow(const Step& step, double end);
  bool mayHideRoots(const Point& low) const;
  void sampleTangent(const Step& step, double end);
  bool missesDeparture(const Point& low) const;
  bool crosses(const Point& low, const Point& high, std::size_t i) const;
  bool crosses(const Point& low, const Point& high) const;
  double secantFraction(const Point& low, const Point& high, double low_weight) const;
  double locate(const Step& step, Point& high);

  ARKRootFn function_ = nullptr;
  void* user_data_ = nullptr;
  std::vector<int> directions_;
  Progress searched_;
  Progress ahead_;
  bool has_looked_ahead_ = false;  // Whether ahead_ has come through a step without a root.
  Point middle_;
  Point tangent_;
  std::vector<Point> samples_;
  bool started_ = false;
  bool has_inactive_function_ = false;
  bool low_is_stale_ = false;  // Whether the values of searched_.low must be computed again.
  long evaluations_ = 0;
};

}  // namespace exprb
