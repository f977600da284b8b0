#pragma once

#include <vector>

#include "problem/jacobian/jacobian_audit.hpp"
#include "problem/problem_definition.hpp"
#include "support/work_counters.hpp"

namespace exprb {

// The pointwise term Psi, and its derivative at one state: a diagonal, or a block for each node.
// The derivative comes from differences if the user gives none, or one that does not fit Psi.
class Reaction {
 public:
  Reaction(VectorSpace& space, const ReactionDefinition& definition, void* const& user_data,
           WorkCounters& counters, const Owned<N_Vector>* constraints);

  bool present() const { return definition_.value != nullptr; }
  std::size_t species() const { return definition_.species; }
  void evaluate(N_Vector u, N_Vector out);
  bool hasSecondDerivative() const { return definition_.second_derivative != nullptr; }
  // out = Psi''(u)(v, v).
  void secondDerivative(N_Vector u, N_Vector v, N_Vector out) const;

  // u moves into the domain if Domain::evaluate demands it.
  void linearise(N_Vector u, N_Vector weights, double step_guess);
  N_Vector value() const { return value_; }
  // Null for blocks.
  N_Vector diagonal() const { return diagonal_; }
  // Row by row, with species() entries in each.
  const double* blocks() const { return blocks_.data(); }
  // out = Psi' x.
  void apply(N_Vector x, N_Vector out) const;

  // Calls visit(row, column, value) for the entries of Psi', which must be on the host.
  template <typename Visitor>
  void forEach(Index row, const Visitor& visit) const {
    const auto s = static_cast<Index>(species());
    const double* entries = diagonal_ != nullptr ? VectorSpace::data(diagonal_) : blocks_.data();
    const Index first = row - row % s;
    for (Index j = 0; j < s; ++j) visit(row, first + j, entries[std::size_t{row} * s + j]);
  }

 private:
  void call(N_Vector u, N_Vector out);
  bool askUser(N_Vector u);
  void differentiate(const Differences::Function& psi);

  VectorSpace& space_;
  const ReactionDefinition& definition_;
  void* const& user_data_;
  WorkCounters& counters_;
  Domain domain_;
  Differences differences_;
  JacobianAudit audit_{differences_};
  bool from_user_ = false;
  N_Vector weights_ = nullptr;
  Vector value_;
  Vector diagonal_;
  std::vector<double> blocks_;
};

}  // namespace exprb
