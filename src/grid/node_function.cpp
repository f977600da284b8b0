#include "grid/node_function.hpp"

namespace exprb {

NodeFunction::NodeFunction(ExpRBLocalFn function, const char* name, const LocalTerms& terms,
                           const std::vector<Box::Point>& nodes)
    : function_(function),
      name_(name),
      terms_(terms),
      nodes_(nodes),
      species_(terms.problem.species.size()),
      values_(terms.problem.unknowns()),
      slopes_(species_ * values_.size()),
      differences_(species_, species_) {
  for (std::size_t i = 0; i < species_; ++i) inputs_.push_back({i});
}

void NodeFunction::evaluate(const double* u) {
  std::fill(values_.begin(), values_.end(), 0.0);
  for (std::size_t node = 0, first = 0; node < nodes_.size(); ++node, first += species_) {
    checkRhsStatus(
        function_(terms_.t, nodes_[node].data(), u + first, &values_[first], terms_.user_data),
        name_);
  }
}

void NodeFunction::differentiate(const double* u, const double* increments) {
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    const std::size_t first = node * species_;
    const auto f = [&](const double* moved, double* out) {
      terms_.call(function_, name_, nodes_[node], moved, out);
    };
    differences_.differentiate(f, u + first, &values_[first], increments + first,
                               [&](std::size_t i, std::size_t j, double slope) {
                                 slopes_[j * values_.size() + first + i] = slope;
                               });
  }
  findMoreInputs();
}

void NodeFunction::findMoreInputs() {
  for (std::size_t i = 0; i < species_; ++i) {
    for (std::size_t j = 0; j < species_; ++j) {
      if (std::find(inputs_[i].begin(), inputs_[i].end(), j) != inputs_[i].end()) continue;
      std::size_t k = i;
      while (k < values_.size() && slopes(j)[k] == 0) k += species_;
      if (k < values_.size()) inputs_[i].push_back(j);
    }
  }
}

}  // namespace exprb
