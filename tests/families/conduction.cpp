// The families of heat conduction: penalty rows, graded meshes, and scaled rows and unknowns.

#include <algorithm>
#include <memory>
#include <numeric>

#include "families/member.hpp"

namespace exprb::test {
namespace {

// capacity u' = the flows along the links + transfer (outside(t) - u) - capacity cooling u^3.
struct Conductor {
  struct Link {
    std::size_t from;
    std::size_t to;
    double conductance;
  };

  double outside(double t) const { return mean + amplitude * std::sin(frequency * t); }

  void rhs(double t, const double* u, double* out) const {
    const double wall = outside(t);
    for (std::size_t i = 0; i < capacities.size(); ++i) out[i] = transfers[i] * (wall - u[i]);
    for (const auto& [from, to, conductance] : links) {
      const double flow = conductance * (u[from] - u[to]);
      out[from] -= flow;
      out[to] += flow;
    }
    for (std::size_t i = 0; i < capacities.size(); ++i) {
      out[i] = out[i] / capacities[i] - cooling * u[i] * u[i] * u[i];
    }
  }

  void jacobian(const double* u, std::vector<Triplets::Entry>& entries) const {
    const std::size_t first = entries.size();
    for (std::size_t i = 0; i < capacities.size(); ++i) {
      entries.push_back({i, i, -transfers[i] / capacities[i] - 3 * cooling * u[i] * u[i]});
    }
    for (const auto& [from, to, conductance] : links) {
      for (const auto& [i, j] : {std::pair(from, to), std::pair(to, from)}) {
        entries[first + i].value -= conductance / capacities[i];
        entries.push_back({i, j, conductance / capacities[i]});
      }
    }
  }

  Values capacities;
  Values transfers;
  std::vector<Link> links;
  double cooling = 0;
  double mean = 0;
  double amplitude = 0;
  double frequency = 0;
};

// Finite volumes on an insulated box, from the cells' widths along each axis. The side x = 0 has
// the outside's value.
Conductor boxOf(const std::vector<Values>& widths) {
  std::size_t size = 1;
  for (const Values& axis : widths) size *= axis.size();
  Conductor box;
  for (std::size_t cell = 0; cell < size; ++cell) {
    double volume = 1;
    std::size_t stride = 1;
    for (const Values& axis : widths) {
      volume *= axis[cell / stride % axis.size()];
      stride *= axis.size();
    }
    stride = 1;
    for (const Values& axis : widths) {
      const std::size_t i = cell / stride % axis.size();
      if (i + 1 < axis.size()) {
        box.links.push_back({cell, cell + stride, 2 * volume / axis[i] / (axis[i] + axis[i + 1])});
      }
      stride *= axis.size();
    }
    const Values& along_x = widths.front();
    box.capacities.push_back(volume);
    box.transfers.push_back(cell % along_x.size() == 0 ? 2 * volume / std::pow(along_x[0], 2) : 0);
  }
  return box;
}

// They fill [0, 1], and the last is `grading` times as wide as the first.
Values geometricWidths(std::size_t cells, double grading) {
  Values widths;
  for (std::size_t i = 0; i < cells; ++i) {
    widths.push_back(std::pow(grading, static_cast<double>(i) / static_cast<double>(cells - 1)));
  }
  const double length = std::accumulate(widths.begin(), widths.end(), 0.0);
  for (double& width : widths) width /= length;
  return widths;
}

// Draws the outside's course, the cooling, the start and the solvers.
Member heated(Conductor conductor, Draws& draws) {
  conductor.mean = draws.between(0, 1);
  conductor.amplitude = draws.between(0.3, 1);
  conductor.frequency = draws.between(1, 5);
  conductor.cooling = draws.coin() ? draws.between(0.5, 5) : 0;
  Member member;
  member.initial.assign(conductor.capacities.size(), conductor.mean);
  const double tilt = draws.coin() ? draws.between(-1, 1) : 0;
  for (std::size_t i = 0; i < member.size(); ++i) {
    member.initial[i] += tilt * static_cast<double>(i) / static_cast<double>(member.size());
  }
  member.output_times = evenTimes(draws.between(0.5, 2), 3);
  member.format = draws.coin() ? Format::kBand : Format::kCsc;
  member.preconditioner_width = 1;
  const auto shared = std::make_shared<Conductor>(std::move(conductor));
  member.system.rhs = [shared](double t, const double* u, double* out) { shared->rhs(t, u, out); };
  member.system.jacobian = [shared](double, const double* u, auto& entries) {
    shared->jacobian(u, entries);
  };
  return member;
}

// The same problem in the unknowns units[i] u[i].
void changeUnits(Member& member, const Values& units) {
  const auto unscaled = [units, u = units](const double* y) mutable {
    for (std::size_t i = 0; i < u.size(); ++i) u[i] = y[i] / units[i];
    return u.data();
  };
  const System original = member.system;
  member.system.rhs = [=, unscaled = unscaled](double t, const double* y, double* out) mutable {
    original.rhs(t, unscaled(y), out);
    for (std::size_t i = 0; i < units.size(); ++i) out[i] *= units[i];
  };
  member.system.jacobian = [=, unscaled = unscaled](double t, const double* y,
                                                    auto& entries) mutable {
    original.jacobian(t, unscaled(y), entries);
    for (auto& [row, column, value] : entries) value *= units[row] / units[column];
  };
  for (std::size_t i = 0; i < units.size(); ++i) member.initial[i] *= units[i];
  member.units = units;
}

}  // namespace

// The cells along x = 0 get penalty (outside(t) - u), as finite-element codes impose a value.
Member penaltyRows(MeshDraws& draws) {
  const std::size_t dimension = draws.whole(1, 3);
  const std::size_t cells = dimension == 1   ? draws.cells(8, 60)
                            : dimension == 2 ? draws.cells(5, 9)
                                             : draws.cells(3, 4);
  const double penalty = draws.powerOfTen(6, 20);
  Conductor box = boxOf(std::vector(dimension, geometricWidths(cells, 1)));
  for (std::size_t i = 0; i < box.transfers.size(); i += cells) {
    box.transfers[i] = penalty * box.capacities[i];
  }
  Member member = heated(std::move(box), draws);
  if (dimension == 1 && cells < 20) member.preconditioner_width = -1;
  member.description = std::to_string(dimension) + "D, penalty " + scientific(penalty);
  return member;
}

Member gradedMesh(MeshDraws& draws) {
  const bool plate = draws.whole(0, 2) == 0;
  const double grading = draws.powerOfTen(2, 10);
  std::vector<Values> widths = {
      geometricWidths(plate ? draws.cells(10, 16) : draws.cells(20, 80), grading)};
  if (plate) {
    const std::size_t rows = draws.cells(3, 5);
    widths.push_back(geometricWidths(rows, draws.powerOfTen(0, 2)));
  }
  Member member = heated(boxOf(widths), draws);
  member.description = std::to_string(widths.size()) + "D, graded by " + scientific(grading);
  return member;
}

Member scaledRowsOrUnknowns(MeshDraws& draws) {
  Conductor rod = boxOf({geometricWidths(draws.cells(6, 40), 1)});
  const double decades = draws.between(8, 20);
  Values scales(rod.capacities.size());
  for (double& scale : scales) scale = draws.powerOfTen(-decades / 2, decades / 2);
  const std::size_t kind = draws.whole(0, 2);
  if (kind == 0) {
    const double largest = *std::max_element(scales.begin(), scales.end());
    for (std::size_t i = 0; i < scales.size(); ++i) rod.capacities[i] = scales[i] / largest / 10;
  }
  Member member = heated(std::move(rod), draws);
  if (kind == 1) changeUnits(member, scales);
  if (kind == 2) member.row_scales = scales;
  if (draws.coin()) member.format = Format::kDense;
  member.description = std::string(kind == 0   ? "capacities"
                                   : kind == 1 ? "unknowns"
                                               : "rows and their mass") +
                       " scaled by " + scientific(std::pow(10, decades));
  return member;
}

}  // namespace exprb::test
