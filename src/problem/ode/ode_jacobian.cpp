#include "problem/ode/ode_jacobian.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linalg/solver/solver_check.hpp"
#include "support/cost_model.hpp"

namespace exprb {
namespace {

// A program that gives only f gets a matrix too, if its pattern has few colours. That costs fewer
// calls than the products of a step, is linear beside a kink, and has none of the noise of
// products.
constexpr std::size_t kMostColours = 64;
// Beyond about 100 MB, the program has probably done without a matrix to save memory.
constexpr std::size_t kMostEntries = std::size_t{1} << 21;
// If those would not hold the colours of a simple stencil, the search is not begun.
constexpr std::size_t kColoursOfStencil = 16;

}  // namespace

OdeJacobian::OdeJacobian(VectorSpace& space, const ProblemDefinition& definition,
                         WorkCounters& counters)
    : space_(space),
      definition_(definition),
      ode_(std::get<OdeDefinition>(definition.equations)),
      counters_(counters),
      domain_(space, definition.constraints, "the right-hand side"),
      differences_(space, domain_) {
  SUNMatrix format = definition.solver.matrix;
  // Without either function, ARKODE takes differences on the vector's array.
  const bool differenced = ode_.jacobian == nullptr && definition.solver.linear_system == nullptr;
  readable_ = actsOnArrays(format, definition.solver.solver, differenced, space);
  if (ode_.jacobian != nullptr && ode_.implicit_rhs != nullptr && format != nullptr) {
    user_matrix_ = cloneOf(format);
    // ARKODE hands the function the attached matrix, whose pattern may have been set once.
    if (kindOf(format) == SUNMATRIX_SPARSE && !isZeroedFirst(format, definition.solver.solver)) {
      SUNMatCopy(format, user_matrix_.get());
    }
  } else if (readable_) {
    coloured_.emplace(format);
  } else if (format == nullptr && ode_.jacobian_product == nullptr && space.hasOneArray() &&
             space.size() * kColoursOfStencil <= kMostEntries) {
    readable_ = true;
    coloured_.emplace(space.size(), std::min(kMostColours, kMostEntries / space.size()));
  }
  source_ = firstAvailable(Source::kUserMatrix);
  if (ode_.explicit_rhs != nullptr) explicit_ = space.borrow();
  if (ode_.implicit_rhs != nullptr) implicit_ = space.borrow();
  if (explicit_ != nullptr && implicit_ != nullptr) sum_ = space.borrow();
}

bool OdeJacobian::isAvailable(Source source) const {
  switch (source) {
    case Source::kUserMatrix:
      return readable_ && hasMatrixFunction();
    case Source::kPattern:
      return readable_ && !(user_matrix_ && coloured_ && coloured_->skipsDenseRows());
    case Source::kUserProduct:
      if (ode_.jacobian_product != nullptr && ode_.implicit_rhs != nullptr) return true;
      if (!user_matrix_) return false;
      if (readable_) return ode_.explicit_rhs != nullptr;
      // The products of SUNDIALS' own matrices need what reading them needs.
      return !isReadable(user_matrix_.get()) && user_matrix_->ops->matvec != nullptr;
    default:
      return true;
  }
}

OdeJacobian::Source OdeJacobian::firstAvailable(Source from) const {
  while (!isAvailable(from)) from = static_cast<Source>(static_cast<int>(from) + 1);
  return from;
}

void OdeJacobian::call(ARKRhsFn f, double t, N_Vector y, N_Vector out, long& count) {
  ++count;
  if (f == ode_.implicit_rhs) {
    last_call_at_point_ = product_set_up_ = false;
    last_call_time_ = t;
  }
  checkRhsStatus(f(t, y, out, ode_.rhsData(definition_.user_data)), domain_.name());
}

void OdeJacobian::callBoth(double t, N_Vector y, N_Vector out, long& implicit_count,
                           long& explicit_count) {
  if (ode_.before_rhs) ode_.before_rhs(t, y);
  if (implicit_ == nullptr) return call(ode_.explicit_rhs, t, y, out, explicit_count);
  call(ode_.implicit_rhs, t, y, out, implicit_count);
  if (explicit_ == nullptr) return;
  const Vector part = space_.borrow();
  call(ode_.explicit_rhs, t, y, part, explicit_count);
  space_.add(1, part, out);
}

void OdeJacobian::evaluate(double t, N_Vector y, N_Vector out) {
  const auto f = [&](N_Vector state, N_Vector result) {
    callBoth(t, state, result, counters_.implicit_rhs_evals, counters_.explicit_rhs_evals);
  };
  // The point itself is known to be inside the domain.
  if (y == at_.y || at_.weights == nullptr) return f(y, out);
  domain_.evaluate(f, y, at_.weights, out);
}

void OdeJacobian::probe(N_Vector y, N_Vector out) {
  callBoth(at_.t, y, out, counters_.difference_rhs_evals, counters_.difference_rhs_evals);
}

void OdeJacobian::probeExplicit(N_Vector y, N_Vector out) {
  if (ode_.before_rhs) ode_.before_rhs(at_.t, y);
  call(ode_.explicit_rhs, at_.t, y, out, counters_.difference_rhs_evals);
}

void OdeJacobian::moveTo(SolvePoint& at) {
  at.f = implicit_ != nullptr ? implicit_ : explicit_;
  at_ = at;
  // The implicit part comes last: its Jacobian may rely on what it left in the user's data.
  const auto parts = [&](N_Vector y, N_Vector /*value*/) {
    if (ode_.before_rhs) ode_.before_rhs(at.t, y);
    if (explicit_ != nullptr) {
      call(ode_.explicit_rhs, at.t, y, explicit_, counters_.explicit_rhs_evals);
    }
    if (implicit_ != nullptr) {
      call(ode_.implicit_rhs, at.t, y, implicit_, counters_.implicit_rhs_evals);
    }
    if (sum_ != nullptr) space_.linearSum(1, explicit_, 1, implicit_, sum_);
  };
  domain_.evaluateAccepted(parts, at.y, at.weights, value());
  last_call_at_point_ = true;
}

void OdeJacobian::revisitPoint() {
  if (last_call_at_point_ || implicit_ == nullptr) return;
  if (ode_.before_rhs) ode_.before_rhs(at_.t, at_.y);
  call(ode_.implicit_rhs, at_.t, at_.y, space_.borrow(), counters_.difference_rhs_evals);
  last_call_at_point_ = true;
}

// Unless the user gives J v, ARKODE too has called f elsewhere before each solve.
void OdeJacobian::revisitPointForSolve() {
  if (ode_.jacobian_product != nullptr && productMayReadSavedData()) revisitPoint();
}

// ARKODE promises the set-up of J v that f was last called at its point. J v itself has no such
// promise, but can rely on that too. One without a set-up is tried after a call of f elsewhere.
bool OdeJacobian::productMayReadSavedData() {
  if (ode_.jacobian_product_setup != nullptr) return true;
  if (!product_reads_saved_data_ && !last_call_at_point_ && last_call_time_ != at_.t) {
    const Vector v = differences_.unevenDirection(1);
    const Vector work = space_.borrow();
    const auto product = [&](N_Vector out) {
      return ode_.jacobian_product(v, out, at_.t, at_.y, at_.f, definition_.user_data, work) == 0;
    };
    const Vector before = space_.borrow();
    const Vector after = space_.borrow();
    const bool answers = product(before);
    revisitPoint();
    const bool agrees = answers && product(after) && space_.equal(before, after);
    // Two zeros show nothing.
    if (!agrees || space_.norm(after, at_.weights) > 0) product_reads_saved_data_ = !agrees;
  }
  return product_reads_saved_data_.value_or(true);
}

// False if differences must stand in.
bool OdeJacobian::callUsersMatrix() {
  revisitPoint();
  const Vector work[] = {space_.borrow(), space_.borrow(), space_.borrow()};
  if (isZeroedFirst(user_matrix_.get(), definition_.solver.solver)) SUNMatZero(user_matrix_.get());
  checkStatus(ode_.jacobian(at_.t, at_.y, at_.f, user_matrix_.get(),
                            ode_.rhsData(definition_.user_data), work[0], work[1], work[2]),
              "the Jacobian function", ARK_LSETUP_FAIL, ARK_CONV_FAILURE);
  if (!readable_) return true;
  reader_.read(user_matrix_.get(), entries_);
  const auto entry = entries_.findNonFinite();
  if (!entry || audit_.excusesState()) return !entry;
  failRecoverably(ARK_CONV_FAILURE, "entry (%u, %u) of the Jacobian is not finite", entry->row,
                  entry->column);
}

// Whether differences go into the matrix. Once products have taken over, the user's matrix is all
// that the solver needs, as it is in ARKODE.
bool OdeJacobian::coloursMatrix() const {
  if (!readable_ || !hasMatrixFunction()) return readable_;
  return source_ == Source::kPattern || (source_ == Source::kUserMatrix && explicit_ != nullptr);
}

void OdeJacobian::fillMatrix() {
  if (!readable_ && !user_matrix_) return;
  ++counters_.jacobian_evals;
  if (hasMatrixFunction() && source_ != Source::kPattern && !callUsersMatrix()) {
    source_ = Source::kPattern;
  }
  if (!readable_) return;
  const bool from_user = hasMatrixFunction() && source_ != Source::kPattern;
  if (!from_user) entries_.clear(space_.size());
  if (coloursMatrix()) {
    if (!coloured_)
      coloured_.emplace(user_matrix_ ? user_matrix_.get() : definition_.solver.matrix);
    const auto rest = [&](N_Vector y, N_Vector out) {
      from_user ? probeExplicit(y, out) : probe(y, out);
    };
    if (!coloured_->addTo(differences_, {rest, from_user ? explicit_ : value()}, entries_)) {
      readable_ = false;
      source_ = Source::kDifferences;
      entries_ = {};
      return coloured_.reset();
    }
  }
  matrix_.assign(entries_);
}

// Takes the next best Jacobian. False if none would be better.
bool OdeJacobian::takeNextSource() {
  if (source_ == Source::kDifferences) return false;
  if (assembled() != nullptr && coloursMatrix() && coloured_->searchEverywhere()) return true;
  if (source_ == Source::kPattern && coloured_->wasComplete()) return false;
  if (source_ == Source::kUserMatrix) {
    // What was learnt of the explicit part says nothing about the sum.
    coloured_.emplace(user_matrix_ ? user_matrix_.get() : definition_.solver.matrix);
  }
  source_ = firstAvailable(static_cast<Source>(static_cast<int>(source_) + 1));
  ++counters_.rough_jacobians;
  return true;
}

// Whether the audit has changed something, so that the Jacobian must be computed again.
bool OdeJacobian::isMended() {
  using Use = Differences::Use;
  const auto whole = [this](N_Vector y, N_Vector out) { probe(y, out); };
  const auto part = [this](N_Vector y, N_Vector out) { probeExplicit(y, out); };
  const auto derivative = [this](N_Vector x, N_Vector out) { apply(x, out); };
  const Differences::Function f{whole, value()};
  const Use use = !usesDifferences()  ? Use::kTests
                  : productsCallRhs() ? Use::kProducts
                                      : Use::kColumns;
  const Differences::Function differenced =
      usesUsers() ? Differences::Function{part, explicit_} : f;
  return audit_.appliesRemedy(
      {f, derivative, use, differenced, use == Use::kColumns && coloured_->hasLearntPattern()},
      [this] { return coloured_->searchAgain(); }, [this] { return takeNextSource(); });
}

void OdeJacobian::update(double step_guess, Accuracy accuracy) {
  // With a mass matrix f is not the slope of y.
  differences_.moveTo(at_.y, at_.weights, step_guess,
                      ode_.mass.solver == nullptr && !definition_.id ? value() : nullptr, accuracy);
  product_tested_ = false;
  if (audit_.beginUpdate()) {
    source_ = firstAvailable(Source::kUserMatrix);
    // What f saves may have been the same at both states by chance.
    if (product_reads_saved_data_ == false) product_reads_saved_data_.reset();
  }
  do {
    fillMatrix();
  } while (isMended());
  if (productsCallRhs()) recordProducts();
}

// The engines ask for these often, and they hold until the next update.
void OdeJacobian::recordProducts() {
  noise_of_quotient_ = differences_.noise();
  cost_of_quotient_ = differences_.productCost();
}

double OdeJacobian::updateCost() const {
  if (!readable_) return 1;
  // Each entry is written, read and sorted into the matrix.
  constexpr double kPassesOverEntries = 3;
  const double assembly = kPassesOverEntries * cost::kIndexedEntry *
                          static_cast<double>(entries_.nonzeros()) / cost::callback(space_.size());
  const double function = hasMatrixFunction() && source_ != Source::kPattern ? 1 : 0;
  const std::size_t colours = coloured_ && coloursMatrix() ? coloured_->colours() : 0;
  return assembly + function + static_cast<double>(colours);
}

bool OdeJacobian::productsCallRhs() const { return assembled() == nullptr && usesDifferences(); }

void OdeJacobian::applyDifferences(N_Vector x, double norm, N_Vector out) {
  const auto whole = [this](N_Vector y, N_Vector value) { probe(y, value); };
  differences_.product({whole, value()}, x, norm, out);
}

void OdeJacobian::applyUsers(N_Vector x, double norm, N_Vector out) {
  const Vector work = space_.borrow();
  if (ode_.jacobian_product != nullptr) {
    revisitPointForSolve();
    if (ode_.jacobian_product_setup != nullptr && !product_set_up_) {
      ++counters_.jacobian_product_setups;
      checkStatus(ode_.jacobian_product_setup(at_.t, at_.y, at_.f, definition_.user_data),
                  "the set-up of J v", ARK_LSETUP_FAIL, ARK_CONV_FAILURE);
      product_set_up_ = true;
    }
    checkStatus(ode_.jacobian_product(x, out, at_.t, at_.y, at_.f, definition_.user_data, work),
                "the product J v", ARK_LSOLVE_FAIL, ARK_CONV_FAILURE);
  } else if (readable_) {
    matrix_.multiply(VectorSpace::data(x), VectorSpace::data(out), space_.threads());
  } else if (SUNMatMatvec(user_matrix_.get(), x, out) != 0) {
    fail(ARK_LSOLVE_FAIL, "SUNMatMatvec failed on the Jacobian");
  }
  const bool first = !std::exchange(product_tested_, true);
  if ((first || differences_.testsEachProduct()) && !std::isfinite(space_.norm(out, at_.weights)) &&
      std::isfinite(space_.norm(x, at_.weights))) {
    if (!audit_.excusesState()) {
      failRecoverably(ARK_CONV_FAILURE, "the Jacobian's product J v is not finite");
    }
    source_ = Source::kDifferences;
    recordProducts();
    return applyDifferences(x, norm, out);
  }
  if (explicit_ == nullptr) return;
  const auto part = [this](N_Vector y, N_Vector value) { probeExplicit(y, value); };
  differences_.product({part, explicit_}, x, norm, work);
  space_.add(1, work, out);
}

void OdeJacobian::applyKnowingNorm(N_Vector x, double norm, N_Vector out) {
  ++counters_.jacobian_products;
  if (source_ == Source::kDifferences) {
    applyDifferences(x, norm, out);
  } else if (source_ == Source::kUserProduct) {
    applyUsers(x, norm, out);
  } else {
    matrix_.multiply(VectorSpace::data(x), VectorSpace::data(out), space_.threads());
  }
}

const AssembledMatrix* OdeJacobian::assembled() const {
  return source_ == Source::kUserMatrix || source_ == Source::kPattern ? matrix() : nullptr;
}

SUNMatrix OdeJacobian::asUsersMatrix() {
  if (user_matrix_ || !readable_ || definition_.solver.matrix == nullptr) return user_matrix_.get();
  if (!exported_) exported_ = cloneOf(definition_.solver.matrix);
  writeMatrix(entries_, exported_.get());
  return exported_.get();
}

double OdeJacobian::cost() const {
  if (assembled() != nullptr) return matrix_.productCost();
  return productsCallRhs() ? cost_of_quotient_ : cost::callback(space_.size());
}

}  // namespace exprb
