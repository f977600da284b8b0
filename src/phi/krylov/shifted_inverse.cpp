#include "phi/krylov/shifted_inverse.hpp"

#include <algorithm>
#include <cmath>

namespace exprb {
namespace {

// gamma over the step, for the fewest solves on diffusion.
constexpr double kShiftPerStep = 0.27;
// The factor by which an iteration reduces the error, with that shift and exact solves.
constexpr double kBestContraction = 0.3;
// A shift within this factor of the best is as good, and one beyond the second takes twice
// the solves.
constexpr double kHarmlessMismatch = 1.2;
constexpr double kWorstMismatch = 5;
// The part of the way from the best contraction to 1 that an inverse loses when L changes.
constexpr double kLossToAge = 0.1;

// Limits for the relative error of the probe. Up to the first, an inverse counts as exact. Beyond
// the second, new factors need other pivots. Beyond the third, an inverse cannot stand alone.
constexpr double kExactProbeError = 1e-10;
constexpr double kProbeErrorOfBadPivots = 1e-3;
constexpr double kWorstProbeError = 0.5;
// A solve that shows less of the error than this is taken to show that much.
constexpr double kLeastShown = 0.02;

// Limits for the factor by which an iterative solver reduces its residual. With less, z misses so
// much of the smooth modes that errors go unseen. A solver that measures a preconditioned residual
// may need far more.
constexpr double kLoosestReduction = 0.1;
constexpr double kTightestReduction = 1e-3;
// The steps between those limits. Success is the more frequent event, so it moves less.
constexpr double kTightening = 0.5;
constexpr double kLoosening = 1.1;
// With so many, a solve costs more than the rest of an outer iteration, and is not made longer.
constexpr double kManyIterations = 15;

double mismatchOf(double gamma, double span) {
  const double ratio = kShiftPerStep * span / gamma;
  return ratio > 0 ? std::max(ratio, 1 / ratio) : kInfinity;
}

}  // namespace

void ShiftedInverse::bringUpToDate(double span, N_Vector d) {
  if (goal_.learn && old()) setUp(span, d);
}

void ShiftedInverse::tighten() {
  if (!goal_.learn || system_.solver->meanIterations() > kManyIterations) return;
  goal_.reduction = std::max(kTightening * goal_.reduction, kTightestReduction);
}

void ShiftedInverse::loosen() {
  if (goal_.learn) goal_.reduction = std::min(kLoosening * goal_.reduction, kLoosestReduction);
}

void ShiftedInverse::record(double work) {
  if (goal_.learn) wasted_work_ += wasted_part_ * work;
}

void ShiftedInverse::prepare(double span, N_Vector d) {
  if (!ready()) return setUp(span, d);
  if (!goal_.learn) return;
  if (!(mismatchOf(gamma(), span) < kWorstMismatch)) return setUp(span, d);
  if (probed_version_ != system_.version && !system_.solver->usesCurrentJacobian()) {
    const double known_error = probe_error_;
    probe(d);
    if (probe_error_ > kWorstProbeError && probe_error_ > known_error) return setUp(span, d);
  }
  wasted_part_ = wastedPart(span);
  if (wasted_part_ > 0 && wasted_work_ > system_.solver->costs().factor) setUp(span, d);
}

// With a mismatch m of the shift, the error contracts like (sqrt m - 1) / (sqrt m + 1).
double ShiftedInverse::wastedPart(double span) const {
  const double root = std::sqrt(std::max(1.0, mismatchOf(gamma(), span) / kHarmlessMismatch));
  const double from_age = old() ? kLossToAge + probe_error_ : 0;
  const double loss = std::min(1.0, (root - 1) / (root + 1) + from_age);
  return 1 -
         std::log(kBestContraction + (1 - kBestContraction) * loss) / std::log(kBestContraction);
}

void ShiftedInverse::setUp(double span, N_Vector d, bool old_pivots) {
  ShiftedSolver& solver = *system_.solver;
  const bool same_jacobian = ready() && !old();
  if (!ready()) goal_.reduction = kLoosestReduction;
  solver.setUp(kShiftPerStep * span, {same_jacobian, old_pivots});
  work_ += solver.costs().factor;
  set_up_ = solver.setUps();
  version_ = probed_version_ = system_.version;
  wasted_work_ = wasted_part_ = probe_error_ = 0;
  shortfall_ = 1;
  // A good preconditioner is worth more as a source of directions than inside another iteration.
  if (solver.usePreconditionerAlone(true)) {
    probe(d);
    if (probe_error_ <= kWorstProbeError) return;
    solver.usePreconditionerAlone(false);
    probe_error_ = 0;
    shortfall_ = 1;
  }
  if (solver.usesCurrentJacobian()) return;
  probe(d);
  if (!solver.factorisesJacobian() || probe_error_ <= kProbeErrorOfBadPivots) return;
  if (old_pivots) return setUp(span, d, false);
  if (system_.singular_mass && !(probe_error_ <= kWorstProbeError)) {
    discard();
    failRecoverably(ARK_CONV_FAILURE, "%s", kSingularPencil);
  }
}

bool ShiftedInverse::exact() const {
  return !old() && system_.solver->factorisesJacobian() && probe_error_ <= kExactProbeError;
}

// Solves for a known answer u, of equal entries in the units of D. The residuals would not reveal
// factors that still damp a reaction which has since stopped, or a preconditioner that misses the
// smooth modes; either makes an error look small.
void ShiftedInverse::probe(N_Vector d) {
  const Vector u = space_.borrow();
  const Vector image = space_.borrow();
  const Vector answer = space_.borrow();
  space_.fill(1, u);
  if (d != nullptr && space_.onHost()) {
    const double* entries = VectorSpace::data(d);
    std::transform(entries, entries + space_.localSize(), VectorSpace::data(u),
                   [](double entry) { return 1 / std::sqrt(entry); });
  }
  system_.solver->applyShifted(u, image);
  solve(image, answer);
  space_.invert(u, u);
  space_.multiply(answer, u, answer);
  shortfall_ = 1 / std::clamp(N_VMin(answer), kLeastShown, 1.0);
  N_VAddConst(answer, -1, answer);
  probe_error_ = N_VMaxNorm(answer);
  probed_version_ = system_.version;
  work_ += system_.l->cost();
}

void ShiftedInverse::solve(N_Vector r, N_Vector z, double norm, N_Vector row_scale) {
  goal_.norm = norm;
  goal_.weights_version = system_.attempt;
  goal_.row_scale = row_scale;
  work_ += system_.solver->solve(r, z, goal_);
}

double ShiftedInverse::shortfall() const {
  return shortfall_ / std::max(kLeastShown, 1 - system_.solver->unsolvedPart());
}

}  // namespace exprb
