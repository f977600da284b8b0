#include "driver/control/tolerances.hpp"

#include <utility>

namespace exprb {
namespace {

// Below the error of most fixed steps, and far enough above rounding for every engine.
constexpr double kFixedStepRelative = 1e-8;
constexpr double kFixedStepAbsolute = 1e-10;
// Stands for an absolute tolerance of zero. The square of its reciprocal is far from overflow.
constexpr double kLeastAbsolute = 1e-100;

[[noreturn]] void failOnWeights() {
  fail(ARK_ILL_INPUT,
       "an error weight is not positive and finite: the solution has an entry that is not finite, "
       "or is zero where the absolute tolerance is zero");
}

}  // namespace

void Tolerances::setScalar(double relative, double absolute) {
  relative_ = relative;
  absolute_ = absolute;
  absolute_vector_.reset();
  function_ = nullptr;
  set_by_user_ = true;
}

void Tolerances::setVector(double relative, N_Vector absolute) {
  Owned<N_Vector> copy = cloneOf(absolute);
  N_VScale(1, absolute, copy.get());
  setScalar(relative, 0);
  absolute_vector_ = std::move(copy);
}

void Tolerances::setFunction(ARKEwtFn function) {
  setScalar(relative_, absolute_);
  function_ = function;
}

void Tolerances::setRelative(double relative) {
  relative_ = relative;
  set_by_user_ = true;
}

void Tolerances::resize(ARKVecResizeFn resize, N_Vector model, void* resize_data) {
  if (resize == nullptr || !absolute_vector_) return;
  const int status = resize(absolute_vector_.get(), model, resize_data);
  if (status != 0) fail(ARK_MEM_FAIL, "the resize function returned %d", status);
}

void Tolerances::chooseDefaults(bool fixed_steps) {
  if (set_by_user_) return;
  relative_ = fixed_steps ? kFixedStepRelative : kDefaultRelative;
  absolute_ = fixed_steps ? kFixedStepAbsolute : kDefaultAbsolute;
}

void Tolerances::computeWeights(const VectorSpace& space, N_Vector y, void* user_data,
                                N_Vector out) const {
  const double least = allows_zeros_ ? kLeastAbsolute : 0;
  if (function_ != nullptr) {
    const int status = function_(y, out, user_data);
    if (status != 0) fail(ARK_ILL_INPUT, "the error weight function returned %d", status);
    if (!(N_VMin(out) > 0)) fail(ARK_ILL_INPUT, "the error weight function gave a weight <= 0");
  } else if (absolute_vector_) {
    if (!space.contains(absolute_vector_.get())) {
      fail(ARK_ILL_INPUT, "abstol has the length from before the resize; set the tolerances again");
    }
    N_VAbs(y, out);
    space.linearSum(relative_, out, 1, absolute_vector_.get(), out);
    if (!space.errorWeights(1, least, out, out)) failOnWeights();
  } else if (!space.errorWeights(relative_, absolute_ > 0 ? absolute_ : least, y, out)) {
    failOnWeights();
  }
}

}  // namespace exprb
