#include "benchmark/wide/catalogue.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "benchmark/report/text.hpp"
#include "benchmark/wide/kinds.hpp"

namespace exprb::bench {
namespace {

// The texts with commas are lists. WideProblem explains them.
struct Listing {
  const char* groups;
  const char* name;
  const char* kind;
  WideProblem (*make)(Variation& vary);
  const char* solvers;
  const char* difference_solver;
  const char* peers = "";
};

// IMEX applies where the stiff part is linear. Stabilised explicit methods apply where the spectrum
// is near the real axis, there is no mass matrix, and a step needs at most some hundred stages.
// A listing's place salts its draws, so new ones go at the end.
constexpr Listing kListings[] = {
    {"wide,small", "oregonator", "an oscillating reaction", oregonator, "dense", "dense"},
    {"wide", "network", "a stiff mass-action network", network, "dense,klu", "dense"},
    {"wide", "outputs", "1D, a moving boundary value, 1,000 outputs", manyOutputs, "band,klu",
     "band", "IMEX,LSRK"},
    {"wide", "flame", "a flame in 1D", flame, "band,klu", "band", "IMEX,LSRK"},
    {"wide", "diffusion1d", "nonlinear diffusion in 1D", diffusion1d, "band,klu", "band", "LSRK"},
    {"wide", "kuramoto", "Kuramoto–Sivashinsky, periodic", kuramoto, "klu", "", "IMEX,LSRK"},
    {"wide", "cahn1d", "Cahn–Hilliard in 1D", separation1d, "band,klu", "band"},
    {"wide", "cable", "an excitable cable on a tree", cable, "klu", "", "IMEX,LSRK"},
    {"wide", "diffusion2d", "nonlinear diffusion in 2D", diffusion2d, "klu,gmres30", "gmres30",
     "LSRK"},
    {"wide", "cahn2d", "Cahn–Hilliard in 2D", separation2d, "klu,gmres30", "gmres30", "LSRK"},
    {"wide", "patterns", "Gray–Scott, periodic, mildly stiff", patterns, "gmres30,klu", "gmres30",
     "IMEX,LSRK"},
    {"wide", "equilibrium", "2D, a reaction at equilibrium", equilibrium, "klu,gmres30", "gmres30"},
    {"wide", "composite", "3D, conductivities some 600 times apart", composite, "pcg500,gmres30",
     "gmres30", "IMEX,LSRK"},
    {"wide", "triangles", "triangles in random order, lumped", lumpedTriangles, "klu,gmres30",
     "gmres30", "IMEX,LSRK"},
    {"wide", "graded", "the same, strongly graded", gradedTriangles, "klu", "", "IMEX"},
    {"wide", "mass", "the same, with a consistent mass matrix", galerkinTriangles, "klu", "",
     "IMEX"},
    {"costly", "costly", "1D, an f that costs far more than a solve", costlyRadiation, "band",
     "band"},
    {"small", "rober", "Robertson's reactions", robertson, "dense", "dense"},
    {"small", "vanderpol", "van der Pol's oscillator", vanDerPol, "dense", "dense"},
    {"small", "hires", "a plant's response to light", irradiance, "dense", "dense"},
    {"small", "bruss", "the Brusselator with a fast species", stiffBrusselator, "dense", "dense"},
    {"algebraic", "conserved", "Robertson with a conservation law", robertsonWithConservation,
     "dense", "dense"},
    {"algebraic", "amplifier", "a transistor amplifier", transistorAmplifier, "dense", "dense"},
    {"algebraic", "akzo", "Akzo Nobel's reactor", akzoNobel, "dense", "dense"},
    {"algebraic", "ions", "Nernst–Planck–Poisson in 1D", ionTransport, "band,klu", "band"},
    {"algebraic", "mixed", "mixed Cahn–Hilliard in 1D", mixedSeparation, "band,klu", "band"},
    {"algebraic", "electrode", "a porous electrode", porousElectrode, "band,klu", "band"},
    {"algebraic", "rows", "triangles with boundary rows", boundaryRows, "klu", "band"}};

}  // namespace

double WideProblem::errorOf(const std::vector<double>& y,
                            const std::vector<double>& reference) const {
  if (y.size() != reference.size()) return HUGE_VAL;
  double error = 0;
  for (std::size_t i = 0; i < y.size(); ++i) {
    if (std::isnan(y[i])) return HUGE_VAL;
    const double scale = std::max(std::abs(reference[i]), small_value);
    error = std::max(error, std::abs(y[i] - reference[i]) / scale);
  }
  return error;
}

std::vector<std::string> problemsOf(const std::string& group) {
  std::vector<std::string> names;
  for (const Listing& listing : kListings) {
    for (const std::string& own : split(listing.groups, ',')) {
      if (own == group) names.emplace_back(listing.name);
    }
  }
  return names;
}

std::vector<std::string> wideProblemNames() {
  std::vector<std::string> names;
  for (const Listing& listing : kListings) names.emplace_back(listing.name);
  return names;
}

WideProblem makeWideProblem(const std::string& name, Instance instance) {
  for (const Listing& listing : kListings) {
    if (name != listing.name) continue;
    Variation vary(instance, static_cast<std::uint32_t>(&listing - kListings));
    WideProblem problem = listing.make(vary);
    // Rounding in an algebraic equation keeps IDA from the tightest tolerances.
    if (problem.algebraic)
      problem.reference_tolerance = std::max(problem.reference_tolerance, 1e-11);
    problem.name = name;
    problem.kind = listing.kind;
    problem.solvers = split(listing.solvers, ',');
    problem.difference_solver = listing.difference_solver;
    problem.peers = split(listing.peers, ',');
    return problem;
  }
  throw std::invalid_argument("there is no problem named " + name);
}

}  // namespace exprb::bench
