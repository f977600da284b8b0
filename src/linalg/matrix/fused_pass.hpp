#pragma once

#include <array>
#include <cstddef>

#include "support/limits.hpp"

namespace exprb {

constexpr std::size_t kMaxDiagonals = 32;

// One pass over memory that does a step of a recurrence with a stencil, and uses its result:
//
//   out[i] = (a main[i] + b) x[i] + sum of weight array[i + offset]
//                                 + a sum of factors[i] x[i + offset],
//   sum[i] = keep sum[i] + of_x x[i] + of_out out[i]      for each of the sums.
//
// Entries beyond the ends of an array count as zero. Blocks of rows stay in registers throughout,
// which is about twice as fast as a loop for each line.
struct FusedPass {
  struct Term {
    double weight;
    const double* array;  // May be out, at offset 0.
    std::ptrdiff_t offset;
  };
  struct Varying {
    const double* factors;
    std::ptrdiff_t offset;
  };
  struct Sum {
    double* sum;
    bool keep;
    double of_x;
    double of_out;
  };

  // The lists are left unset, since clearing them would cost as much as a short pass.
  FusedPass(std::size_t length, const double* in, double* result)  // NOLINT(*-member-init)
      : size(static_cast<std::ptrdiff_t>(length)), x(in), out(result) {}

  void add(const Term& term) { terms[term_count++] = term; }
  void add(const Varying& diagonal) { varying[varying_count++] = diagonal; }
  void add(const Sum& sum) { sums[sum_count++] = sum; }

  // Returns the sum of (weights[i] out[i])^2 over these rows, or 0 without weights.
  double run(std::size_t begin, std::size_t end) const;

  std::ptrdiff_t size;
  const double* x;
  double* out;
  double a = 1;
  double b = 0;
  const double* main = nullptr;  // Null: zero.
  const double* weights = nullptr;
  std::size_t term_count = 0;
  std::size_t varying_count = 0;
  std::size_t sum_count = 0;
  std::array<Term, kMaxDiagonals + kMaxForcingTerms + 2> terms;
  std::array<Varying, kMaxDiagonals> varying;
  std::array<Sum, kMaxPhiOutputs> sums;
};

}  // namespace exprb
