#pragma once

// exprb beside CVODE on one member, both against a reference.

#include <string>

#include "families/program.hpp"

namespace exprb::test {

inline constexpr std::array kTolerances = {1e-3, 1e-6, 1e-9};

// Errors are in tolerances, atol + rtol max|y|, in the member's units.
struct Comparison {
  // Success, with an error over 100 tolerances and 10 times CVODE's, beyond the reference's doubt.
  bool wrong() const;
  // A failure or a stall where CVODE succeeds, with an error that is not itself wrong.
  bool fallsShort() const;
  std::string describe() const;

  Outcome exprb;
  Outcome cvode;
  double error = 0;
  double cvode_error = 0;
  double doubt = 0;  // The distance between the reference and a second, coarser one.
};

class Trial {
 public:
  // The reference and CVODE's outcomes are kept in the folder, unless it is empty.
  explicit Trial(std::uint32_t seed, std::size_t refinement = 1, std::string cache_folder = "");

  const Member& member() const { return member_; }
  // False if there is no exact solution and CVODE fails at the tightest tolerances.
  bool hasReference() const { return reference_.succeeded && second_reference_.succeeded; }

  // Sets the limit on the calls of f itself.
  Comparison compare(Setting setting) const;

 private:
  Outcome referenceAt(double tolerance) const;
  Outcome cached(const std::string& name, const std::function<Outcome()>& compute) const;
  double errorOf(const Outcome& outcome, double tolerance) const;

  Member member_;
  std::string cache_prefix_;
  Outcome reference_;
  Outcome second_reference_;
};

}  // namespace exprb::test
