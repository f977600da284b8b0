#pragma once

#include "support/limits.hpp"

namespace exprb {

// Decides whether a claimed derivative of a curve g at 0 is wrong, from the quotients
//
//   Q(h) = (4 g(h) - g(2 h) - 3 g(0)) / (2 h)
//
// at ever shorter h, each half the last. The scale of g and its noise are not known beforehand,
// so the claim is held against the quotient with the least estimated error. All inputs are
// magnitudes: of one entry, or norms of a vector.
class SlopeTest {
 public:
  // The first h is half of this part of the scale of g's argument.
  static constexpr double kLongestIncrement = 1.0 / 64;

  struct Quotient {
    double h = 1;
    double size = 0;            // |Q(h)|
    double gap = 0;             // |Q(h) - claim|
    double change = kInfinity;  // |Q(h) - Q(2 h)|, plus the rounding of Q(h).
  };

  // Returns whether this quotient is the best so far. One that is not finite is passed over.
  bool add(const Quotient& quotient);

  // Whether some quotient has agreed with the claim, so that no more are needed.
  bool confirmed() const { return confirmed_; }
  bool refuted() const;

 private:
  double errorOf(const Quotient& quotient) const { return quotient.change + noise_ / quotient.h; }

  Quotient best_;
  double first_size_ = 0;
  double last_change_ = kInfinity;
  double noise_ = 0;  // In the values of g. Far above their rounding if digits cancel.
  int converging_ = 0;
  bool confirmed_ = false;
};

}  // namespace exprb
