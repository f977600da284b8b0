#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engines/matrices.hpp"
#include "linalg/solver/constant_mass.hpp"
#include "phi/engine_selector.hpp"
#include "support/objects.hpp"

namespace exprb::test {

// A request by value. An empty term of the forcing is a null one.
struct Question {
  double step = 1;
  std::vector<Values> forcing;
  std::vector<double> thetas;
  double tolerance = 0;
  bool for_output = false;
};

// One vector for each theta; none if the engine reported that it could not answer.
using Answer = std::vector<Values>;

// A linear system to put questions to the engines about.
class Trial final : private ShiftedSource, private LinearOperator {
 public:
  explicit Trial(const SparseMatrix& l, std::optional<SparseMatrix> mass = {});

  VectorSpace& space() { return space_; }
  const LinearSystem& system() const { return system_; }
  WorkCounters& counters() { return counters_; }

  void setMatrix(const SparseMatrix& l);
  void setWeights(const Values& weights);
  void nextStep() { ++system_.attempt; }
  void declareMassSingular() { system_.singular_mass = true; }
  void hideEntries() { hidden_ = true; }

  Answer ask(PhiEngine& engine, const Question& question);
  // The engine lives on to the next question, as it does from step to step.
  // Without a kind, the selector chooses.
  Answer ask(std::optional<EngineKind> kind, const Question& question);

  // Why the selector gave no answer to the last question.
  const std::string& complaint() const { return complaint_; }

  // Smooth, rough and boundary terms, with a tolerance of so many digits of the answer.
  Question randomQuestion(Dice& dice, double digits, double step);

  // The largest error, in units of the tolerance plus the rounding of the answer's terms.
  double miss(const Question& question, const Answer& answer, const Answer& exact);

 private:
  template <typename Solve>
  Answer answer(const Question& question, Solve solve);
  double normOf(const Values& x) const;

  void apply(N_Vector x, N_Vector out) override;
  const AssembledMatrix* assembled() const override { return hidden_ ? nullptr : &matrix_; }
  double cost() const override { return matrix_.productCost(); }
  LinearOperator& jacobian() override { return *this; }
  MassOperator* mass() override { return mass_ ? &*mass_ : nullptr; }
  const AssembledMatrix* matrixToFactor() const override { return &matrix_; }
  SolvePoint& point() override { return point_; }
  void* userData() const override { return nullptr; }

  TestVector weights_;
  VectorSpace space_;
  WorkCounters counters_;
  AssembledMatrix matrix_;
  bool hidden_ = false;
  std::string complaint_;
  std::optional<SparseMatrix> mass_entries_;
  std::optional<ConstantMass> mass_;
  SolvePoint point_;
  SolverDefinition no_solver_;
  ShiftedSolver solver_;
  LinearSystem system_;
  std::array<EngineSettings, kEngineNames.size() + 1> settings_;
  std::array<std::optional<EngineSelector>, kEngineNames.size() + 1> selectors_;
};

}  // namespace exprb::test
