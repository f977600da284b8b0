// The kinds on meshes, and the network.

#include <cmath>

#include "benchmark/wide/equations.hpp"
#include "benchmark/wide/kinds.hpp"
#include "benchmark/wide/kinetics.hpp"

namespace exprb::bench {
namespace {

constexpr double kTurn = 2 * M_PI;

template <typename Kinetics>
std::unique_ptr<Model> reacting(const Mesh& mesh, Kinetics kinetics,
                                typename ReactionDiffusion<Kinetics>::Diffusivities diffusivities,
                                Wall wall = {}) {
  return std::make_unique<ReactionDiffusion<Kinetics>>(mesh, kinetics, diffusivities,
                                                       std::move(wall));
}

struct Bump {
  double operator()(const Point& p) const {
    return std::exp(-((p[0] - x) * (p[0] - x) + (p[1] - y) * (p[1] - y)) / (radius * radius));
  }

  double x;
  double y;
  double radius;
};

Bump bumpNear(Variation& vary, double x, double y, double radius) {
  return {vary.within(x, 0.1), vary.within(y, 0.1), vary.around(radius, 1.3)};
}

// The outside is mean + amplitude sin(frequency t + phase). A wall's rhythm holds the steps short,
// so the frequency varies widely.
Wall swingingWall(Variation& vary, double transfer, double mean, double amplitude, double frequency,
                  double phase = 0) {
  frequency = vary.around(frequency, 2);
  return {transfer, [=](double t) { return mean + amplitude * std::sin(frequency * t + phase); }};
}

WideProblem diffusion(Variation& vary, int dimension, Index nodes) {
  const Mesh mesh = cubeMesh(dimension, vary.nodes(nodes, dimension), 1, Ends::kClosed);
  Bump bump = bumpNear(vary, 0.6, 0.4, 0.15);
  if (dimension == 1) bump.y = 0;
  WideProblem problem = startingFrom(mesh, vary.around(1, 1.3),
                                     [&](const Point& p) { return std::vector{0.2 + bump(p)}; });
  const Wall wall = swingingWall(vary, vary.around(15, 5), 0.7, 0.5, 6, -M_PI / 2);
  problem.model = nonlinearDiffusion(mesh, vary.around(0.04, 2), wall);
  return problem;
}

WideProblem separation(Variation& vary, int dimension, Index nodes, double width, double end_time) {
  const Mesh mesh = cubeMesh(dimension, vary.nodes(nodes, dimension), 1, Ends::kClosed);
  const std::array weights = {vary.within(0.1, 0.1), vary.around(0.15, 1.5), vary.around(0.1, 1.5),
                              vary.around(0.05, 1.5)};
  WideProblem problem = startingFrom(mesh, vary.around(end_time, 1.3), [&](const Point& p) {
    const auto mode = [&](int i, int j) {
      return std::cos(M_PI * i * p[0]) * std::cos(M_PI * j * p[1]);
    };
    return std::vector{weights[0] + weights[1] * mode(3, 2) + weights[2] * mode(4, 1) +
                       weights[3] * mode(7, 4)};
  });
  problem.model = cahnHilliard(mesh, vary.around(width, 1.2));
  return problem;
}

// The wall ranges from a weak transfer to one that is as good as a Dirichlet condition.
WideProblem onTriangles(Variation& vary, double grading, Mass mass) {
  const Index nodes = vary.nodes(70, 2);
  const Mesh mesh = triangleMesh(nodes, grading, mass, Numbering::kRandom, vary.draws());
  const double amplitude = vary.around(0.6, 1.3);
  WideProblem problem = startingFrom(mesh, 1, [&](const Point& p) {
    return std::vector{amplitude * std::cos(M_PI * p[0]) * std::cos(kTurn * p[1])};
  });
  const double diffusivity = vary.around(0.15, 4);
  const AllenCahn kinetics{vary.around(5, 2)};
  const Wall wall = swingingWall(vary, diffusivity * vary.around(100, 10), 0, 1, 6);
  problem.mass = mesh.mass;
  problem.model = problem.hasMass() ? galerkinAllenCahn(mesh, kinetics, diffusivity, wall)
                                    : reacting(mesh, kinetics, {diffusivity}, wall);
  return problem;
}

}  // namespace

WideProblem network(Variation& vary) {
  const auto species = static_cast<Index>(std::lround(vary.around(40, 1.3)));
  WideProblem problem;
  for (Index s = 0; s < species; ++s) {
    problem.initial.push_back(s % 2 == 0 ? vary.draws().between(0, 1) : 0);
  }
  problem.model = reactionNetwork(species, species * 3 / 2, vary.draws());
  problem.end_time = vary.around(20, 2);
  problem.small_value = 1e-3;
  return problem;
}

WideProblem manyOutputs(Variation& vary) {
  const Index nodes = vary.nodes(400, 1);
  const Mesh mesh = cubeMesh(1, nodes, 1, Ends::kClosed);
  WideProblem problem = startingFrom(mesh, 4, [](auto) { return std::vector{0.0}; });
  const double diffusivity = vary.around(0.2, 3);
  const std::array frequencies = {vary.around(3, 2), vary.around(2, 2)};
  // With this transfer the wall is a Dirichlet condition, half a cell from the first centre.
  const Wall wall = {diffusivity * 2 * static_cast<double>(nodes), [=](double t) {
                       return std::sin(frequencies[0] * t) * std::sin(frequencies[1] * t);
                     }};
  problem.model = reacting(mesh, Cooling{vary.around(1.5, 3)}, {diffusivity}, wall);
  problem.outputs = 1000;
  return problem;
}

WideProblem costlyRadiation(Variation& vary) {
  const Mesh mesh = cubeMesh(1, vary.nodes(200, 1), 1, Ends::kClosed);
  WideProblem problem = startingFrom(mesh, 2, [](auto) { return std::vector{1.0}; });
  const Wall wall = swingingWall(vary, 5, 2, 1, 3, -M_PI / 2);
  problem.model = reacting(mesh, Radiation{}, {vary.around(0.1, 2)}, wall);
  return problem;
}

WideProblem flame(Variation& vary) {
  const Mesh mesh = cubeMesh(1, vary.nodes(400, 1), 30, Ends::kClosed);
  WideProblem problem = startingFrom(mesh, vary.around(12, 1.3), [](const Point& p) {
    const double heat = 1 / (1 + std::exp(2 * (p[0] - 6)));
    return std::vector{heat, 1 - heat};
  });
  const Combustion kinetics{vary.around(10, 1.25), vary.within(0.8, 0.05), vary.around(1.4, 1.4)};
  problem.model = reacting(mesh, kinetics, {1, 1 / kinetics.lewis});
  return problem;
}

WideProblem diffusion1d(Variation& vary) { return diffusion(vary, 1, 500); }
WideProblem diffusion2d(Variation& vary) { return diffusion(vary, 2, 64); }

WideProblem kuramoto(Variation& vary) {
  const Index nodes = vary.nodes(512, 1);
  const double length = vary.around(100, 1.3);
  const Mesh mesh = cubeMesh(1, nodes, length, Ends::kPeriodic);
  const double phase = vary.within(1, 1);
  WideProblem problem = startingFrom(mesh, vary.around(30, 1.2), [&](const Point& p) {
    const double angle = kTurn * p[0] / length;
    return std::vector{std::cos(2 * angle) + 0.5 * std::sin(5 * angle + phase)};
  });
  problem.model = kuramotoSivashinsky(nodes, length);
  return problem;
}

WideProblem separation1d(Variation& vary) { return separation(vary, 1, 400, 0.02, 0.05); }
WideProblem separation2d(Variation& vary) { return separation(vary, 2, 40, 0.04, 0.04); }

// A lower threshold and a faster recovery make the pulse sharper, and give it a back.
WideProblem cable(Variation& vary) {
  const Index nodes = vary.nodes(20, 1);
  const double branch = vary.around(5, 1.4);
  const Mesh mesh = treeMesh(5, nodes, branch / static_cast<double>(nodes), vary.draws());
  WideProblem problem = startingFrom(mesh, vary.around(80, 1.4), [](const Point& p) {
    return std::vector{1 / (1 + std::exp(p[0] - 6)), 0.0};
  });
  const FitzHughNagumo kinetics{vary.around(0.08, 1.4), vary.around(0.005, 1.4)};
  problem.model = reacting(mesh, kinetics, {1, 0});
  return problem;
}

WideProblem patterns(Variation& vary) {
  const Mesh mesh = cubeMesh(2, vary.nodes(64, 2), 1, Ends::kPeriodic);
  const std::array bumps = {bumpNear(vary, 0.4, 0.45, 0.1), bumpNear(vary, 0.65, 0.6, 0.07)};
  WideProblem problem = startingFrom(mesh, vary.around(300, 1.3), [&](const Point& p) {
    const double spots = std::max(bumps[0](p), bumps[1](p));
    return std::vector{1 - spots / 2, spots / 3};
  });
  const GrayScott kinetics{vary.within(0.038, 0.004), vary.within(0.06, 0.001)};
  const double diffusivity = vary.around(1e-4, 1.4);
  problem.model = reacting(mesh, kinetics, {diffusivity, diffusivity / 2});
  return problem;
}

WideProblem equilibrium(Variation& vary) {
  const Mesh mesh = cubeMesh(2, vary.nodes(40, 2), 1, Ends::kClosed);
  const Bump bump = bumpNear(vary, 0.6, 0.4, 0.2);
  WideProblem problem = startingFrom(mesh, 1, [&](const Point& p) {
    const double monomer = 0.2 + 0.8 * bump(p);
    return std::vector{monomer, monomer * monomer};
  });
  const Wall wall = swingingWall(vary, vary.around(1, 2), 0.5, 0.4, 3);
  const Dimerisation kinetics{vary.around(1e6, 10), vary.around(0.5, 2)};
  const double diffusivity = vary.around(0.1, 2);
  problem.model = reacting(mesh, kinetics, {diffusivity, diffusivity / 5}, wall);
  return problem;
}

WideProblem composite(Variation& vary) {
  const Index nodes = vary.nodes(20, 3);
  const Point waves = {vary.around(7, 1.3), vary.around(8, 1.3), vary.around(9, 1.3)};
  const double contrast = vary.around(600, 1.5);
  const Mesh mesh = cubeMesh(3, nodes, 1, Ends::kClosed, [&](const Point& p) {
    const double wave =
        std::sin(waves[0] * p[0]) * std::sin(waves[1] * p[1]) * std::sin(waves[2] * p[2]);
    return wave > 0.2 ? contrast : 1;
  });
  WideProblem problem = startingFrom(mesh, 2, [](auto) { return std::vector{0.0}; });
  const Wall wall = swingingWall(vary, 2, 0, 1, 2);
  problem.model = reacting(mesh, Cooling{1}, {vary.around(0.02, 1.5)}, wall);
  return problem;
}

WideProblem lumpedTriangles(Variation& vary) { return onTriangles(vary, 1, Mass::kLumped); }
WideProblem galerkinTriangles(Variation& vary) { return onTriangles(vary, 1, Mass::kConsistent); }
WideProblem gradedTriangles(Variation& vary) {
  return onTriangles(vary, vary.within(2.5, 0.5), Mass::kLumped);
}

// The equation of each node on the wall is 0 = outside(t) - u. Its column of M is left as it is.
WideProblem boundaryRows(Variation& vary) {
  const Index nodes = vary.nodes(36, 2);
  Mesh mesh = triangleMesh(nodes, 1, Mass::kConsistent, Numbering::kByRows, vary.draws());
  for (std::size_t node = 0; node < mesh.wall.size(); ++node) {
    if (mesh.wall[node] == 0) continue;
    mesh.wall[node] = 1;
    for (Index k = mesh.mass.starts[node]; k < mesh.mass.starts[node + 1]; ++k) {
      mesh.mass.values.data()[k] = mesh.laplacian.values.data()[k] = 0;
    }
  }
  WideProblem problem = startingFrom(mesh, 1, [](const Point& p) {
    return std::vector{0.6 * std::sin(M_PI / 2 * p[0]) * std::cos(kTurn * p[1])};
  });
  const AllenCahn kinetics{vary.around(5, 2)};
  const Wall wall = swingingWall(vary, 1, 0, 1, 6);
  problem.model = galerkinAllenCahn(mesh, kinetics, vary.around(0.15, 4), wall);
  problem.mass = mesh.mass;
  problem.algebraic = true;
  return problem;
}

}  // namespace exprb::bench
