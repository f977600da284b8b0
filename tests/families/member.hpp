#pragma once

// Seeded families of small stiff problems, of kinds that are known to trouble integrators.

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "support/draws.hpp"
#include "support/objects.hpp"

namespace exprb::test {

// y' = f(t, y). The Jacobian appends its entries, always at the same positions.
struct System {
  std::function<void(double t, const double* y, double* out)> rhs;
  std::function<void(double t, const double* y, std::vector<Triplets::Entry>& entries)> jacobian;
};

// At each zero of `root` the program changes the state and resets the integrator.
struct Events {
  std::size_t count = 0;  // The run ends at the last of them.
  std::function<double(const double* y)> root;
  std::function<void(double* y)> change;
};

// A problem from t = 0, and how a user would set it up.
struct Member {
  std::size_t size() const { return initial.size(); }
  double unit(std::size_t i) const { return i < units.size() ? units[i] : 1; }

  std::string description;
  System system;
  Values initial;
  Values output_times;
  Events events;
  Values units;               // The natural size of each unknown; empty if all are 1.
  double small_value = 1e-3;  // atol / rtol, in those units.
  // With a matrix, the ARKStep program solves M y' = M f(t, y) for this diagonal M, if any.
  Values row_scales;

  Format format = Format::kDense;  // Of a Jacobian function. Differences use a band, not KLU.
  int preconditioner_width = -1;   // Of ARKBandPrecInit, for GMRES; -1 for no preconditioner.

  std::function<Values(double t)> exact;  // If it is known.
  System milder;  // If given, it has the same solution to 1e-11, and makes the reference.
};

// A refinement multiplies the cells along each axis, so that other engines suit the member.
class MeshDraws : public Draws {
 public:
  MeshDraws(std::uint32_t seed, std::size_t refinement) : Draws(seed), refinement_(refinement) {}
  std::size_t cells(std::size_t low, std::size_t high) { return refinement_ * whole(low, high); }

 private:
  std::size_t refinement_;
};

struct Family {
  const char* name;
  std::function<Member(MeshDraws& draws)> draw;
};

const std::vector<Family>& families();

// Successive seeds go through the families in turn.
const Family& familyOf(std::uint32_t seed);
Member memberOf(std::uint32_t seed, std::size_t refinement);

// For the families' own use.
Values evenTimes(double end, int count);
Values geometricTimes(double end, double ratio, int count);
std::string scientific(double value);

Member penaltyRows(MeshDraws& draws);
Member gradedMesh(MeshDraws& draws);
Member scaledRowsOrUnknowns(MeshDraws& draws);
Member chainOrGenerator(Draws& draws);
Member fastEquilibria(Draws& draws);
Member dayAndNight(Draws& draws);
Member steadyState(Draws& draws);
Member turningDirection(Draws& draws);
Member diodeCircuit(Draws& draws);
Member bouncingOrFiring(Draws& draws);

}  // namespace exprb::test
