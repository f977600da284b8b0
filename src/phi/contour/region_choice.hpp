#pragma once

#include "phi/contour/elimination/pole_solver.hpp"

namespace exprb {

// Whether the method has kept its Jacobians for two steps or more, in the mean.
inline bool keepsJacobians(const LinearSystem& system) {
  return 2 * system.version <= system.attempt;
}

// Decides for which region of the complex plane to take a rule.
//
// If Gershgorin's enclosure of the spectrum fits a rule, the probe alone bounds the error. Often it
// is far too large, as for fourth-order operators and kinetics, or out of date, since to make it
// anew would cost a quarter of a step. The region is then a guess, which the rule's filter, the
// pivots and a test of the fast modes must confirm, and which widens when they do not.
class RegionChoice {
 public:
  struct Region {
    Rectangle box;  // For step M^-1 L.
    bool proven;    // It encloses the spectrum.
  };

  RegionChoice(VectorSpace& space, const LinearSystem& system) : space_(&space), system_(&system) {}

  // Follows the system to its present version. All else needs this first.
  void update();

  // About the enclosure of the spectrum of step M^-1 L.
  Rectangle enclosure(double step) const { return enclosure_.scaledBy(step); }
  // About the largest entry of that matrix off its diagonal.
  double largestCoupling(double step) const {
    return largest_coupling_ / least_mass_ * std::abs(step);
  }

  Region regionFor(double step) const;
  // After a region that was not proven has failed. False if there is no better guess.
  bool widen(double step);
  void forgetGuess() { guessed_rate_ = 0; }

  // Whether a recent test has found that the rules for diffusion do not suit such a step.
  bool knownUndamped(double step) const;
  // Whether they do suit its fast modes. Adds the work of a test, if it needs one.
  bool dampsFastModes(double step, PoleSolver& solver, double& work);
  // How many the probe has if no real mode lies beyond it.
  std::size_t negativePivots() const { return negative_pivots_; }

 private:
  void enclose();

  VectorSpace* space_;
  const LinearSystem* system_;
  long version_ = -1;
  long attempt_ = -1;
  long couplings_version_ = -1;
  double largest_coupling_ = 0;

  // Renewed every few steps, and when the largest coupling has doubled.
  long renewed_attempt_ = -1;
  double renewed_largest_coupling_ = 0;
  std::size_t negative_pivots_ = 0;
  double damped_step_ = 0;            // The longest that has passed the test,
  double undamped_step_ = kInfinity;  // and the shortest that has failed it.

  Rectangle enclosure_;
  double least_mass_ = 1;  // About the least eigenvalue of M that is not zero.
  long enclosed_version_ = -1;
  double guessed_rate_ = 0;  // Of growth, from the last region that failed.
};

}  // namespace exprb
