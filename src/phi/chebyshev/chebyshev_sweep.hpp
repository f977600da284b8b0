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
// Vectors without one host array take a linear combination for each line instead.
class ChebyshevSweep {
 public:
  struct Sum {
    N_Vector sum;
    bool keep;  // Otherwise it starts from zero.
    double of_newer;
    double of_older;
  };
  struct Step {
    double a;
    double b;
    double c;
    std::array<double, kMaxForcingTerms> w;
    std::array<Sum, kMaxPhiOutputs> sums;
    std::size_t sum_count;
    bool measure;
  };

  ChebyshevSweep(VectorSpace& space, const LinearSystem& system) : space_(space), system_(system) {}

  // Null terms are zero. Returns the norm of the first vector of the recurrence.
  double start(N_Vector first, Span<const N_Vector> forcing);
  void run(const Step& step, N_Vector newer, N_Vector older);
  // The larger norm of the last two vectors, whose steps must have been measured. One reduction.
  double measure(N_Vector newer, N_Vector older);

 private:
  std::size_t length() const { return space_.arrayLength(); }
  bool isFused() const { return space_.onHost() || system_.l->assembled() != nullptr; }
  void runOnVectors(const Step& step, N_Vector newer, N_Vector older);
  double runOnArrays(const Step& step, N_Vector newer, N_Vector older);
  bool markIfSparse(const double* term);
  void pack();
  void addPacked(const Step& step, std::size_t begin, std::size_t end, double* older) const;

  VectorSpace& space_;
  const LinearSystem& system_;
  Span<const N_Vector> forcing_;
  std::array<double, 2> squares_{};  // This process's part, for the last two vectors.
  // Without arrays: the norms of the first vector and the forcing, and about that of the newest.
  std::array<double, kMaxForcingTerms + 1> norms_{};
  double size_ = 0;
  std::array<bool, kMaxForcingTerms> sparse_{};
  std::vector<unsigned char> marks_;
  std::vector<Index> rows_;
  std::vector<std::size_t> chunk_start_;  // Into rows_.
  std::vector<double> packed_;            // Term by term.
};

}  // namespace exprb
