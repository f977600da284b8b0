#include "grid/grid_rhs.hpp"

#include <utility>

#include "grid/grid_matrices.hpp"
#include "linalg/vector/host_kernels.hpp"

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
      h_values_(h != nullptr ? problem_.unknowns() : 0),
      increments_(problem_.unknowns()),
      moved_d_(species_),
      differences_(species_, species_) {
  const GridMatrices matrices = assembleMatrices(problem_);
  if (matrices.a0.nonzeros() > 0) a0_.emplace().assign(matrices.a0);
  c_transposed_ = matrices.c.transposed();
  if (problem_.diffusivity != nullptr) diffusion_.emplace(terms_, sampler_.nodes());
  if (problem_.flux != nullptr) face_flux_.emplace(terms_);
  if (problem_.reaction != nullptr)
    reaction_.emplace(problem_.reaction, "the reaction", terms_, sampler_.nodes());
  for (const Box::OuterFace& face : problem_.box.outerFaces()) {
    if (!problem_.isLinear(face.side)) nonlinear_faces_.push_back(face);
  }
  side_fluxes_.resize(nonlinear_faces_.size() * species_);
}

SideFlux::Cell GridRhs::cellAt(const Box::OuterFace& face, const double* u) const {
  const std::size_t first = face.node * species_;
  return {u + first, diffusion_ ? diffusion_->diffusivity().values() + first : nullptr,
          &g_values_[face.point * species_], &increments_[first]};
}

// The large fluxes nearly cancel, so the small terms come after them.
void GridRhs::evaluate(double t, const double* u, double* out, void* user_data) {
  const std::size_t size = problem_.unknowns();
  terms_.t = t;
  terms_.user_data = user_data;
  if (a0_) {
    a0_->multiply(u, out, 1);
  } else {
    std::fill_n(out, size, 0.0);
  }
  if (g_ != nullptr) {
    checkRhsStatus(sampler_.atBoundary(g_, t, g_values_.data(), user_data), "the boundary data g");
    c_transposed_.addTransposedProduct(g_values_.data(), out);
  }
  if (diffusion_) diffusion_->addDivergence(u, out);
  if (face_flux_) face_flux_->addDivergence(u, out);
  double* flux = side_fluxes_.data();
  for (const Box::OuterFace& face : nonlinear_faces_) {
    side_flux_.evaluate(face, cellAt(face, u), flux);
    for (std::size_t i = 0; i < species_; ++i) out[face.node * species_ + i] += *flux++;
  }
  if (reaction_) {
    reaction_->evaluate(u);
    host::linearSum(size, 1, out, 1, reaction_->values(), out);
  }
  if (h_ != nullptr) {
    checkRhsStatus(sampler_.atNodes(h_, t, h_values_.data(), user_data), "the source h");
    host::linearSum(size, 1, out, 1, h_values_.data(), out);
  }
}

// An unknown near zero takes its scale from its tolerance, times the number of tolerances that the
// solution has on average.
void GridRhs::chooseIncrements(const double* u, const double* weights) {
  constexpr double kLeastTolerances = 1e3;  // As for three digits, if all of u is near zero.
  const std::size_t size = increments_.size();
  double* increments = increments_.data();
  host::abs(size, u, increments);
  const double tolerances =
      std::max(host::dot(size, increments, weights) / static_cast<double>(size), kLeastTolerances);
  for (std::size_t k = 0; k < size; ++k)
    increments[k] = kLocalIncrement * std::max(increments[k], tolerances / weights[k]);
}

// Calls add(row, column, value) for each term of the Jacobian but A0.
template <typename Add>
void GridRhs::addNonlinearEntries(const double* u, const Add& add) {
  if (diffusion_) diffusion_->addJacobian(u, increments_.data(), add);
  if (face_flux_) face_flux_->addJacobian(u, increments_.data(), add);
  const double* flux = side_fluxes_.data();
  for (const Box::OuterFace& face : nonlinear_faces_) {
    const auto moved_flux = [&](const double* moved, double* out) {
      SideFlux::Cell cell = cellAt(face, u);
      if (diffusion_) terms_.diffusivity(sampler_.nodes()[face.node], moved, moved_d_.data());
      cell.u = moved;
      cell.d = moved_d_.data();
      side_flux_.evaluate(face, cell, out);
    };
    const std::size_t first = face.node * species_;
    differences_.differentiate(
        moved_flux, u + first, flux, &increments_[first],
        [&](std::size_t i, std::size_t j, double slope) { add(first + i, first + j, slope); });
    flux += species_;
  }
  for (std::size_t i = 0; i < species_ && reaction_; ++i) {
    for (const std::size_t j : reaction_->inputsOf(i)) {
      const double* slopes = reaction_->slopes(j);
      for (std::size_t k = i; k < increments_.size(); k += species_) add(k, k - i + j, slopes[k]);
    }
  }
}

// With a place for the terms that are zero, the pattern does not change behind a front.
void GridRhs::addZerosToPattern(const double* u) {
  std::vector<SparseMatrix::Entry> zeros;
  addNonlinearEntries(u, [&](std::size_t i, std::size_t j, double value) {
    if (value == 0) zeros.push_back({static_cast<Index>(i), static_cast<Index>(j), 0});
  });
  if (!zeros.empty()) jacobian_.insert(zeros);
}

const SparseMatrix& GridRhs::jacobian(const double* u, const double* weights) {
  chooseIncrements(u, weights);
  if (diffusion_) diffusion_->diffusivity().differentiate(u, increments_.data());
  if (reaction_) reaction_->differentiate(u, increments_.data());
  jacobian_.clear(problem_.unknowns());
  std::size_t terms = 0;
  jacobian_.accumulate([&](const auto& add) {
    if (a0_) a0_->forEach(add);
    addNonlinearEntries(u, [&](std::size_t i, std::size_t j, double value) {
      add(static_cast<Index>(i), static_cast<Index>(j), value);
      ++terms;
    });
  });
  if (std::exchange(terms_in_pattern_, terms) != terms) addZerosToPattern(u);
  return jacobian_;
}

}  // namespace exprb
