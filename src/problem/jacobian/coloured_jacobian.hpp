#pragma once

#include <algorithm>
#include <limits>
#include <optional>

#include "problem/jacobian/pattern.hpp"

namespace exprb {

// A Jacobian by differences, at one call of f for each colour of its pattern. The matrix that the
// user attached only bounds the pattern. Where that bound needs many colours, a search finds the
// entries that are not zero, and later evaluations colour those alone.
//
// An entry can be zero at one state by chance or by rounding. So the caller tests each result, and
// has the search repeated if it fails. That costs at most what the bound would have.
class ColouredJacobian {
 public:
  static constexpr std::size_t kAnyNumber = std::numeric_limits<std::size_t>::max();

  // matrix is readable and square.
  explicit ColouredJacobian(SUNMatrix matrix);
  // For a pattern of which nothing is known.
  ColouredJacobian(std::size_t size, std::size_t most_colours);

  // Adds f'(y) to target. False if that would take more than the most colours.
  bool addTo(Differences& differences, const Differences::Function& f, SparseMatrix& target);
  // About the calls of f in the next evaluation.
  std::size_t colours() const { return (learnt_ ? *learnt_ : bound_).colours.size(); }

  // Whether the last evaluation took every entry, so that none can have been missed.
  bool wasComplete() const { return was_complete_; }
  bool hasLearntPattern() const { return learnt_.has_value(); }
  // Whether rows were left out because each of their entries would need a colour.
  bool skipsDenseRows() const { return skips_dense_rows_; }

  // Makes the next evaluation search. False if the last one did.
  bool searchAgain();
  // Makes it search outside a sparse bound too. False if there is none, or if that was tried.
  bool searchEverywhere();
  // For a change to another function.
  void forget() { learnt_.reset(); }

 private:
  class Evaluation;

  bool isBand() const { return bound_.rows.rows() == 0; }
  bool unbounded() const { return isBand() && std::min(lower_, upper_) + 1 >= size_; }
  void boundByBand(std::size_t lower, std::size_t upper);
  bool searchByBlocks(Differences& differences, const Differences::Function& f);
  void learn(EntryList& found);
  void evaluate(Differences& differences, const Differences::Function& f, Pattern& pattern,
                SparseMatrix& target);

  std::size_t size_;
  std::size_t most_colours_ = kAnyNumber;
  std::size_t lower_ = 0;
  std::size_t upper_ = 0;
  Pattern bound_;  // Without rows: the band.
  std::optional<Pattern> learnt_;
  bool worth_learning_ = true;
  bool search_next_ = true;
  bool searched_last_ = true;
  bool was_complete_ = false;
  bool leaves_bound_ = false;
  bool skips_dense_rows_ = false;
};

}  // namespace exprb
