#include "grid/side_flux.hpp"

#include <sundials/sundials_dense.h>

#include <utility>

namespace exprb {
namespace {

// Newton's corrections are measured in increments of the differences. After one of a few
// increments, the error is of the order of its square, which is rounding.
constexpr double kConvergedCorrection = 4;
// The noise of an inflow in single precision stops the iteration below this.
constexpr double kNoisyCorrection = 1e3;
// Far from its root, an iteration on w^4 reduces w by a quarter; 50 of them span six decades.
constexpr int kMaxNewtonIterations = 50;
// Used where the state is zero. Its square does not underflow.
constexpr double kSmallestIncrement = 1e-150;
// Of the d in the cell, which is itself small beside a zero of d.
constexpr double kRoundingOfDiffusivity = 1e-6;

}  // namespace

SideFlux::SideFlux(const LocalTerms& terms)
    : terms_(terms),
      problem_(terms.problem),
      species_(problem_.species.size()),
      differences_(species_, 2 * species_),
      conducts_(species_),
      pivots_(species_) {
  for (auto* each :
       {&w_, &slope_, &d_on_side_, &carried_, &increments_, &step_, &trial_, &trial_step_})
    each->resize(species_);
  for (auto* each : {&both_, &trial_both_}) each->resize(2 * species_);
  for (auto* each : {&inflow_derivative_, &factors_}) each->resize(species_ * species_);
  for (std::size_t j = 0; j < species_; ++j) columns_.push_back(&factors_[j * species_]);
}

void SideFlux::evaluate(const Box::OuterFace& face, const Cell& cell, double* flux) {
  if (problem_.inflows[face.side].function != nullptr) {
    solveInflow(face, cell, flux);
  } else {
    applyConditions(face, cell, flux);
  }
  const bool lower = face.side % 2 == 0;
  if (problem_.flux != nullptr) {
    terms_.flux(face.side / 2, face.position, lower ? w_.data() : cell.u,
                lower ? cell.u : w_.data(), face.distance, carried_.data());
  }
  for (std::size_t i = 0; i < species_; ++i) {
    flux[i] -=
        problem_.outwardVelocity(face.side, i) * w_[i] + (lower ? -carried_[i] : carried_[i]);
    flux[i] *= face.area_per_volume * problem_.perCapacity(face.node * species_ + i);
  }
}

// A d that vanishes on the side, as sin(pi x) does, may be negative there by rounding.
void SideFlux::evaluateDiffusivity(const Box::OuterFace& face, const Cell& cell, const double* w) {
  terms_.call(problem_.diffusivity, LocalTerms::kDiffusivity, face.position, w, d_on_side_.data());
  for (std::size_t i = 0; i < species_; ++i) {
    double& d = d_on_side_[i];
    if (d < 0 && -d <= kRoundingOfDiffusivity * cell.d[i]) d = 0;
    LocalTerms::checkDiffusivity(face.position, i, w[i], d);
  }
}

// Neumann data give du/dn on the side, so second order needs d there. Dirichlet data give the mean
// slope between the centre and the side, which takes the mean of d. Robin data lie in between.
void SideFlux::applyConditions(const Box::OuterFace& face, const Cell& cell, double* flux) {
  bool insulated = true;
  for (std::size_t i = 0; i < species_; ++i) {
    const auto [alpha, beta] = problem_.species[i].conditions[face.side];
    const double divisor = beta + alpha * face.distance;
    slope_[i] = (cell.g[i] - alpha * cell.u[i]) / divisor;
    w_[i] = (beta * cell.u[i] + face.distance * cell.g[i]) / divisor;
    insulated = insulated && slope_[i] == 0;
    flux[i] = 0;
  }
  if (insulated) return;
  const bool varies = problem_.diffusivity != nullptr;
  if (varies) evaluateDiffusivity(face, cell, w_.data());
  for (std::size_t i = 0; i < species_; ++i) {
    const auto [alpha, beta] = problem_.species[i].conditions[face.side];
    const double dirichlet = std::abs(alpha) * face.distance;
    const double cell_weight = dirichlet / (dirichlet + std::abs(beta)) / 2;
    if (varies) flux[i] = (d_on_side_[i] + cell_weight * (cell.d[i] - d_on_side_[i])) * slope_[i];
    for (std::size_t j = 0; j < species_; ++j)
      flux[i] += problem_.constantDiffusion(face.node, i, j) * slope_[j];
  }
}

// both receives sum_j d_ij (w_j - u_j) / l for each species, and then q_i(w) for each.
void SideFlux::conductionAndInflow(const Box::OuterFace& face, const Cell& cell, const double* w,
                                   double* both) {
  const bool varies = problem_.diffusivity != nullptr;
  if (varies) evaluateDiffusivity(face, cell, w);
  for (std::size_t i = 0; i < species_; ++i) {
    double sum = varies ? (cell.d[i] + d_on_side_[i]) / 2 * (w[i] - cell.u[i]) : 0;
    for (std::size_t j = 0; j < species_; ++j)
      sum += problem_.constantDiffusion(face.node, i, j) * (w[j] - cell.u[j]);
    both[i] = sum / face.distance;
  }
  terms_.call(problem_.inflows[face.side].function, "the inflow", face.position, w,
              both + species_);
}

// The derivative of conduction - inflow at w. False if it is singular.
bool SideFlux::factorNewtonMatrix(const Box::OuterFace& face, const Cell& cell) {
  for (std::size_t j = 0; j < species_; ++j) {
    const double size = std::max(std::abs(w_[j]), std::abs(cell.u[j]));
    increments_[j] =
        std::max({kLocalIncrement * size, cell.typical_increments[j], kSmallestIncrement});
  }
  const auto f = [&](const double* w, double* both) { conductionAndInflow(face, cell, w, both); };
  differences_.differentiate(
      f, w_.data(), both_.data(), increments_.data(),
      [&](std::size_t i, std::size_t j, double derivative) {
        (i < species_ ? columns_[j][i] : inflow_derivative_[(i - species_) * species_ + j]) =
            derivative;
      });
  for (std::size_t i = 0; i < species_; ++i) {
    // A species that does not diffuse has the equation w = u.
    conducts_[i] = columns_[i][i] != 0 ? 1 : 0;
    for (std::size_t j = 0; j < species_; ++j) {
      const double identity = i == j ? 1 : 0;
      columns_[j][i] =
          conducts_[i] != 0 ? columns_[j][i] - inflow_derivative_[i * species_ + j] : identity;
    }
  }
  const auto size = static_cast<sunindextype>(species_);
  return SUNDlsMat_denseGETRF(columns_.data(), size, size, pivots_.data()) == 0;
}

// Returns the largest entry of the correction, in increments.
double SideFlux::newtonCorrection(const std::vector<double>& both,
                                  std::vector<double>& correction) {
  for (std::size_t i = 0; i < species_; ++i)
    correction[i] = conducts_[i] != 0 ? both[species_ + i] - both[i] : 0;
  SUNDlsMat_denseGETRS(columns_.data(), static_cast<sunindextype>(species_), pivots_.data(),
                       correction.data());
  double length = 0;
  for (std::size_t i = 0; i < species_; ++i) {
    if (!std::isfinite(correction[i])) return HUGE_VAL;
    length = std::max(length, std::abs(correction[i]) / increments_[i]);
  }
  return length;
}

// The part of Newton's step that takes no species past zero. A rate such as -w / (K + w) has a pole
// just beyond, and behind it a root without meaning.
double SideFlux::partBeforeZero() const {
  double part = 1;
  for (std::size_t i = 0; i < species_; ++i) {
    const bool crosses = (w_[i] < 0) != (w_[i] + step_[i] < 0);
    if (crosses && std::abs(w_[i]) > increments_[i]) part = std::min(part, -w_[i] / step_[i]);
  }
  return part;
}

// Halves the step until the next correction, with the same matrix, is shorter than this one. That
// test does not depend on the units of the equations. False if no step passes it.
bool SideFlux::takeDampedStep(const Box::OuterFace& face, const Cell& cell, double length) {
  const auto f = [&](const double* w, double* both) { conductionAndInflow(face, cell, w, both); };
  for (double damping = partBeforeZero(); damping * length > 1 && std::isfinite(length);
       damping /= 2) {
    for (std::size_t i = 0; i < species_; ++i) trial_[i] = w_[i] + damping * step_[i];
    if (tryLocally(f, trial_.data(), trial_both_.data(), trial_both_.size()) &&
        newtonCorrection(trial_both_, trial_step_) <= length) {
      std::swap(w_, trial_);
      std::swap(both_, trial_both_);
      return true;
    }
  }
  return false;
}

void SideFlux::solveInflow(const Box::OuterFace& face, const Cell& cell, double* flux) {
  for (std::size_t i = 0; i < species_; ++i) w_[i] = cell.u[i];
  conductionAndInflow(face, cell, w_.data(), both_.data());
  const Box::Point& x = face.position;
  for (std::size_t i = 0; i < species_; ++i) {
    if (std::isfinite(both_[species_ + i])) continue;
    failRecoverably(ARK_REPTD_RHSFUNC_ERR, "the inflow of species %zu is %g at x = (%g, %g, %g)", i,
                    both_[species_ + i], x[0], x[1], x[2]);
  }
  double length = HUGE_VAL;
  for (int iteration = 1;; ++iteration) {
    length = factorNewtonMatrix(face, cell) ? newtonCorrection(both_, step_) : HUGE_VAL;
    if (length <= kConvergedCorrection || iteration == kMaxNewtonIterations) break;
    if (!takeDampedStep(face, cell, length)) break;
  }
  if (length > kNoisyCorrection) {
    failRecoverably(ARK_REPTD_RHSFUNC_ERR,
                    "no state on side %zu at x = (%g, %g, %g) balances the inflow; it must be "
                    "continuous in u, and if it grows with u the cells must be thinner",
                    face.side, x[0], x[1], x[2]);
  }
  // The last correction enters through the derivative, so that rounding in w does not matter.
  for (std::size_t i = 0; i < species_; ++i) {
    flux[i] = both_[species_ + i];
    for (std::size_t j = 0; j < species_; ++j)
      flux[i] += inflow_derivative_[i * species_ + j] * step_[j];
    w_[i] += step_[i];
  }
}

}  // namespace exprb
