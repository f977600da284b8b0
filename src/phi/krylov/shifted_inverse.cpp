#include "phi/krylov/shifted_inverse.hpp"

#include <algorithm>
#include <cmath>

namespace exprb {
namespace {

// The shift, as a part of the step, that needs the fewest solves on diffusion.
constexpr double kShiftPerStep = 0.27;
// The factor by which an iteration reduces the error, with that shift and exact solves.
constexpr double kBestContraction = 0.3;
// A shift within this factor of the best is as good, and one beyond the second takes twice
// the solves.
constexpr double kHarmlessMismatch = 1.2;
constexpr double kWorstMismatch = 5;
// A set-up is made when this part of its cost has been wasted, since the waste would go on.
constexpr double kPartOfSetUp = 0.7;
// An inverse that errs by more than this on the probe is not good enough to stand alone.
constexpr double kWorstProbeError = 0.5;
// Fresh factors that leave a larger defect need other pivots.
constexpr double kWorstFreshDefect = 1e-3;
// The part of the defect of a fresh inverse that age is not blamed for. The rest makes sure that a
// preconditioner inside an iteration, whose age no defect shows, is renewed now and then.
constexpr double kUnavoidable = 0.8;
// An inverse that has a defect this large after one step is worn out by the next step too. So many
// steps then set up at once, before an old inverse gets another chance.
constexpr double kWornOutDefect = 0.5;
constexpr int kEagerSetUps = 8;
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

ShiftedInverse::ShiftedInverse(VectorSpace& space, const LinearSystem& system)
    : space_(space), system_(system) {
  discard();
}

void ShiftedInverse::discard() {
  version_ = -1;
  system_.solver->setReduction(reduction_ = kLoosestReduction);
}

void ShiftedInverse::tighten() {
  if (system_.solver->meanIterations() > kManyIterations) return;
  reduction_ = std::max(kTightening * reduction_, kTightestReduction);
  system_.solver->setReduction(reduction_);
}

void ShiftedInverse::loosen() {
  reduction_ = std::min(kLoosening * reduction_, kLoosestReduction);
  system_.solver->setReduction(reduction_);
}

void ShiftedInverse::prepare(double span, N_Vector d) {
  if (version_ < 0 || !(mismatchOf(gamma(), span) < kWorstMismatch)) return setUp(span, d);
  if (version_ != system_.version && eager_set_ups_ > 0) {
    --eager_set_ups_;
    return setUp(span, d);
  }
  if (probed_version_ != system_.version && !system_.solver->usesCurrentJacobian()) {
    const double known_error = probe_error_;
    probe(d);
    if (probe_error_ > kWorstProbeError && probe_error_ > known_error) return setUp(span, d);
  }
  wasted_part_ = wastedPart(span);
  if (wasted_part_ == 0 || wasted_work_ <= kPartOfSetUp * system_.solver->costs().factor) return;
  if (system_.version == version_ + 1 && defect_ > fresh_defect_ + kWornOutDefect) {
    eager_set_ups_ = kEagerSetUps;
  }
  setUp(span, d);
}

// With a mismatch m of the shift, the error contracts like (sqrt m - 1) / (sqrt m + 1).
double ShiftedInverse::wastedPart(double span) const {
  const double root = std::sqrt(std::max(1.0, mismatchOf(gamma(), span) / kHarmlessMismatch));
  const double from_age =
      version_ != system_.version ? std::max(0.0, defect_ - kUnavoidable * fresh_defect_) : 0;
  const double loss = std::min(1.0, (root - 1) / (root + 1) + from_age);
  return 1 -
         std::log(kBestContraction + (1 - kBestContraction) * loss) / std::log(kBestContraction);
}

void ShiftedInverse::setUp(double span, N_Vector d) {
  ShiftedSolver& solver = *system_.solver;
  const bool same_jacobian = std::exchange(version_, -1) == system_.version;
  solver.setUp(kShiftPerStep * span, {same_jacobian, !new_pivots_});
  has_new_pivots_ = std::exchange(new_pivots_, false);
  work_ += solver.costs().factor;
  version_ = probed_version_ = system_.version;
  wasted_work_ = wasted_part_ = defect_ = probe_error_ = 0;
  shortfall_ = 1;
  if (solver.factorisesJacobian()) return;
  // A good preconditioner is worth more as a source of directions than inside another iteration.
  if (solver.usePreconditionerAlone(true)) {
    probe(d);
    if (probe_error_ <= kWorstProbeError) return;
    solver.usePreconditionerAlone(false);
    shortfall_ = 1;
  }
  if (!solver.usesCurrentJacobian()) probe(d);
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
  solve(image, system_.solver->iterates() ? space_.norm(image, system_.weights) : 0, answer);
  space_.invert(u, u);
  space_.multiply(answer, u, answer);
  shortfall_ = 1 / std::clamp(N_VMin(answer), kLeastShown, 1.0);
  N_VAddConst(answer, -1, answer);
  probe_error_ = N_VMaxNorm(answer);
  probed_version_ = system_.version;
  work_ += system_.l->cost();
}

void ShiftedInverse::solve(N_Vector r, double norm, N_Vector z) {
  work_ += system_.solver->solve(r, norm, z);
}

double ShiftedInverse::shortfall() const {
  return shortfall_ / std::max(kLeastShown, 1 - system_.solver->unsolvedPart());
}

void ShiftedInverse::record(double defect, double work) {
  defect_ = std::isfinite(defect) ? defect : 1;
  wasted_work_ += wasted_part_ * work;
  if (version_ != system_.version) return;
  fresh_defect_ = defect_;
  new_pivots_ = system_.solver->factorisesJacobian() && defect_ > kWorstFreshDefect;
  if (new_pivots_ && !has_new_pivots_) discard();
}

}  // namespace exprb
