#include "problem/ode/ode_jacobian.hpp"

#include "linalg/matrix/matrix_exchange.hpp"
#include "support/cost_model.hpp"

namespace exprb {

OdeJacobian::OdeJacobian(VectorSpace& space, const ProblemDefinition& definition,
                         WorkCounters& counters)
    : space_(space),
      definition_(definition),
      ode_(std::get<OdeDefinition>(definition.equations)),
      counters_(counters),
      differences_(space) {
  SUNMatrix format = definition.solver.matrix;
  readable_ = format != nullptr && isReadable(format) && space.addressable();
  if (ode_.jacobian != nullptr && ode_.implicit_rhs != nullptr && format != nullptr) {
    user_matrix_ = cloneOf(format);
  } else if (readable_) {
    pattern_ = patternOf(format, "the Jacobian's pattern");
  }
  if (readable_) {
    source_ = user_matrix_ ? Source::kUser : Source::kPattern;
  } else if (hasUserProduct()) {
    source_ = Source::kUser;
  }
  if (ode_.explicit_rhs != nullptr) explicit_ = space.borrow();
  if (ode_.implicit_rhs != nullptr) implicit_ = space.borrow();
  if (explicit_ != nullptr && implicit_ != nullptr) sum_ = space.borrow();
}

bool OdeJacobian::hasUserProduct() const {
  if (ode_.implicit_rhs == nullptr) return false;
  return ode_.jacobian_product != nullptr || (user_matrix_ && user_matrix_->ops->matvec != nullptr);
}

void OdeJacobian::call(ARKRhsFn f, double t, N_Vector y, N_Vector out, long& count) const {
  ++count;
  checkRhsStatus(f(t, y, out, definition_.user_data), "the right-hand side");
}

void OdeJacobian::evaluate(double t, N_Vector y, N_Vector out) {
  if (implicit_ == nullptr) return call(ode_.explicit_rhs, t, y, out, counters_.explicit_rhs_evals);
  call(ode_.implicit_rhs, t, y, out, counters_.implicit_rhs_evals);
  if (explicit_ == nullptr) return;
  const Vector part = space_.borrow();
  call(ode_.explicit_rhs, t, y, part, counters_.explicit_rhs_evals);
  space_.add(1, part, out);
}

void OdeJacobian::evaluateForDifference(N_Vector y, N_Vector out) {
  long& count = counters_.difference_rhs_evals;
  call(implicit_ != nullptr ? ode_.implicit_rhs : ode_.explicit_rhs, at_.t, y, out, count);
  if (sum_ == nullptr) return;
  const Vector part = space_.borrow();
  call(ode_.explicit_rhs, at_.t, y, part, count);
  space_.add(1, part, out);
}

void OdeJacobian::moveTo(SolvePoint& at) {
  at.f = implicit_ != nullptr ? implicit_ : explicit_;
  at_ = at;
  // The implicit part comes last: its Jacobian may rely on what it left in the user's data.
  if (explicit_ != nullptr)
    call(ode_.explicit_rhs, at.t, at.y, explicit_, counters_.explicit_rhs_evals);
  if (implicit_ != nullptr)
    call(ode_.implicit_rhs, at.t, at.y, implicit_, counters_.implicit_rhs_evals);
  if (sum_ != nullptr) space_.linearSum(1, explicit_, 1, implicit_, sum_);
}

void OdeJacobian::fillMatrix() {
  ++counters_.jacobian_evals;
  if (user_matrix_ && (source_ == Source::kUser || !readable_)) {
    const Vector work[] = {space_.borrow(), space_.borrow(), space_.borrow()};
    SUNLinearSolver solver = definition_.solver.solver;
    if (readable_ || solver == nullptr || SUNLinSolGetType(solver) == SUNLINEARSOLVER_DIRECT) {
      SUNMatZero(user_matrix_.get());
    }
    checkStatus(ode_.jacobian(at_.t, at_.y, at_.f, user_matrix_.get(), definition_.user_data,
                              work[0], work[1], work[2]),
                "the Jacobian function", ARK_LSETUP_FAIL, ARK_CONV_FAILURE);
  }
  if (!readable_) return;
  const bool from_user = source_ == Source::kUser;
  if (from_user) {
    readMatrix(user_matrix_.get(), "the Jacobian", entries_);
  } else {
    entries_.clear(space_.size());
  }
  if (!from_user || explicit_ != nullptr) {
    if (!coloured_) {
      coloured_.emplace(user_matrix_ ? patternOf(user_matrix_.get(), "the Jacobian") : pattern_);
      pattern_ = {};
    }
    const auto rest = [&](N_Vector y, N_Vector out) {
      if (!from_user) return evaluateForDifference(y, out);
      call(ode_.explicit_rhs, at_.t, y, out, counters_.difference_rhs_evals);
    };
    coloured_->addTo(space_, differences_, rest, from_user ? explicit_ : value(), entries_);
  }
  matrix_.assign(entries_);
}

// A sparse pattern often lacks a few couplings, such as those of the explicit part.
void OdeJacobian::fallBack() {
  const bool may_widen = coloured_ && SUNMatGetID(definition_.solver.matrix) == SUNMATRIX_SPARSE;
  if (!may_widen || !coloured_->widenToBand()) {
    source_ = readable_ && source_ == Source::kUser ? Source::kPattern : Source::kProducts;
  }
  if (source_ != Source::kProducts) fillMatrix();
}

void OdeJacobian::update(double step_guess) {
  differences_.moveTo(at_.y, at_.weights);
  if (ode_.mass.solver == nullptr) differences_.allowFor(step_guess, value());
  if (readable_ || user_matrix_) fillMatrix();
  if (!readable_ && source_ == Source::kUser && ode_.jacobian_product_setup != nullptr) {
    ++counters_.jacobian_product_setups;
    checkStatus(ode_.jacobian_product_setup(at_.t, at_.y, at_.f, definition_.user_data),
                "the set-up of J v", ARK_LSETUP_FAIL, ARK_CONV_FAILURE);
  }
  if (source_ != Source::kProducts && audits_.due(step_guess)) {
    const auto f = [this](N_Vector y, N_Vector out) { evaluateForDifference(y, out); };
    const auto claimed = [this](N_Vector x, N_Vector out) { apply(x, out); };
    while (source_ != Source::kProducts &&
           differences_.contradicts(f, value(), claimed, step_guess)) {
      ++counters_.rough_jacobians;
      fallBack();
    }
  }
  noise_ = productsCallRhs() ? differences_.noise() : kEpsilon;
}

bool OdeJacobian::productsCallRhs() const {
  return source_ == Source::kProducts || (!readable_ && explicit_ != nullptr);
}

void OdeJacobian::applyUsers(N_Vector x, double norm, N_Vector out) {
  const Vector work = space_.borrow();
  if (ode_.jacobian_product != nullptr) {
    checkStatus(ode_.jacobian_product(x, out, at_.t, at_.y, at_.f, definition_.user_data, work),
                "the product J v", ARK_LSOLVE_FAIL, ARK_CONV_FAILURE);
  } else if (SUNMatMatvec(user_matrix_.get(), x, out) != 0) {
    fail(ARK_LSOLVE_FAIL, "SUNMatMatvec failed on the Jacobian");
  }
  if (explicit_ == nullptr) return;
  const auto part = [this](N_Vector y, N_Vector value) {
    call(ode_.explicit_rhs, at_.t, y, value, counters_.difference_rhs_evals);
  };
  differences_.product(part, explicit_, x, norm, work);
  space_.add(1, work, out);
}

void OdeJacobian::applyKnowingNorm(N_Vector x, double norm, N_Vector out) {
  ++counters_.jacobian_products;
  if (source_ == Source::kProducts) {
    const auto f = [this](N_Vector y, N_Vector value) { evaluateForDifference(y, value); };
    differences_.product(f, value(), x, norm, out);
  } else if (readable_) {
    matrix_.multiply(VectorSpace::data(x), VectorSpace::data(out), space_.threads());
  } else {
    applyUsers(x, norm, out);
  }
}

const AssembledMatrix* OdeJacobian::assembled() const {
  return source_ != Source::kProducts ? matrix() : nullptr;
}

double OdeJacobian::cost() const {
  if (assembled() != nullptr) return matrix_.productCost();
  const double call = cost::callback(space_.size());
  return productsCallRhs() ? 3 * call : call;
}

}  // namespace exprb
