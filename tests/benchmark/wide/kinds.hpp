// Each draws one problem of its kind. The catalogue adds the name and the solvers.
#pragma once

#include "benchmark/wide/catalogue.hpp"
#include "benchmark/wide/meshes.hpp"

namespace exprb::bench {

// small_kinds.cpp
WideProblem oregonator(Variation& vary);
WideProblem robertson(Variation& vary);
WideProblem vanDerPol(Variation& vary);
WideProblem irradiance(Variation& vary);
WideProblem stiffBrusselator(Variation& vary);
WideProblem robertsonWithConservation(Variation& vary);
WideProblem transistorAmplifier(Variation& vary);
WideProblem akzoNobel(Variation& vary);

// mesh_kinds.cpp
WideProblem network(Variation& vary);
WideProblem manyOutputs(Variation& vary);
WideProblem flame(Variation& vary);
WideProblem diffusion1d(Variation& vary);
WideProblem diffusion2d(Variation& vary);
WideProblem kuramoto(Variation& vary);
WideProblem separation1d(Variation& vary);
WideProblem separation2d(Variation& vary);
WideProblem cable(Variation& vary);
WideProblem patterns(Variation& vary);
WideProblem equilibrium(Variation& vary);
WideProblem composite(Variation& vary);
WideProblem lumpedTriangles(Variation& vary);
WideProblem gradedTriangles(Variation& vary);
WideProblem galerkinTriangles(Variation& vary);
WideProblem boundaryRows(Variation& vary);
WideProblem costlyRadiation(Variation& vary);

// potential_kinds.cpp
WideProblem ionTransport(Variation& vary);
WideProblem mixedSeparation(Variation& vary);
WideProblem porousElectrode(Variation& vary);

// profile gives the values of all species at a point.
template <typename Profile>
WideProblem startingFrom(const Mesh& mesh, double end_time, const Profile& profile) {
  WideProblem problem;
  for (const Point& point : mesh.points) {
    const std::vector<double> values = profile(point);
    problem.species = static_cast<Index>(values.size());
    problem.initial.insert(problem.initial.end(), values.begin(), values.end());
  }
  problem.end_time = end_time;
  return problem;
}

// Sets M to ones and zeros: of each `period` unknowns, the first `differential` have a derivative.
inline void makeAlgebraic(WideProblem& problem, Index differential, Index period) {
  std::vector<RowMatrix::Entry> ones;
  for (Index i = 0; i < problem.size(); ++i) {
    problem.id.push_back(i % period < differential ? 1 : 0);
    if (problem.id.back() == 1) ones.push_back({i, i, 1});
  }
  problem.mass = {problem.size(), ones};
  problem.algebraic = true;
}

}  // namespace exprb::bench
