#pragma once

#include <array>
#include <vector>

#include "linalg/matrix/fused_pass.hpp"
#include "phi/phi_engine.hpp"

namespace exprb {

// One step of a three-term recurrence in a single pass over memory, with c = 1 or -1:
//
//   older = a L newer + b newer + c older + sum_i w_i forcing_i,
//   sum_o += older * (its coefficient) + newer * (its coefficient).
//
// Forcing that is zero but for a few rows, as boundary data are, is packed and costs little.
class ChebyshevSweep {
 public:
  struct Step {
    double a;
    double b;
    double c;
    std::array<double, kMaxForcingTerms> w;
    std::array<FusedPass::Sum, kMaxPhiOutputs> sums;
    std::size_t sum_count;
    bool measure;
  };

  ChebyshevSweep(VectorSpace& space, const LinearSystem& system) : space_(space), system_(system) {}

  // Null terms are zero.
  void setForcing(Span<const N_Vector> forcing);
  // Returns this process's part of the new vector's weighted squares, if it is measured.
  double run(const Step& step, N_Vector newer, N_Vector older);

 private:
  std::size_t length() const { return space_.arrayLength(); }
  bool markIfSparse(const double* term);
  void pack();
  void addPacked(const Step& step, std::size_t begin, std::size_t end, double* older) const;

  VectorSpace& space_;
  const LinearSystem& system_;
  Span<const N_Vector> forcing_;
  std::array<bool, kMaxForcingTerms> sparse_{};
  std::vector<unsigned char> marks_;
  std::vector<Index> rows_;
  std::vector<std::size_t> chunk_start_;  // Into rows_.
  std::vector<double> packed_;            // Term by term.
};

}  // namespace exprb
