#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "linalg/matrix/sparse_matrix.hpp"
#include "problem/jacobian/differences.hpp"

namespace exprb {

// A Jacobian by differences. Columns that share no row get one colour and move together, so a band
// of width b costs b evaluations at any size. The matrix that the user attached only bounds the
// pattern. Where that bound needs many colours, one full evaluation finds the entries that are not
// zero, and later ones colour those alone.
class ColouredJacobian {
 public:
  // matrix is readable and square.
  explicit ColouredJacobian(SUNMatrix matrix);
  // For a dense matrix.
  explicit ColouredJacobian(std::size_t size) : size_(size) { boundByBand(size - 1, size - 1); }

  // Adds f'(y) to target.
  void addTo(VectorSpace& space, Differences& differences, const Differences::Function& f,
             SparseMatrix& target);

  // The calls of f in the next evaluation.
  std::size_t colours() const {
    return (search_next_ || !learnt_ ? bound_ : *learnt_).colours.size();
  }

  // Whether every entry may be other than zero, so that none can have been missed.
  bool unbounded() const { return !bound_.rows && std::min(lower_, upper_) + 1 >= size_; }
  // Whether rows were left out because each of their entries would need a colour.
  bool skipsDenseRows() const { return skips_dense_rows_; }

  // Makes the next evaluation a full one. False if the last was.
  bool searchAgain();
  // For a change to another function.
  void forget() { learnt_.reset(); }
  // Takes the whole band around a sparse pattern. False if that is no more, or far more.
  bool widenToBand();

 private:
  struct Pattern {
    std::optional<SparseMatrix> rows;  // Of each column. Empty: the band.
    std::vector<std::vector<Index>> colours;
  };
  class Evaluation;

  void boundByBand(std::size_t lower, std::size_t upper);
  Pattern colour(const std::vector<SparseMatrix::Entry>& entries) const;
  void learn(std::vector<SparseMatrix::Entry>& found);

  std::size_t size_;
  std::size_t lower_ = 0;
  std::size_t upper_ = 0;
  Pattern bound_;
  std::optional<Pattern> learnt_;
  bool worth_learning_ = true;
  bool search_next_ = true;
  bool searched_last_ = true;
  bool skips_dense_rows_ = false;
};

}  // namespace exprb
