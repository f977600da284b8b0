#pragma once

#include <vector>

#include "grid/local_terms.hpp"

namespace exprb {

// A reaction or a diffusivity at all nodes, and its derivatives with respect to the species. They
// take one more call at each node for each species.
class NodeFunction {
 public:
  // terms and nodes must outlive it. name is for messages.
  NodeFunction(ExpRBLocalFn function, const char* name, const LocalTerms& terms,
               const std::vector<Box::Point>& nodes);

  void evaluate(const double* u);
  // At the u of the last evaluation.
  void differentiate(const double* u, const double* increments);

  // Both are laid out like u. slopes(j) holds the derivatives with respect to species j.
  const double* values() const { return values_.data(); }
  const double* slopes(std::size_t j) const { return &slopes_[j * values_.size()]; }
  // Species i, and all that value i has depended on at any node so far.
  const std::vector<std::size_t>& inputsOf(std::size_t i) const { return inputs_[i]; }

 private:
  void findMoreInputs();

  ExpRBLocalFn function_;
  const char* name_;
  const LocalTerms& terms_;
  const std::vector<Box::Point>& nodes_;
  std::size_t species_;
  std::vector<double> values_, slopes_;
  std::vector<std::vector<std::size_t>> inputs_;
  LocalDifferences differences_;
};

}  // namespace exprb
