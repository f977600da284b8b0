#include "grid/grid_rhs.hpp"

#include <utility>

#include "grid/grid_matrices.hpp"

namespace exprb {

GridRhs::GridRhs(GridProblem problem, ExpRBSideFn g, ExpRBFieldFn h)
    : problem_(std::move(problem)),
      g_(g),
      h_(h),
      species_(problem_.species.size()),
      sampler_(problem_),
      terms_{problem_},
      side_flux_(terms_),
      g_values_(problem_.boundaryValues()),
      d_(problem_.unknowns()),
      work_(problem_.unknowns()),
      increments_(problem_.unknowns()),
      flux_(species_),
      moved_d_(species_),
      differences_(species_, species_),
      coupled_(species_ * species_) {
  const GridMatrices matrices = assembleMatrices(problem_);
  if (matrices.a0.nonzeros() > 0) a0_.emplace().assign(matrices.a0);
  c_transposed_ = matrices.c.transposed();
  if (problem_.diffusivity != nullptr) diffusion_.emplace(terms_, sampler_.nodes());
  for (const Box::OuterFace& face : problem_.box.outerFaces()) {
    if (!problem_.isLinear(face.side)) nonlinear_faces_.push_back(face);
  }
  buildPattern(matrices.a0);
}

void GridRhs::buildPattern(const SparseMatrix& a0) {
  std::vector<SparseMatrix::Entry> entries;
  a0.forEach([&](Index i, Index j, Index at) { entries.push_back({i, j, a0.value[at]}); });
  const auto add_block = [&](std::size_t row_node, std::size_t column_node) {
    for (std::size_t k = 0; k < species_ * species_; ++k) {
      entries.push_back({static_cast<Index>(row_node * species_ + k / species_),
                         static_cast<Index>(column_node * species_ + k % species_), 0});
    }
  };
  for (std::size_t node = 0; node < problem_.box.nodes(); ++node) add_block(node, node);
  if (diffusion_) {
    for (const Box::InnerFace& face : diffusion_->faces()) {
      add_block(face.node[0], face.node[1]);
      add_block(face.node[1], face.node[0]);
    }
  }
  jacobian_ = SparseMatrix::fromEntries(problem_.unknowns(), problem_.unknowns(), entries);
  a0_values_ = jacobian_.value;
  for (std::size_t row = 0; row < problem_.unknowns(); ++row) {
    diagonal_block_.push_back(static_cast<Index>(jacobian_.find(row, row - row % species_)));
  }
  if (diffusion_) diffusion_->locateBlocks(jacobian_);
}

// Samples what f and its Jacobian both need: g, and the diffusivity at the nodes.
void GridRhs::prepare(double t, const double* u, void* user_data) {
  terms_.t = t;
  terms_.user_data = user_data;
  checkRhsStatus(sampler_.atBoundary(g_, t, g_values_.data(), user_data), "the boundary data g");
  if (!diffusion_) return;
  checkRhsStatus(sampler_.atNodes(problem_.diffusivity, t, u, d_.data(), user_data),
                 "the diffusivity");
  const auto wrong =
      std::find_if_not(d_.begin(), d_.end(), [](double d) { return LocalTerms::isDiffusivity(d); });
  if (wrong == d_.end()) return;
  const auto k = static_cast<std::size_t>(wrong - d_.begin());
  LocalTerms::checkDiffusivity(sampler_.nodes()[k / species_], k % species_, u[k], d_[k]);
}

void GridRhs::addWork(double* out) const {
  for (std::size_t k = 0; k < work_.size(); ++k) out[k] += work_[k];
}

SideFlux::Cell GridRhs::cellAt(const Box::OuterFace& face, const double* u) const {
  const std::size_t first = face.node * species_;
  return {u + first, &d_[first], &g_values_[face.point * species_], &increments_[first]};
}

// The large fluxes nearly cancel, so the small terms come after them.
void GridRhs::evaluate(double t, const double* u, double* out, void* user_data) {
  prepare(t, u, user_data);
  if (a0_) {
    a0_->multiply(u, out, 1);
  } else {
    std::fill_n(out, work_.size(), 0.0);
  }
  if (g_ != nullptr) c_transposed_.addTransposedProduct(g_values_.data(), out);
  if (diffusion_) diffusion_->addDivergence(u, d_.data(), out);
  for (const Box::OuterFace& face : nonlinear_faces_) {
    side_flux_.evaluate(face, cellAt(face, u), flux_.data());
    for (std::size_t i = 0; i < species_; ++i) out[face.node * species_ + i] += flux_[i];
  }
  if (problem_.reaction != nullptr) {
    checkRhsStatus(sampler_.atNodes(problem_.reaction, t, u, work_.data(), user_data),
                   "the reaction");
    addWork(out);
  }
  if (h_ != nullptr) {
    checkRhsStatus(sampler_.atNodes(h_, t, work_.data(), user_data), "the source h");
    addWork(out);
  }
}

// An unknown near zero takes its scale from its tolerance, times the number of tolerances that the
// solution has on average.
void GridRhs::chooseIncrements(const double* u, const double* weights) {
  constexpr double kLeastTolerances = 1e3;  // As for three digits, if all of u is near zero.
  double sum = 0;
  for (std::size_t k = 0; k < increments_.size(); ++k) sum += std::abs(u[k]) * weights[k];
  const double tolerances =
      std::max(sum / static_cast<double>(increments_.size()), kLeastTolerances);
  for (std::size_t k = 0; k < increments_.size(); ++k) {
    increments_[k] = kLocalIncrement * std::max(std::abs(u[k]), tolerances / weights[k]);
  }
}

// Adds the derivative of a function of one node, which has the given value at u.
template <typename Function>
void GridRhs::addDiagonalBlock(const Function& f, std::size_t node, const double* u,
                               const double* value) {
  const std::size_t first = node * species_;
  differences_.differentiate(f, u + first, value, &increments_[first],
                             [&](std::size_t i, std::size_t j, double slope) {
                               jacobian_.value[diagonal_block_[first + i] + j] += slope;
                             });
}

const SparseMatrix& GridRhs::jacobian(double t, const double* u, const double* weights,
                                      void* user_data) {
  prepare(t, u, user_data);
  chooseIncrements(u, weights);
  jacobian_.value = a0_values_;
  if (diffusion_) diffusion_->addJacobian(u, d_.data(), increments_.data(), jacobian_.value.data());
  const std::vector<Box::Point>& nodes = sampler_.nodes();
  for (const Box::OuterFace& face : nonlinear_faces_) {
    const auto flux = [&](const double* moved, double* out) {
      SideFlux::Cell cell = cellAt(face, u);
      if (diffusion_) terms_.diffusivity(nodes[face.node], moved, moved_d_.data());
      cell.u = moved;
      cell.d = moved_d_.data();
      side_flux_.evaluate(face, cell, out);
    };
    side_flux_.evaluate(face, cellAt(face, u), flux_.data());
    addDiagonalBlock(flux, face.node, u, flux_.data());
  }
  if (problem_.reaction == nullptr) return jacobian_;
  checkRhsStatus(sampler_.atNodes(problem_.reaction, t, u, work_.data(), user_data),
                 "the reaction");
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    const auto reaction = [&](const double* moved, double* out) {
      terms_.reaction(nodes[node], moved, out);
    };
    addDiagonalBlock(reaction, node, u, &work_[node * species_]);
  }
  announceCouplings();
  return jacobian_;
}

// The integrator learns its pattern from the entries that are not zero, and analyses it again
// whenever it grows. Behind a front that would happen in every step. So when two species first
// couple at any node, they get a negligible entry at every other one.
void GridRhs::announceCouplings() {
  constexpr double kNegligible = 1e-150;
  for (std::size_t pair = 0; pair < coupled_.size(); ++pair) {
    const auto entry = [&](std::size_t row) -> double& {
      return jacobian_.value[diagonal_block_[row] + pair % species_];
    };
    const std::size_t size = diagonal_block_.size();
    if (coupled_[pair]) continue;
    for (std::size_t row = pair / species_; row < size && !coupled_[pair]; row += species_) {
      coupled_[pair] = entry(row) != 0;
    }
    for (std::size_t row = pair / species_; row < size && coupled_[pair]; row += species_) {
      if (entry(row) == 0) entry(row) = kNegligible;
    }
  }
}

}  // namespace exprb
