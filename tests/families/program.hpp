#pragma once

// A member as an ordinary program: for ARKStep, built with the drop-in's flag, and for CVODE.

#include <array>
#include <string>

#include "families/member.hpp"

namespace exprb::test {

enum class Variant { kJacobian, kDifferences, kGmres };
inline constexpr std::array kVariants = {Variant::kJacobian, Variant::kDifferences,
                                         Variant::kGmres};
const char* nameOf(Variant variant);

struct Setting {
  Variant variant = Variant::kJacobian;
  double tolerance = 1e-6;  // rtol
  // A run has stalled after so many calls of f, or so much processor time.
  long most_calls = 100000;
  double most_seconds = HUGE_VAL;
  std::string engine = "auto";  // For exprb.
  double longest_step = 0;      // For CVODE; 0 is no limit.
};

struct Outcome {
  bool succeeded = false;
  bool stalled = false;
  std::string message;
  // At each output: y in the member's units. At each event: the same, and then t.
  Values record;
  double steps = 0;
  double calls = 0;  // Of f, those for differences included.
  double jacobians = 0;
  double engine_calls = 0;  // For CVODE, the linear solves.
  double seconds = 0;
};

Outcome runOnExprb(const Member& member, const Setting& setting);
Outcome runOnCvode(const Member& member, const Setting& setting);

}  // namespace exprb::test
