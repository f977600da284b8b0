#pragma once

// Reading and writing SUNDIALS' dense, band and sparse matrices. SUNDIALS' own sparse sum costs
// O(N^2), and its release builds check nothing, so both are done here.

#include <sundials/sundials_matrix.h>

#include <utility>
#include <vector>

#include "linalg/matrix/sparse_matrix.hpp"

namespace exprb {

// Whether the entries can be read: false for a user-defined or device matrix.
bool isReadable(SUNMatrix matrix);
SUNMatrix_ID kindOf(SUNMatrix matrix);
// The rows and columns of a readable matrix.
std::pair<sunindextype, sunindextype> shapeOf(SUNMatrix matrix);
// Whether it is readable, and has this many rows and columns.
bool isSquareOfSize(SUNMatrix matrix, std::size_t size);
// The diagonals below and above the main one that a dense or band matrix stores.
std::pair<std::size_t, std::size_t> halfWidthsOf(SUNMatrix matrix);
bool hasFiniteEntries(SUNMatrix matrix, const char* name);

// A tidy copy, without the stored zeros. Refuses (ARK_ILL_INPUT) a matrix that
// is not readable, is malformed, or holds an entry that is not finite; name is for the message.
SparseMatrix copyMatrix(SUNMatrix matrix, const char* name);

// Every position that a readable square matrix can store, and the diagonal, with zero values.
SparseMatrix patternOf(SUNMatrix matrix, const char* name);

// Reads a square matrix that a callback fills again and again. While its nonzeros stay where they
// were, that is a plain copy to known positions.
class MatrixReader {
 public:
  // name is for messages.
  explicit MatrixReader(const char* name) : name_(name) {}

  // Overwrites target, which is the same in each call, with the entries of source. Its pattern
  // only grows, so that a callback which drops its zeros causes no new analysis.
  void read(SUNMatrix source, SparseMatrix& target);

 private:
  bool hasKnownIndices(SUNMatrix source) const;
  bool copyByPositions(SUNMatrix source, SparseMatrix& target) const;
  void remember(SUNMatrix source, const SparseMatrix& target);

  const char* name_;
  // Of a sparse source, as last seen.
  std::vector<sunindextype> pointers_;
  std::vector<sunindextype> indices_;
  std::vector<Index> positions_;  // Of the target's entries in the source's array of values.
  std::size_t source_length_ = 0;
};

// Overwrites target with source; false if entries fell outside a band and were left out.
bool writeMatrix(const SparseMatrix& source, SUNMatrix target);

}  // namespace exprb
