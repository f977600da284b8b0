#pragma once

#include <array>
#include <complex>
#include <cstddef>

#include "support/aligned_array.hpp"
#include "support/limits.hpp"
#include "support/simd.hpp"

namespace exprb {

// A complex number for each SIMD lane.
struct alignas(kCacheLine) LaneNumbers {
  void assign(double scale, const std::complex<double>* values, std::size_t count) {
    for (std::size_t lane = 0; lane < count; ++lane) {
      real[lane] = scale * values[lane].real();
      imaginary[lane] = scale * values[lane].imag();
    }
  }

  std::array<double, kMostLanes> real;
  std::array<double, kMostLanes> imaginary;
};

// In each lane, solves (pole M - L) X = sum_m terms[m].factor terms[m].values. Each output is the
// sum over the lanes of Re(weight X).
struct SweepJob {
  struct Term {
    LaneNumbers factor;
    const double* values;
  };
  struct Output {
    LaneNumbers weight;
    double* values;
  };

  LaneNumbers pole;
  std::array<Term, kMaxForcingTerms> terms;
  std::array<Output, kMaxPhiOutputs + 1> outputs;
  std::size_t term_count;
  std::size_t output_count;
  // The first sweep sets the outputs and measures lane 0 with these weights. The others, for which
  // this is null, add to the outputs.
  const double* norm_weights;
  bool factorise;  // Otherwise the factors are those of the last job with these poles.
};

// What a sweep finds in lane 0.
struct SweepResult {
  double squares = 0;  // The sum of |norm_weights X|^2.
  // Those with the other sign than the pole. If that is real, and L and M can be made symmetric,
  // each eigenvalue beyond it adds one, by Sylvester's law of inertia.
  std::size_t negative_pivots = 0;
};

}  // namespace exprb
