#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace exprb {

// The geometry of a grid: nodes inside a box, and the points of its boundary that take data.
class Box {
 public:
  static constexpr std::size_t kAxes = 3;
  // Along an axis, nodes have the indices 0 to n - 1; -1 and n are on the boundary.
  using Site = std::array<std::ptrdiff_t, kAxes>;
  using Point = std::array<double, kAxes>;

  struct Axis {
    std::ptrdiff_t nodes = 1;
    double lower = 0;
    double upper = 0;
    std::vector<double> faces = {};  // Empty: the cells are equal.
    bool periodic = false;
    int radial_power = 0;  // A face at x has the area x^p, up to a constant factor.
  };

  // A face between two cells. Each array has the lower cell first, and then the upper.
  struct InnerFace {
    std::size_t axis;
    std::array<std::size_t, 2> node;
    std::array<double, 2> distance;  // From the cell's centre.
    std::array<double, 2> area_per_volume;
    Point position;  // Where periodic sides join, that of the upper side.
  };

  // The face of a cell on a side of the box.
  struct OuterFace {
    std::size_t point;  // Its index in boundary().
    std::size_t side;
    std::size_t node;
    Point position;
    double distance;
    double area_per_volume;
  };

  // Nodes are the inner corners of the cells if the scheme is compact, and otherwise their centres.
  Box(std::vector<Axis> axes, bool compact);

  const std::vector<Axis>& axes() const { return axes_; }
  std::size_t dimensions() const { return axes_.size(); }
  bool compact() const { return compact_; }
  std::ptrdiff_t nodesAlong(std::size_t a) const { return a < dimensions() ? axes_[a].nodes : 1; }
  double width(std::size_t axis, std::ptrdiff_t cell) const;
  double coordinate(std::size_t axis, std::ptrdiff_t index) const;
  Point position(const Site& site) const;
  double volume(const Site& site) const;

  std::size_t nodes() const;
  Site siteOf(std::size_t node) const;
  std::size_t nearestNode(const Site& site) const;
  std::vector<Point> nodePositions() const;

  // False for a side that is periodic or lies at radius 0.
  bool isBoundary(std::size_t side) const;
  // The width of the cells next to a side.
  double widthAt(std::size_t side) const;
  const std::vector<Site>& boundary() const { return boundary_; }
  std::size_t boundaryPointAt(const Site& site) const;
  // The first side that a site is on, or -1 for a node.
  int sideOf(const Site& site) const;

  // Only for a scheme that is not compact. The inner faces come axis by axis.
  std::vector<InnerFace> innerFaces() const;
  std::vector<OuterFace> outerFaces() const;

 private:
  std::size_t sidesAt(const Site& site) const;
  double faceCoordinate(std::size_t axis, std::ptrdiff_t face) const;
  double measure(std::size_t axis, std::ptrdiff_t cell) const;
  double areaPerVolume(std::size_t axis, std::ptrdiff_t face, std::ptrdiff_t cell) const;

  std::vector<Axis> axes_;
  bool compact_;
  std::vector<Site> boundary_;  // In the order of the nodes: x runs fastest.
};

// Two half cells of widths l and r conduct in series, with the conductance
//     1 / (l / d_lower + r / d_upper) = d_lower d_upper seriesFactor.
inline double seriesFactor(const std::array<double, 2>& widths, double lower, double upper) {
  constexpr double kNoConduction = 1e-300;  // Keeps 0 / 0 away.
  return 1 / (widths[0] * upper + widths[1] * lower + kNoConduction);
}
inline double conductance(const std::array<double, 2>& widths, double lower, double upper) {
  return lower * seriesFactor(widths, lower, upper) * upper;
}

}  // namespace exprb
