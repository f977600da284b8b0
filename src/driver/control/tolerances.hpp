#pragma once

#include "linalg/vector/vector_space.hpp"

namespace exprb {

// The user's accuracy request, as the weights 1 / (relative |y| + absolute) of every norm.
class Tolerances {
 public:
  void setScalar(double relative, double absolute);
  void setVector(double relative, N_Vector absolute);
  void setFunction(ARKEwtFn function);
  void setRelative(double relative);

  // Lets the user's function carry vector tolerances over to the layout of model.
  void resize(ARKVecResizeFn resize, N_Vector model, void* resize_data);

  // Until the user sets any, the tolerances are ARKODE's. With fixed steps they are tighter: they
  // then bound the engine's error alone, of which such a user has no reason to think.
  void chooseDefaults(bool fixed_steps);

  // Whether y may be zero where the absolute tolerance is. ARKODE lets it in fixed explicit steps.
  void allowZeros(bool allowed) { allows_zeros_ = allowed; }

  void computeWeights(const VectorSpace& space, N_Vector y, void* user_data, N_Vector out) const;

  double relative() const { return relative_; }
  double absolute() const { return absolute_; }
  bool isScalar() const { return function_ == nullptr && !absolute_vector_; }

 private:
  static constexpr double kDefaultRelative = 1e-4;
  static constexpr double kDefaultAbsolute = 1e-9;

  double relative_ = kDefaultRelative;
  double absolute_ = kDefaultAbsolute;
  Owned<N_Vector> absolute_vector_;
  ARKEwtFn function_ = nullptr;
  bool set_by_user_ = false;
  bool allows_zeros_ = false;
};

}  // namespace exprb
