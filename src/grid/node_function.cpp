#include "grid/node_function.hpp"

#include "linalg/vector/host_kernels.hpp"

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
      moved_(values_.size()),
      differences_(species_, species_) {
  for (std::size_t i = 0; i < species_; ++i) inputs_.push_back({i});
}

void NodeFunction::evaluate(const double* u) {
  checkRhsStatus(terms_.callAtAll(function_, nodes_, u, values_.data()), name_);
}

void NodeFunction::differentiate(const double* u, const double* increments) {
  bool known = true;
  for (std::size_t j = 0; j < species_ && known; ++j)
    known = differentiateOutwards(j, u, increments);
  if (!known) differentiateNodeByNode(u, increments);
  findMoreInputs();
}

// Moves species j away from zero at all nodes. False if the function refuses that anywhere.
bool NodeFunction::differentiateOutwards(std::size_t j, const double* u, const double* increments) {
  const std::size_t size = values_.size();
  double* slopes = &slopes_[j * size];
  std::copy_n(u, size, moved_.begin());
  for (std::size_t k = j; k < size; k += species_)
    moved_[k] += u[k] < 0 ? -increments[k] : increments[k];
  if (const int status = terms_.callAtAll(function_, nodes_, moved_.data(), slopes)) {
    if (status < 0) checkRhsStatus(status, name_);
    return false;
  }
  for (std::size_t i = 0; i < species_; ++i) {
    for (std::size_t k = 0; k < size; k += species_)
      slopes[k + i] = (slopes[k + i] - values_[k + i]) / (moved_[k + j] - u[k + j]);
  }
  return std::isfinite(host::dot(size, slopes, slopes));
}

// The slower way, for a state on the edge of the function's domain.
void NodeFunction::differentiateNodeByNode(const double* u, const double* increments) {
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
