#include "problem/boundary_value/boundary_reaction.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "support/limits.hpp"

namespace exprb {
namespace {

// Difference formulas of fourth order allow an increment this large, at which rounding is small
// enough for one difference to be taken of another.
constexpr double kRelativeIncrement = 5e-3;

// Where a column, or a group of columns, has its largest entry.
struct Peak {
  double size = 0;
  std::size_t row = 0;
};

std::vector<Peak> peaksOf(const SparseMatrix& matrix, std::size_t columns_per_group) {
  std::vector<Peak> peaks(matrix.columns / columns_per_group);
  matrix.forEach([&](Index i, Index j, Index at) {
    Peak& peak = peaks[j / columns_per_group];
    if (std::abs(matrix.value[at]) > peak.size) peak = {std::abs(matrix.value[at]), i};
  });
  return peaks;
}

// The sum of a row, and of its magnitudes.
std::pair<double, double> rowSums(const SparseMatrix& matrix, std::size_t row) {
  std::pair<double, double> sums;
  for (Index at = matrix.row_start[row]; at < matrix.row_start[row + 1]; ++at) {
    sums.first += matrix.value[at];
    sums.second += std::abs(matrix.value[at]);
  }
  return sums;
}

// Dirichlet values enter a row as the missing neighbour would, so that A0 and C together take a
// constant to about zero; Neumann and Robin data enter with a weight that is far smaller. So do
// values at the far end of a stretched element, but these keep their weight in the mass matrix.
bool takesDirichletValues(const IbvpDefinition& definition, std::size_t row) {
  constexpr double kLeastPart = 0.05;
  const auto [outer, outer_size] = rowSums(*definition.boundary.c.matrix, row);
  const auto [inner, inner_size] = rowSums(*definition.a0.matrix, row);
  if (std::abs(inner + outer) > 0.5 * outer_size) return false;
  const auto& d = definition.boundary.d;
  return outer_size >= kLeastPart * inner_size ||
         (d && definition.mass &&
          rowSums(*d, row).second >= kLeastPart * rowSums(*definition.mass, row).second);
}

std::vector<BoundaryCondition> assumeDirichlet(const IbvpDefinition& definition) {
  const auto& c = definition.boundary.c.matrix;
  const auto& a0 = definition.a0.matrix;
  const char* const advice = "call ExpRBStepSetBoundaryConditions";
  if (!c || !a0) fail(ARK_ILL_INPUT, "this method must know the kind of boundary: %s", advice);
  const std::vector<Peak> columns = peaksOf(*c, 1);
  for (std::size_t j = 0; j < columns.size(); ++j) {
    if (columns[j].size > 0 && !takesDirichletValues(definition, columns[j].row)) {
      fail(ARK_ILL_INPUT, "entry %zu of g does not look like a Dirichlet value: %s", j, advice);
    }
  }
  // A species may not diffuse, and a node of a triangle may reach its neighbours through D alone.
  const std::size_t s = definition.reaction.species;
  const std::vector<Peak> through_c = peaksOf(*c, s);
  const std::vector<Peak> through_d = peaksOf(definition.boundary.d.value_or(*c), s);
  std::vector<BoundaryCondition> conditions;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    const Peak& peak = through_c[j / s].size > 0 ? through_c[j / s] : through_d[j / s];
    conditions.push_back({1, 0, peak.row / s * s + j % s, 0});
  }
  return conditions;
}

double largestMagnitude(const std::vector<double>& values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

}  // namespace

BoundaryReaction::BoundaryReaction(VectorSpace& space, VectorSpace& boundary_space,
                                   const IbvpDefinition& definition, Reaction& reaction)
    : space_(space),
      boundary_space_(boundary_space),
      reaction_(reaction),
      conditions_(definition.boundary.conditions) {
  if (!space.addressable() || !boundary_space.addressable()) {
    fail(ARK_ILL_INPUT, "r and e can only be worked out on serial vectors in host memory");
  }
  if (boundary_space.size() % reaction.species() != 0) {
    fail(ARK_ILL_INPUT, "g must hold all %zu species at each boundary point", reaction.species());
  }
  if (conditions_.empty()) conditions_ = assumeDirichlet(definition);
  reads_state_ =
      std::any_of(conditions_.begin(), conditions_.end(),
                  [](const BoundaryCondition& condition) { return condition.beta != 0; });
  groupIntoPasses();
}

void BoundaryReaction::groupIntoPasses() {
  const std::size_t s = reaction_.species();
  std::map<std::size_t, std::size_t> visitors;
  for (std::size_t first = 0; first < conditions_.size(); first += s) {
    const std::size_t node = conditions_[first].nearest / s;
    const std::size_t pass = visitors[node]++;
    passes_.resize(std::max(passes_.size(), pass + 1));
    for (std::size_t j = first; j < first + s; ++j) {
      if (conditions_[j].nearest != node * s + (j - first)) {
        fail(ARK_ILL_INPUT, "entries %zu to %zu of g must be the species of one node", first,
             first + s - 1);
      }
      passes_[pass].push_back(j);
    }
  }
}

// Solves alpha u + beta u_n = g together with u = nearest + distance u_n.
void BoundaryReaction::takeTrace(N_Vector g, N_Vector field, Trace& trace) const {
  trace.field = field;
  trace.value.resize(conditions_.size());
  trace.normal.resize(conditions_.size());
  for (std::size_t j = 0; j < conditions_.size(); ++j) {
    const auto& [alpha, beta, nearest, distance] = conditions_[j];
    const double datum = VectorSpace::data(g)[j];
    const double inside = VectorSpace::data(field)[nearest];
    const double divisor = alpha * distance + beta;
    trace.normal[j] = divisor != 0 ? (datum - alpha * inside) / divisor : 0;
    trace.value[j] = beta == 0 ? datum / alpha : inside + distance * trace.normal[j];
  }
}

void BoundaryReaction::addPsi(bool second, double weight, double along_normal, bool normal_part,
                              double* out) {
  const Vector u = space_.borrow();
  const Vector v = second ? space_.borrow() : Vector();
  const Vector psi = space_.borrow();
  space_.copy(u_.field, u);
  if (second) space_.copy(v_.field, v);
  for (const std::vector<std::size_t>& pass : passes_) {
    for (const std::size_t j : pass) {
      const std::size_t i = conditions_[j].nearest;
      VectorSpace::data(u)[i] = u_.value[j] + along_normal * u_.normal[j];
      if (second) VectorSpace::data(v)[i] = v_.value[j] + along_normal * v_.normal[j];
    }
    second ? reaction_.secondDerivative(u, v, psi) : reaction_.evaluate(u, psi);
    for (const std::size_t j : pass) {
      const BoundaryCondition& condition = conditions_[j];
      out[j] += weight * (normal_part ? condition.beta : condition.alpha) *
                VectorSpace::data(psi)[condition.nearest];
    }
  }
}

void BoundaryReaction::applyOperator(bool second, N_Vector out) {
  boundary_space_.fill(0, out);
  addPsi(second, 1, 0, false, VectorSpace::data(out));
  if (!reads_state_) return;
  // The distance over which a field changes by about its own size.
  const auto length = [](const Trace& trace) {
    const double steepness = largestMagnitude(trace.normal);
    const double size = std::max(largestMagnitude(trace.value), N_VMaxNorm(trace.field));
    return steepness == 0 ? kInfinity : size > 0 ? size / steepness : 1;
  };
  const double h = kRelativeIncrement * std::min(length(u_), second ? length(v_) : kInfinity);
  if (h == kInfinity) return;
  for (const auto& [offset, weight] : {std::pair{1, 8}, {-1, -8}, {2, -1}, {-2, 1}}) {
    addPsi(second, weight / (12 * h), offset * h, true, VectorSpace::data(out));
  }
}

void BoundaryReaction::evaluate(N_Vector g, N_Vector state, N_Vector out) {
  takeTrace(g, state, u_);
  applyOperator(false, out);
}

void BoundaryReaction::curvature(N_Vector g, N_Vector g_slope, N_Vector state, N_Vector velocity,
                                 double step, N_Vector out) {
  if (reaction_.hasSecondDerivative()) {
    takeTrace(g, state, u_);
    takeTrace(g_slope, velocity, v_);
    return applyOperator(true, out);
  }
  // r acts through step^2 r, so differences across a tenth of the step lose nothing to rounding.
  const double h = step / 10;
  const Vector moved_g = boundary_space_.borrow();
  const Vector moved_state = space_.borrow();
  const Vector sample = boundary_space_.borrow();
  boundary_space_.fill(0, out);
  for (const auto& [offset, weight] : {std::pair{0, -30}, {1, 16}, {-1, 16}, {2, -1}, {-2, -1}}) {
    boundary_space_.linearSum(1, g, offset * h, g_slope, moved_g);
    space_.linearSum(1, state, offset * h, velocity, moved_state);
    evaluate(moved_g, moved_state, sample);
    boundary_space_.add(weight / (12 * h * h), sample, out);
  }
}

}  // namespace exprb
