#pragma once

#include <optional>
#include <vector>

#include "linalg/solver/constant_mass.hpp"
#include "problem/boundary_value/reaction.hpp"

namespace exprb {

// L = A0 + M Psi', assembled where A0 is a matrix.
class IbvpJacobian final : public LinearOperator {
 public:
  IbvpJacobian(VectorSpace& space, const IbvpDefinition& definition, void* const& user_data,
               const Reaction& reaction, WorkCounters& counters);

  // Follows the reaction to its current state.
  void update();
  void applyA0(N_Vector x, N_Vector out);
  MassOperator* mass() { return mass_ ? &*mass_ : nullptr; }
  // x = M x.
  void multiplyByMass(N_Vector x);

  void apply(N_Vector x, N_Vector out) override;
  N_Vector applyExceptDiagonal(N_Vector x, N_Vector out) override;
  const AssembledMatrix* assembled() const override;
  void countProduct() override { ++counters_.jacobian_products; }
  double cost() const override;

 private:
  bool onlyDiagonalVaries() const { return reaction_.diagonal() != nullptr && !mass_; }
  void assemble();
  void reserveCouplings();
  void placeBlocks();
  bool updateBlocks();

  VectorSpace& space_;
  const IbvpDefinition& definition_;
  void* const& user_data_;
  const Reaction& reaction_;
  WorkCounters& counters_;
  std::optional<ConstantMass> mass_;
  AssembledMatrix matrix_;
  AlignedArray a0_diagonal_;
  SparseMatrix entries_;

  // Where an entry of the blocks off their diagonals goes among the couplings, and A0's entry
  // there.
  struct Place {
    std::size_t in_blocks;
    std::size_t in_couplings;
    double a0;
  };
  std::vector<Place> places_;
  std::vector<std::size_t> unplaced_;  // Those that have been zero so far.
  long placed_pattern_ = -1;
};

}  // namespace exprb
