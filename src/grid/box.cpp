#include "grid/box.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace exprb {

Box::Box(std::vector<Axis> axes, bool compact) : axes_(std::move(axes)), compact_(compact) {
  Site rim{};
  std::fill_n(rim.begin(), dimensions(), 1);
  Site site{};
  for (site[2] = -rim[2]; site[2] < nodesAlong(2) + rim[2]; ++site[2]) {
    for (site[1] = -rim[1]; site[1] < nodesAlong(1) + rim[1]; ++site[1]) {
      for (site[0] = -1; site[0] <= nodesAlong(0); ++site[0]) {
        // Only compact stencils include the edges and corners.
        const std::size_t sides = sidesAt(site);
        if (sides == 0 || (sides > 1 && !compact)) continue;
        if (isBoundary(static_cast<std::size_t>(sideOf(site)))) boundary_.push_back(site);
      }
    }
  }
}

// Equal cells get exactly equal widths, because a constant stencil has a faster product.
double Box::width(std::size_t axis, std::ptrdiff_t cell) const {
  const Axis& a = axes_[axis];
  if (a.faces.empty())
    return (a.upper - a.lower) / static_cast<double>(a.nodes + (compact_ ? 1 : 0));
  return faceCoordinate(axis, cell + 1) - faceCoordinate(axis, cell);
}

// Face k is the lower one of cell k.
double Box::faceCoordinate(std::size_t axis, std::ptrdiff_t face) const {
  const Axis& a = axes_[axis];
  if (a.faces.empty()) return a.lower + static_cast<double>(face) * width(axis, 0);
  return a.faces[static_cast<std::size_t>(face)];
}

double Box::coordinate(std::size_t axis, std::ptrdiff_t index) const {
  if (axis >= dimensions()) return 0;
  const Axis& a = axes_[axis];
  if (index < 0) return a.lower;
  if (index == a.nodes) return a.upper;
  if (!a.faces.empty()) return faceCoordinate(axis, index) + width(axis, index) / 2;
  return a.lower + (static_cast<double>(index) + (compact_ ? 1 : 0.5)) * width(axis, 0);
}

Box::Point Box::position(const Site& site) const {
  return {coordinate(0, site[0]), coordinate(1, site[1]), coordinate(2, site[2])};
}

// The integral of x^p over the cell, in a form without cancellation.
double Box::measure(std::size_t axis, std::ptrdiff_t cell) const {
  const double dx = width(axis, cell);
  const int power = axes_[axis].radial_power;
  if (power == 0) return dx;
  const double x = coordinate(axis, cell);
  return dx * (power == 1 ? x : x * x + dx * dx / 12);
}

double Box::volume(const Site& site) const {
  const int power = axes_[0].radial_power;
  double product = power == 0 ? 1 : 2 * power * std::acos(-1.0);  // 2 pi r, or 4 pi r^2.
  for (std::size_t a = 0; a < dimensions(); ++a) product *= measure(a, site[a]);
  return product;
}

double Box::areaPerVolume(std::size_t axis, std::ptrdiff_t face, std::ptrdiff_t cell) const {
  const int power = axes_[axis].radial_power;
  const double x = faceCoordinate(axis, face);
  return (power == 0 ? 1 : power == 1 ? x : x * x) / measure(axis, cell);
}

std::size_t Box::nodes() const {
  return static_cast<std::size_t>(nodesAlong(0) * nodesAlong(1) * nodesAlong(2));
}

Box::Site Box::siteOf(std::size_t node) const {
  Site site{};
  auto rest = static_cast<std::ptrdiff_t>(node);
  for (std::size_t a = 0; a < dimensions(); rest /= axes_[a++].nodes)
    site[a] = rest % axes_[a].nodes;
  return site;
}

std::size_t Box::nearestNode(const Site& site) const {
  std::ptrdiff_t node = 0;
  for (std::size_t a = dimensions(); a-- > 0;) {
    node = node * axes_[a].nodes + std::clamp<std::ptrdiff_t>(site[a], 0, axes_[a].nodes - 1);
  }
  return static_cast<std::size_t>(node);
}

std::vector<Box::Point> Box::nodePositions() const {
  std::vector<Point> positions(nodes());
  for (std::size_t node = 0; node < nodes(); ++node) positions[node] = position(siteOf(node));
  return positions;
}

bool Box::isBoundary(std::size_t side) const {
  const Axis& a = axes_[side / 2];
  return !a.periodic && !(a.radial_power > 0 && side % 2 == 0 && a.lower == 0);
}

double Box::widthAt(std::size_t side) const {
  return width(side / 2, side % 2 == 0 ? 0 : axes_[side / 2].nodes - 1);
}

std::size_t Box::boundaryPointAt(const Site& site) const {
  const auto earlier = [](const Site& a, const Site& b) {
    return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
  };
  const auto found = std::lower_bound(boundary_.begin(), boundary_.end(), site, earlier);
  return static_cast<std::size_t>(found - boundary_.begin());
}

int Box::sideOf(const Site& site) const {
  for (std::size_t a = 0; a < dimensions(); ++a) {
    if (site[a] < 0) return static_cast<int>(2 * a);
    if (site[a] == axes_[a].nodes) return static_cast<int>(2 * a + 1);
  }
  return -1;
}

std::size_t Box::sidesAt(const Site& site) const {
  std::size_t sides = 0;
  for (std::size_t a = 0; a < dimensions(); ++a) {
    if (site[a] < 0 || site[a] == axes_[a].nodes) ++sides;
  }
  return sides;
}

std::vector<Box::InnerFace> Box::innerFaces() const {
  std::vector<InnerFace> faces;
  faces.reserve(nodes() * dimensions());
  for (std::size_t a = 0; a < dimensions(); ++a) {
    for (std::size_t node = 0; node < nodes(); ++node) {
      const Site site = siteOf(node);
      Site next = site;
      if (++next[a] == axes_[a].nodes) {
        if (!axes_[a].periodic || axes_[a].nodes == 1) continue;
        next[a] = 0;
      }
      Point x = position(site);
      x[a] = faceCoordinate(a, site[a] + 1);
      faces.push_back({a,
                       {node, nearestNode(next)},
                       {width(a, site[a]) / 2, width(a, next[a]) / 2},
                       {areaPerVolume(a, site[a] + 1, site[a]), areaPerVolume(a, next[a], next[a])},
                       x});
    }
  }
  return faces;
}

std::vector<Box::OuterFace> Box::outerFaces() const {
  std::vector<OuterFace> faces;
  for (const Site& site : boundary_) {
    const auto side = static_cast<std::size_t>(sideOf(site));
    const std::size_t a = side / 2;
    const double area_per_volume =
        site[a] < 0 ? areaPerVolume(a, 0, 0) : areaPerVolume(a, site[a], site[a] - 1);
    faces.push_back({faces.size(), side, nearestNode(site), position(site), widthAt(side) / 2,
                     area_per_volume});
  }
  return faces;
}

}  // namespace exprb
