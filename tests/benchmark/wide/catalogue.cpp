#include "benchmark/wide/catalogue.hpp"

#include <cmath>
#include <stdexcept>

#include "benchmark/peers/peers.hpp"
#include "benchmark/wide/equations.hpp"
#include "benchmark/wide/kinetics.hpp"

namespace exprb::bench {
namespace {

constexpr double kTurn = 2 * M_PI;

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

template <typename Kinetics>
std::unique_ptr<Model> reacting(const Mesh& mesh,
                                typename ReactionDiffusion<Kinetics>::Diffusivities diffusivities,
                                Wall wall = {}) {
  return std::make_unique<ReactionDiffusion<Kinetics>>(mesh, diffusivities, wall);
}

double bump(const Point& p, double x, double y, double radius) {
  return std::exp(-((p[0] - x) * (p[0] - x) + (p[1] - y) * (p[1] - y)) / (radius * radius));
}

WideProblem oregonator(Index) {
  const Mesh point = cubeMesh(1, 1, 1, Ends::kClosed);
  WideProblem problem = startingFrom(point, 360, [](auto) { return std::vector{1.0, 2.0, 3.0}; });
  problem.model = reacting<Oregonator>(point, {});
  return problem;
}

WideProblem network(Index) {
  constexpr Index kSpecies = 40;
  WideProblem problem;
  std::mt19937 random(3);
  for (Index s = 0; s < kSpecies; ++s) problem.initial.push_back(s % 2 == 0 ? uniform(random) : 0);
  problem.model = reactionNetwork(kSpecies, 60);
  problem.end_time = 20;
  problem.small_value = 1e-3;
  return problem;
}

WideProblem outputs(Index nodes) {
  const Mesh mesh = cubeMesh(1, nodes, 1, Ends::kClosed);
  WideProblem problem = startingFrom(mesh, 4, [](auto) { return std::vector{0.0}; });
  // With this transfer the wall is a Dirichlet condition, half a cell from the first centre.
  const Wall wall = {0.1 * 2 * static_cast<double>(nodes),
                     [](double t) { return std::sin(3 * t) * std::sin(2 * t); }};
  problem.model = reacting<Cooling>(mesh, {0.1}, wall);
  problem.outputs = 1000;
  return problem;
}

WideProblem costly(Index nodes) {
  const Mesh mesh = cubeMesh(1, nodes, 1, Ends::kClosed);
  WideProblem problem = startingFrom(mesh, 2, [](auto) { return std::vector{1.0}; });
  problem.model =
      reacting<Radiation>(mesh, {0.1}, {5, [](double t) { return 2 - std::cos(3 * t); }});
  return problem;
}

WideProblem flame(Index nodes) {
  const Mesh mesh = cubeMesh(1, nodes, 30, Ends::kClosed);
  WideProblem problem = startingFrom(mesh, 12, [](const Point& p) {
    const double heat = 1 / (1 + std::exp(2 * (p[0] - 6)));
    return std::vector{heat, 1 - heat};
  });
  problem.model = reacting<Combustion>(mesh, {1, 1 / Combustion::kLewis});
  return problem;
}

template <int Dimension>
WideProblem diffusion(Index nodes) {
  const Mesh mesh = cubeMesh(Dimension, nodes, 1, Ends::kClosed);
  WideProblem problem = startingFrom(mesh, 1, [](const Point& p) {
    return std::vector{0.2 + bump(p, 0.6, Dimension == 1 ? 0 : 0.4, 0.15)};
  });
  problem.model = nonlinearDiffusion(mesh, {5, [](double t) { return 0.7 - std::cos(5 * t) / 2; }});
  return problem;
}

WideProblem kuramoto(Index nodes) {
  constexpr double kLength = 100;
  const Mesh mesh = cubeMesh(1, nodes, kLength, Ends::kPeriodic);
  WideProblem problem = startingFrom(mesh, 30, [](const Point& p) {
    const double angle = kTurn * p[0] / kLength;
    return std::vector{std::cos(2 * angle) + 0.5 * std::sin(5 * angle + 1)};
  });
  problem.model = kuramotoSivashinsky(nodes, kLength);
  return problem;
}

template <int Dimension>
WideProblem separation(Index nodes) {
  const Mesh mesh = cubeMesh(Dimension, nodes, 1, Ends::kClosed);
  WideProblem problem = startingFrom(mesh, Dimension == 1 ? 0.05 : 0.04, [](const Point& p) {
    const auto mode = [&](int i, int j) {
      return std::cos(M_PI * i * p[0]) * std::cos(M_PI * j * p[1]);
    };
    return std::vector{0.1 + 0.15 * mode(3, 2) + 0.1 * mode(4, 1) + 0.05 * mode(7, 4)};
  });
  problem.model = cahnHilliard(mesh, Dimension == 1 ? 0.02 : 0.04);
  return problem;
}

WideProblem cable(Index nodes) {
  const Mesh mesh = treeMesh(5, nodes, 4 / static_cast<double>(nodes));
  WideProblem problem = startingFrom(mesh, 60, [](const Point& p) {
    return std::vector{1 / (1 + std::exp(p[0] - 6)), 0.0};
  });
  problem.model = reacting<FitzHughNagumo>(mesh, {1, 0});
  return problem;
}

WideProblem patterns(Index nodes) {
  const Mesh mesh = cubeMesh(2, nodes, 1, Ends::kPeriodic);
  WideProblem problem = startingFrom(mesh, 300, [](const Point& p) {
    const double seed = bump(p, 0.4, 0.45, 0.1) + bump(p, 0.65, 0.6, 0.07);
    return std::vector{1 - seed / 2, seed / 3};
  });
  problem.model = reacting<GrayScott>(mesh, {1e-4, 5e-5});
  return problem;
}

WideProblem equilibrium(Index nodes) {
  const Mesh mesh = cubeMesh(2, nodes, 1, Ends::kClosed);
  WideProblem problem = startingFrom(mesh, 1, [](const Point& p) {
    const double monomer = 0.2 + 0.8 * bump(p, 0.6, 0.4, 0.2);
    return std::vector{monomer, monomer * monomer};
  });
  const Wall wall = {1, [](double t) { return 0.2 + 0.6 * std::sin(2 * t); }};
  problem.model = reacting<Dimerisation>(mesh, {0.1, 0.02}, wall);
  return problem;
}

WideProblem composite(Index nodes) {
  const Mesh mesh = cubeMesh(3, nodes, 1, Ends::kClosed, [](const Point& p) {
    return std::sin(7 * p[0]) * std::sin(8 * p[1]) * std::sin(9 * p[2]) > 0.2 ? 600.0 : 1.0;
  });
  WideProblem problem = startingFrom(mesh, 2, [](auto) { return std::vector{0.0}; });
  problem.model = reacting<Cooling>(mesh, {0.02}, {2, [](double t) { return std::sin(2 * t); }});
  return problem;
}

WideProblem onTriangles(const Mesh& mesh) {
  constexpr double kDiffusivity = 0.05;
  WideProblem problem = startingFrom(mesh, 1, [](const Point& p) {
    return std::vector{0.6 * std::cos(M_PI * p[0]) * std::cos(kTurn * p[1])};
  });
  const Wall wall = {1, [](double t) { return std::sin(4 * t); }};
  problem.mass = mesh.mass;
  problem.model = problem.hasMass() ? galerkinAllenCahn(mesh, kDiffusivity, wall)
                                    : reacting<AllenCahn>(mesh, {kDiffusivity}, wall);
  return problem;
}

WideProblem lumped(Index nodes) { return onTriangles(triangleMesh(nodes, 1, Mass::kLumped)); }
WideProblem graded(Index nodes) { return onTriangles(triangleMesh(nodes, 2.5, Mass::kLumped)); }
WideProblem galerkin(Index nodes) { return onTriangles(triangleMesh(nodes, 1, Mass::kConsistent)); }

struct Listing {
  const char* name;
  const char* kind;
  WideProblem (*make)(Index nodes);
  Index nodes;
  std::vector<std::string> solvers;
  std::vector<std::string> peers = {};
};

// IMEX applies where the stiff part is linear. Stabilised explicit methods apply where the spectrum
// is near the real axis, there is no mass matrix, and a step needs at most some hundred stages.
const std::vector<Listing>& listings() {
  static const std::vector<Listing> all = {
      {"oregonator", "an oscillating reaction", oregonator, 1, {"dense"}},
      {"network", "a stiff mass-action network", network, 1, {"dense", "klu"}},
      {"outputs",
       "1D, a moving boundary value, 1,000 outputs",
       outputs,
       400,
       {"band", "klu"},
       {kImEx, kLsrk}},
      {"flame", "a flame in 1D", flame, 400, {"band", "klu"}, {kImEx, kLsrk}},
      {"diffusion1d", "nonlinear diffusion in 1D", diffusion<1>, 500, {"band", "klu"}, {kLsrk}},
      {"kuramoto", "Kuramoto–Sivashinsky, periodic", kuramoto, 512, {"klu"}, {kImEx, kLsrk}},
      {"cahn1d", "Cahn–Hilliard in 1D", separation<1>, 400, {"band", "klu"}},
      {"cable", "an excitable cable on a tree", cable, 20, {"klu"}, {kImEx, kLsrk}},
      {"diffusion2d", "nonlinear diffusion in 2D", diffusion<2>, 64, {"klu", "gmres30"}, {kLsrk}},
      {"cahn2d", "Cahn–Hilliard in 2D", separation<2>, 40, {"klu", "gmres30"}, {kLsrk}},
      {"patterns",
       "Gray–Scott, periodic, mildly stiff",
       patterns,
       64,
       {"gmres30", "klu"},
       {kImEx, kLsrk}},
      {"equilibrium", "2D, a reaction at rate 1e6", equilibrium, 40, {"klu", "gmres30"}},
      {"composite",
       "3D, conductivities 600 times apart",
       composite,
       20,
       {"pcg500", "gmres30"},
       {kImEx, kLsrk}},
      {"triangles",
       "triangles in random order, lumped",
       lumped,
       70,
       {"klu", "gmres30"},
       {kImEx, kLsrk}},
      {"graded", "the same, strongly graded", graded, 70, {"klu"}, {kImEx}},
      {"mass", "the same, with a consistent mass matrix", galerkin, 70, {"klu"}, {kImEx}},
      {kCostlyProblem, "1D, an f that costs far more than a solve", costly, 200, {"band"}}};
  return all;
}

}  // namespace

std::vector<std::string> wideProblemNames() {
  std::vector<std::string> names;
  for (const Listing& listing : listings()) names.emplace_back(listing.name);
  names.pop_back();  // The costly one.
  return names;
}

WideProblem makeWideProblem(const std::string& name, Index nodes) {
  for (const Listing& listing : listings()) {
    if (name != listing.name) continue;
    WideProblem problem = listing.make(nodes > 0 ? nodes : listing.nodes);
    problem.name = name;
    problem.kind = listing.kind;
    problem.solvers = listing.solvers;
    problem.peers = listing.peers;
    return problem;
  }
  throw std::invalid_argument("there is no problem named " + name);
}

}  // namespace exprb::bench
