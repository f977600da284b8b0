#include "problem/boundary_value/boundary_forcing.hpp"

#include <algorithm>
#include <cmath>

namespace exprb {

BoundaryForcing::BoundaryForcing(VectorSpace& space, const IbvpDefinition& definition,
                                 void* const& user_data, Reaction& reaction, WorkCounters& counters)
    : space_(space),
      definition_(definition),
      user_data_(user_data),
      reaction_(reaction),
      boundary_space_(definition.boundary.model.get()),
      c_(space, definition.boundary.c.matrix, definition.boundary.c.product, user_data),
      d_(space, definition.boundary.d, nullptr, user_data),
      g_(boundary_space_, definition.boundary.data, user_data, "the boundary data g",
         counters.boundary_evals),
      source_(boundary_space_, definition.boundary.source, user_data, "the source at the boundary",
              counters.boundary_evals),
      g_change_(boundary_space_),
      e_(boundary_space_),
      z_(boundary_space_) {
  boundary_space_.compareAcross(space);
  const BoundaryDefinition& boundary = definition.boundary;
  if ((boundary.c.matrix || boundary.d) && !boundary_space_.addressable()) {
    fail(ARK_ILL_INPUT, "a matrix C or D needs g as a serial vector in host memory");
  }
  if (boundary.d && boundary.d->columns != boundary_space_.size()) {
    fail(ARK_ILL_INPUT, "D has %zu columns, but g has %zu entries", boundary.d->columns,
         boundary_space_.size());
  }
  if (d_.present() && definition.source.callback != nullptr && !source_.present()) {
    fail(ARK_ILL_INPUT,
         "with D and a source, e needs h at the boundary: "
         "call ExpRBStepSetBoundarySource");
  }
}

BoundaryReaction& BoundaryForcing::boundaryReaction() {
  if (!boundary_reaction_)
    boundary_reaction_.emplace(space_, boundary_space_, definition_, reaction_);
  return *boundary_reaction_;
}

void BoundaryForcing::start(const SolvePoint& at, N_Vector slope) {
  at_ = at;
  g_.start(at.t);
  c_.add(1, g_.first(), slope);
}

void BoundaryForcing::addTerm(const BoundaryMap& map, double weight, N_Vector values, std::size_t m,
                              Polynomial& polynomial) {
  if (values == nullptr) return;
  if (polynomial[m] == nullptr) space_.fill(0, polynomial.overwrite(m));
  map.add(weight, values, polynomial[m]);
}

void BoundaryForcing::addTerms(const BoundaryMap& map, double weight, const Polynomial& values,
                               Polynomial& polynomial) {
  for (std::size_t m = 0; m < values.size(); ++m) addTerm(map, weight, values[m], m, polynomial);
}

void BoundaryForcing::evaluateZ(double t, N_Vector g, N_Vector y, N_Vector out) {
  source_.evaluate(t, out);
  if (!reaction_.present()) return;
  const Vector reacted = boundary_space_.borrow();
  boundaryReaction().evaluate(g, y, reacted);
  boundary_space_.add(1, reacted, out);
}

// Needs g_change_ to one degree more than the part of e that will be used.
void BoundaryForcing::expandE(std::size_t degree, Polynomial* residual) {
  const Vector g = boundary_space_.borrow();
  const Vector first = boundary_space_.borrow();
  const auto minus_z = [&](double t, N_Vector out) {
    g_.evaluate(t, g);
    evaluateZ(t, g, at_.y, out);
    boundary_space_.scale(-1, out, out);
  };
  minus_z(at_.t, first);
  z_.interpolate(interval_, degree, minus_z, first, e_, residual);
  e_.add(0, 1, first);
  for (std::size_t m = 1; m < g_change_.size(); ++m) {
    e_.add(m - 1, static_cast<double>(m) / interval_.length(), g_change_[m]);
  }
}

void BoundaryForcing::expand(const StepInterval& interval, const ExpansionRule& rule,
                             StepForcing& forcing) {
  interval_ = interval;
  rule_ = rule;
  e_.truncate(0);
  if (rule.correction) return correct(rule, forcing);
  interpolate(rule, forcing);
}

void BoundaryForcing::interpolate(const ExpansionRule& rule, StepForcing& forcing) {
  const auto degree = static_cast<std::size_t>(rule.order);
  Polynomial residual(boundary_space_);
  g_.interpolate(interval_, degree + (d_.present() ? 1 : 0), g_change_,
                 rule.estimate ? &residual : nullptr);
  addTerms(c_, 1, residual, forcing.residual);
  addTerms(c_, 1, g_change_, forcing.stages);
  if (!d_.present()) return;
  residual.truncate(0);
  expandE(degree, rule.estimate ? &residual : nullptr);
  addTerms(d_, 1, residual, forcing.residual);
  addTerms(d_, -1, e_, forcing.stages);
}

// Stages get g to degree p - 1 and e to degree p - 2; the update gets one more of each. At p = 0
// both get the linear part of both, as they do of h.
void BoundaryForcing::correct(const ExpansionRule& rule, StepForcing& forcing) {
  const auto p = static_cast<std::size_t>(*rule.correction);
  const std::size_t g_degree = std::max<std::size_t>(p, 1);
  if (d_.present()) {
    // The plain method also needs e at the stages, to its full order.
    g_.expand(interval_, p == 0 ? degreeForTaylor(1, rule.order) : p, rule.order, g_change_);
    expandE(degreeForTaylor(g_degree, rule.order), nullptr);
  } else {
    g_.expand(interval_, g_degree, rule.order, g_change_);
  }
  for (std::size_t m = 0; m <= g_degree; ++m) {
    addTerm(c_, 1, g_change_[m], m, m == p && p > 0 ? forcing.update : forcing.stages);
    if (p == 0 || m == 0 || m < p) {
      addTerm(d_, -1, e_[m], m, m > 0 && m + 1 == p ? forcing.update : forcing.stages);
    }
  }
  if (p == 0) {
    g_change_.truncate(2);
  } else if (rule.estimate) {
    // A Taylor polynomial errs most at the end of the step, unless the data have a kink.
    const Vector at_end = boundary_space_.borrow();
    const Vector at_half = boundary_space_.borrow();
    g_.leftOver(interval_, 1, g_change_, at_end);
    g_.leftOver(interval_, 0.5, g_change_, at_half);
    addTerm(c_, 1, at_end, 0, forcing.residual);
    addTerm(c_, 1, at_half, 1, forcing.residual);
    forcing.residual_order = *rule.correction;
  }
}

void BoundaryForcing::addRemainder(double theta, N_Vector stage, N_Vector out) {
  const bool plain = rule_.correction == 0;
  const bool e_follows_state =
      d_.present() && reaction_.present() && boundaryReaction().readsState();
  if (!plain && !e_follows_state) return;
  const Vector values = boundary_space_.borrow();
  if (plain) {
    g_.leftOver(interval_, theta, g_change_, values);
    c_.add(1, values, out);
    for (std::size_t m = 2; m < e_.size(); ++m) d_.add(-std::pow(theta, m), e_[m], out);
  }
  if (!e_follows_state) return;
  const Vector g = boundary_space_.borrow();
  g_.evaluate(interval_.timeAt(theta), g);
  boundaryReaction().evaluate(g, stage, values);
  d_.add(1, values, out);
  boundaryReaction().evaluate(g, at_.y, values);
  d_.add(-1, values, out);
}

void BoundaryForcing::beginStep(const StepInterval& interval) {
  // The derivative of this interpolant has the order of the default method.
  constexpr std::size_t kDegree = 7;
  if (!d_.present()) return;
  interval_ = interval;
  const Vector first = boundary_space_.borrow();
  const auto sample = [this](double t, N_Vector out) { g_.evaluate(t, out); };
  sample(interval.timeAt(0), first);
  z_.interpolate(interval, kDegree, sample, first, g_change_, nullptr);
}

bool BoundaryForcing::isConstant(const StepInterval& interval, int samples) {
  const Vector first = boundary_space_.borrow();
  const Vector later = boundary_space_.borrow();
  g_.evaluate(interval.timeAt(0), first);
  for (int i = 0; i < samples; ++i) {
    g_.evaluate(interval.timeAt((i + 0.5) / samples), later);
    if (!boundary_space_.equal(first, later)) return false;
  }
  return !source_.present();
}

// C g + D z.
void BoundaryForcing::addTermsWithoutSlope(double t, N_Vector y, N_Vector out) {
  const Vector g = boundary_space_.borrow();
  g_.evaluate(t, g);
  c_.add(1, g, out);
  if (!d_.present()) return;
  const Vector z = boundary_space_.borrow();
  evaluateZ(t, g, y, z);
  d_.add(1, z, out);
}

// - D dg/dt.
void BoundaryForcing::addSlopeTerm(double t, N_Vector out) {
  for (std::size_t m = 1; m < g_change_.size() && d_.present(); ++m) {
    const double slope = static_cast<double>(m) * std::pow(interval_.thetaOf(t), m - 1);
    d_.add(-slope / interval_.length(), g_change_[m], out);
  }
}

void BoundaryForcing::addValue(double t, N_Vector y, N_Vector out) {
  addTermsWithoutSlope(t, y, out);
  addSlopeTerm(t, out);
}

void BoundaryForcing::addValueBeyondStart(N_Vector out) {
  if (!d_.present()) return;
  const Vector z = boundary_space_.borrow();
  evaluateZ(at_.t, g_.first(), at_.y, z);
  d_.add(1, z, out);
  addSlopeTerm(at_.t, out);
}

void BoundaryForcing::addValueOutsideStep(double t, N_Vector y, N_Vector out) {
  if (d_.present() && g_.derivativesOffered() == 0) {
    fail(ARK_BAD_K, "with D, y' at a single time needs the first derivative of g");
  }
  addTermsWithoutSlope(t, y, out);
  if (!d_.present()) return;
  const Vector slope = boundary_space_.borrow();
  g_.evaluate(t, slope, 1);
  d_.add(-1, slope, out);
}

bool BoundaryForcing::addCurvature(N_Vector velocity, N_Vector out) {
  const double k = interval_.length();
  const Vector r = boundary_space_.borrow();
  if (const auto curvature = definition_.boundary.curvature) {
    checkRhsStatus(curvature(at_.t, at_.y, r, user_data_), "the boundary curvature r");
    c_.add(1, r, out);
    return true;
  }
  if (reaction_.present()) {
    const Vector g_slope = boundary_space_.borrow();
    boundary_space_.fill(0, g_slope);
    if (g_change_[1] != nullptr) boundary_space_.scale(1 / k, g_change_[1], g_slope);
    boundaryReaction().curvature(g_.first(), g_slope, at_.y, velocity, k, r);
    c_.add(1, r, out);
  }
  if (!source_.present()) return false;
  Polynomial change(boundary_space_);
  source_.start(at_.t);
  source_.expand(interval_, 2, rule_.order, change);
  c_.add(2 / (k * k), change[2], out);
  return true;
}

void BoundaryForcing::keepBoundaryRows(N_Vector x) {
  const Vector probe = boundary_space_.borrow();
  const Vector reached = space_.borrow();
  // Uneven, since the entries of a row may sum to zero, as they can with cross-diffusion.
  boundary_space_.fill(1, probe);
  for (std::size_t j = 0; boundary_space_.hasOneArray() && j < boundary_space_.size(); ++j) {
    VectorSpace::data(probe)[j] = 2 + std::sin(static_cast<double>(j));
  }
  space_.fill(0, reached);
  c_.add(1, probe, reached);
  N_VCompare(std::numeric_limits<double>::min(), reached, reached);
  space_.multiply(x, reached, x);
}

// V_i gains C times the boundary values of J^(i-1) G + J^(i-2) dh/dt.
void BoundaryForcing::addRowExcessTerms(std::size_t highest, Polynomial& terms) {
  if (highest == 0) return;
  const auto powers = definition_.boundary.powers;
  if (powers == nullptr) {
    fail(ARK_ILL_INPUT,
         "this table's row sums hold only at z = 0: "
         "call ExpRBStepSetBoundaryPowersFn");
  }
  if (d_.present()) fail(ARK_ILL_INPUT, "with D, a table's row sums must hold for all z");
  const Vector of_g = boundary_space_.borrow();
  const Vector of_source = boundary_space_.borrow();
  for (std::size_t i = 1; i <= highest; ++i) {
    checkRhsStatus(powers(at_.t, at_.y, static_cast<int>(i - 1), of_g, of_source, user_data_),
                   "the boundary powers function");
    addTerm(c_, std::pow(interval_.length(), i), of_g, i, terms);
    if (i < highest) addTerm(c_, std::pow(interval_.length(), i + 1), of_source, i + 1, terms);
  }
}

}  // namespace exprb
