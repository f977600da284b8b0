#pragma once

// Arithmetic on host arrays of length n. out may be any input, unless stated.

#include <cstddef>

namespace exprb::host {

void fill(std::size_t n, double value, double* out);
void scale(std::size_t n, double a, const double* x, double* out);
void linearSum(std::size_t n, double a, const double* x, double b, const double* y, double* out);
void multiply(std::size_t n, const double* x, const double* y, double* out);
void abs(std::size_t n, const double* x, double* out);
void invert(std::size_t n, const double* x, double* out);
// out = 1 / (relative |y| + absolute). Returns how many entries are not positive and finite.
double errorWeights(std::size_t n, double relative, double absolute, const double* y, double* out);

// Entries [begin, end) of out = sum of c[i] x[i]. out may be x[0], and no other.
void combine(std::size_t begin, std::size_t end, std::size_t count, const double* c,
             const double* const* x, double* out);

double dot(std::size_t n, const double* x, const double* y);
double weightedSquares(std::size_t n, const double* x, const double* weights);
std::size_t countNonzeros(std::size_t n, const double* x);

}  // namespace exprb::host
