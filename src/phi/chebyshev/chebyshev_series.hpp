#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "linalg/matrix/spectrum_bounds.hpp"

namespace exprb {

// Chebyshev polynomials in y = (z - centre) / focus, for the ellipse inscribed in a rectangle:
//
//   S_0 = 1,   S_1 = y,   S_(j+1) = 2 y S_j - sign S_(j-1).
//
// sign is 1 if the foci are real and -1 if they are imaginary, so the arithmetic is always real.
struct Ellipse {
  // The rectangle is first stretched to include 0, where the forcing's own eigenvalues lie.
  explicit Ellipse(const Rectangle& box);

  // About how many terms give exp(theta z) to this many digits.
  double degreeFor(double theta, double digits) const;
  // The factor by which S_j grows with each j on the ellipse.
  double growth() const { return std::max(1.0, (half_width + half_height) / focus); }
  // Whether the terms stay within the range of a double.
  bool manageable() const;

  double centre;
  double half_width;
  double half_height;
  double focus;
  double sign;
};

// The coefficients of theta^q phi_q(theta z) in the S_j, each to its own relative accuracy, since
// the vectors that they multiply can grow large.
void expandPhi(const Ellipse& ellipse, double theta, std::size_t q, std::vector<double>& series);

}  // namespace exprb
