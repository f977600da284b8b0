#include "grid/grid_matrices.hpp"

namespace exprb {
namespace {

// What one neighbour adds to the compact operators at a node.
struct StencilPoint {
  Box::Site offset{};
  double laplacian = 0;
  double mass = 1;
};

// Second differences along each axis, weighted by the mass stencil (1, 10, 1) / 12 along the
// others. As a tensor product it stays well conditioned in three dimensions.
StencilPoint compactStencilAt(const Box& box, const Box::Site& offset) {
  constexpr double kBeside = 1.0 / 12;
  const auto mass_along = [&](std::size_t a) { return offset[a] == 0 ? 1 - 2 * kBeside : kBeside; };
  StencilPoint point{offset};
  for (std::size_t a = 0; a < box.dimensions(); ++a) {
    double across = 1;
    for (std::size_t b = 0; b < box.dimensions(); ++b) across *= b == a ? 1 : mass_along(b);
    const double dx = box.width(a, 0);
    point.laplacian += across * (offset[a] == 0 ? -2 : 1) / (dx * dx);
    point.mass *= mass_along(a);
  }
  return point;
}

std::vector<StencilPoint> compactStencil(const Box& box) {
  const Box cube(std::vector<Box::Axis>(box.dimensions(), {3, 0, 1}), false);
  std::vector<StencilPoint> stencil;
  for (std::size_t node = 0; node < cube.nodes(); ++node) {
    Box::Site offset = cube.siteOf(node);
    for (std::size_t a = 0; a < box.dimensions(); ++a) --offset[a];
    stencil.push_back(compactStencilAt(box, offset));
  }
  return stencil;
}

class Assembly {
 public:
  explicit Assembly(const GridProblem& problem)
      : problem_(problem), box_(problem.box), species_(problem.species.size()) {}

  // With the distances l and r from the two centres, the lower cell gains and the upper one loses
  //     sum_j K_ij (u_j,upper - u_j,lower) - v_i (r u_i,lower + l u_i,upper) / (l + r),
  // where K is the conductance of the face.
  void add(const Box::InnerFace& face) {
    const double l = face.distance[0];
    const double r = face.distance[1];
    for (std::size_t cell = 0; cell < 2; ++cell) {
      const double scale = (cell == 0 ? 1 : -1) * face.area_per_volume[cell];
      forEachPair([&](std::size_t i, std::size_t j) {
        const double lower = problem_.constantDiffusion(face.node[0], i, j);
        const double upper = problem_.constantDiffusion(face.node[1], i, j);
        const double k =
            lower == upper ? lower / (l + r) : conductance(face.distance, lower, upper);
        const double v = i == j ? problem_.species[i].velocity[face.axis] / (l + r) : 0;
        const std::size_t row = face.node[cell] * species_ + i;
        append(a0_, row, face.node[0] * species_ + j, scale * (-k - v * r));
        append(a0_, row, face.node[1] * species_ + j, scale * (k - v * l));
      });
    }
  }

  // At the distance l from the centre, the condition gives du/dn = (g - alpha u) / (beta + alpha l)
  // and the value u + l du/dn. The cell gains sum_j d_ij du_j/dn - v_i . n (u_i + l du_i/dn).
  void add(const Box::OuterFace& face) {
    if (!problem_.isLinear(face.side)) return;
    forEachPair([&](std::size_t i, std::size_t j) {
      const auto [alpha, beta] = problem_.species[j].conditions[face.side];
      const double d = problem_.constantDiffusion(face.node, i, j);
      const double v = i == j ? problem_.outwardVelocity(face.side, i) : 0;
      const double scale = face.area_per_volume / (beta + alpha * face.distance);
      const std::size_t row = face.node * species_ + i;
      append(a0_, row, face.node * species_ + j, scale * (-d * alpha - v * beta));
      append(c_, row, face.point * species_ + j, scale * (d - v * face.distance));
    });
  }

  void add(std::size_t node, const StencilPoint& point) {
    Box::Site site = box_.siteOf(node);
    for (std::size_t a = 0; a < Box::kAxes; ++a) site[a] += point.offset[a];
    forEachPair([&](std::size_t i, std::size_t j) {
      const std::size_t row = node * species_ + i;
      couple(row, site, j, problem_.constantDiffusion(node, i, j) * point.laplacian, a0_, c_);
      if (i == j) couple(row, site, j, point.mass, mass_, d_);
    });
  }

  GridMatrices matrices() const {
    const std::size_t size = problem_.unknowns();
    const std::size_t mass_size = box_.compact() ? size : 0;
    return {SparseMatrix::fromEntries(size, size, a0_),
            SparseMatrix::fromEntries(size, problem_.boundaryValues(), c_),
            SparseMatrix::fromEntries(mass_size, mass_size, mass_),
            SparseMatrix::fromEntries(mass_size, problem_.boundaryValues(), d_)};
  }

 private:
  using Entries = std::vector<SparseMatrix::Entry>;

  template <typename Visitor>
  void forEachPair(const Visitor& visit) const {
    for (std::size_t i = 0; i < species_; ++i) {
      for (std::size_t j = 0; j < species_; ++j) visit(i, j);
    }
  }

  void append(Entries& entries, std::size_t row, std::size_t column, double value) const {
    if (value == 0) return;
    entries.push_back(
        {static_cast<Index>(row), static_cast<Index>(column), value * problem_.perCapacity(row)});
  }

  // A row takes weight times species j at a site, which is an unknown or the Dirichlet value g /
  // alpha.
  void couple(std::size_t row, const Box::Site& site, std::size_t j, double weight, Entries& inner,
              Entries& outer) const {
    if (box_.sideOf(site) < 0)
      return append(inner, row, box_.nearestNode(site) * species_ + j, weight);
    append(outer, row, box_.boundaryPointAt(site) * species_ + j,
           weight / problem_.conditionAt(site, j).alpha);
  }

  const GridProblem& problem_;
  const Box& box_;
  std::size_t species_;
  Entries a0_, c_, mass_, d_;
};

}  // namespace

GridMatrices assembleMatrices(const GridProblem& problem) {
  const Box& box = problem.box;
  Assembly assembly(problem);
  if (box.compact()) {
    const std::vector<StencilPoint> stencil = compactStencil(box);
    for (std::size_t node = 0; node < box.nodes(); ++node) {
      for (const StencilPoint& point : stencil) assembly.add(node, point);
    }
  } else {
    for (const Box::InnerFace& face : box.innerFaces()) assembly.add(face);
    for (const Box::OuterFace& face : box.outerFaces()) assembly.add(face);
  }
  return assembly.matrices();
}

}  // namespace exprb
