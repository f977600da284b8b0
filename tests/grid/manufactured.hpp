#pragma once

#include <cmath>
#include <exprb/exprb.hpp>
#include <random>

namespace exprb::test {

constexpr double kPi = 3.141592653589793;

// Two species on a box of side 2, with a seeded choice of the grid's features. The source and the
// boundary data are those of the solution u_i = 2 + cos(2 t + i) prod_a cos(pi x_a + phase_a) / 2.
class Manufactured {
 public:
  Manufactured(int dimensions, unsigned seed, bool elliptic = false)
      : dimensions_(dimensions), elliptic_(elliptic) {
    std::mt19937 random(seed);
    const auto choose = [&](unsigned count) { return static_cast<int>(random() % count); };
    geometry_ = choose(static_cast<unsigned>(4 - dimensions));
    variable_ = choose(3) > 0;
    reacts_ = choose(3) > 0 || elliptic;  // The reaction fixes the level of species 1.
    cross_ = 0.1 * choose(2);
    lower_ = 0.5 * choose(2);
    for (int a = 0; a < dimensions; ++a) {
      const bool radial = a == 0 && geometry_ != EXPRB_SLAB;
      periodic_[a] = !radial && choose(3) == 0;
      stretch_[a] = 0.1 * choose(2);
      phase_[a] = radial ? 0 : 0.7 + a;
      velocity_[a] = radial ? 0 : 0.5 * choose(2);
    }
    for (int side = 0; side < 2 * dimensions; ++side) kind_[side] = choose(4);
    carrying_ = 0.1 * choose(2);
  }

  // The grid's callbacks refer to this object.
  Grid grid(int cells) const {
    Grid grid(
        std::vector<Grid::Axis>(static_cast<std::size_t>(dimensions_), {cells, lower_, lower_ + 2}),
        2);
    grid.setGeometry(geometry_);
    for (int a = 0; a < dimensions_; ++a) {
      if (periodic_[a] != 0) grid.setPeriodic(a);
      const Eigen::ArrayXd even = Eigen::ArrayXd::LinSpaced(cells + 1, 0, 2);
      if (stretch_[a] > 0) grid.setFaces(a, lower_ + even + stretch_[a] * sin(kPi * even));
    }
    grid.setCrossDiffusion(0, 1, cross_);
    grid.setVelocity(1, {velocity_[0], velocity_[1], velocity_[2]});
    if (variable_)
      grid.setDiffusivity(
          [this](double t, Input x, Input u, Output d) { d = diffusivity(t, x, u); });
    if (reacts_)
      grid.setReaction([this](double t, Input x, Input u, Output r) { r = reaction(t, x, u); });
    grid.setSource([this](double t, Input x, Output h) { h = source(t, x); });
    if (carrying_ > 0) setFlux(grid);
    if (elliptic_) grid.setElliptic(1);
    setSides(grid);
    return grid;
  }

  Eigen::VectorXd exact(const Grid& grid, double t) const {
    return grid.sample([this](double time, Input x, Output u) { u = solution(time, x); }, t);
  }

 private:
  using Pair = Eigen::Array2d;
  using Point = Eigen::Vector3d;
  enum Kind { kDirichlet, kNeumann, kRobin, kInflow };

  double alphaOn(int side, int i) const { return (kind_[side] + i) % 3 == kNeumann ? 0 : 2; }
  double betaOn(int side, int i) const { return (kind_[side] + i) % 3 == kDirichlet ? 0 : 0.5; }

  void setSides(Grid& grid) const {
    for (int side = 0; side < 2 * dimensions_; ++side) {
      for (int i = 0; i < 2; ++i) grid.setCondition(side, i, alphaOn(side, i), betaOn(side, i));
      const bool at_centre = side == 0 && geometry_ != EXPRB_SLAB && lower_ == 0;
      if (kind_[side] != kInflow || periodic_[side / 2] != 0 || at_centre) continue;
      grid.setInflow(side, [this, side](double t, Input x, Input u, Output q) {
        const auto loss = [](const Pair& w) { return Pair(w[0] * w[0] * w[1], w[1] * w[1]); };
        q = (side % 2 == 0 ? -1 : 1) * conduction(t, x, side / 2) +
            (loss(solution(t, x)) - loss(u)) / 4;
      });
    }
    grid.setBoundaryData([this](double t, int side, Input x, Output g) {
      const Pair outward = (side % 2 == 0 ? -1 : 1) * slope(t, x, side / 2);
      for (int i = 0; i < 2; ++i)
        g[i] = alphaOn(side, i) * solution(t, x)[i] + betaOn(side, i) * outward[i];
    });
  }

  // A mean would lie a quarter of a cell off a side, so the side's own value is taken there.
  void setFlux(Grid& grid) const {
    grid.setFlux([this](double t, int axis, Input x, Input below, Input above, double distance,
                        Output flux) {
      const bool closed = periodic_[axis] == 0;
      const double share = closed && x[axis] < lower_ + 1e-9       ? 0
                           : closed && x[axis] > lower_ + 2 - 1e-9 ? 1
                                                                   : 0.5;
      flux = carried(t, x, axis, below + share * (above - below), (above - below) / distance);
    });
  }

  // The product of the cosines, or its derivative along an axis.
  double shape(const Point& x, int axis = -1) const {
    double product = 0.5;
    for (int a = 0; a < dimensions_; ++a) {
      const double angle = kPi * x[a] + phase_[a];
      product *= a == axis ? -kPi * std::sin(angle) : std::cos(angle);
    }
    return product;
  }
  static Pair amplitude(double t) { return {std::cos(2 * t), std::cos(2 * t + 1)}; }
  Pair solution(double t, const Point& x) const { return 2 + amplitude(t) * shape(x); }
  Pair slope(double t, const Point& x, int axis) const { return amplitude(t) * shape(x, axis); }

  Pair diffusivity(double t, const Point& x, const Pair& u) const {
    if (!variable_) return {1, 1};
    return (1 + t) * (1 + 0.3 * std::cos(kPi * x[0])) * Pair(u[0] * u[1] / 4, u[1] / 2);
  }
  Pair reaction(double t, const Point& x, const Pair& u) const {
    if (!reacts_) return {0, 0};
    return {-u[0] * u[1] * (1 + t), std::cos(kPi * x[0]) * u[0] - u[1] * u[1]};
  }
  Pair conduction(double t, const Point& x, int axis) const {
    const Pair du = slope(t, x, axis);
    return diffusivity(t, x, solution(t, x)) * du + Pair(cross_ * du[1], 0);
  }

  // Beside a varying d the slope on a side has order 1 only, so the drift then vanishes there.
  Pair carried(double t, const Point& x, int axis, const Pair& u, const Pair& du) const {
    const double drift = variable_ ? std::sin(kPi * (x[axis] - lower_)) : 1;
    return carrying_ * Pair(drift * u[0] * du[1], (1 + t) * std::sin(kPi * x[axis]) * u[0] * u[1]);
  }
  // Against the axis, but for the velocity's part.
  Pair backflow(double t, const Point& x, int axis) const {
    return conduction(t, x, axis) - carried(t, x, axis, solution(t, x), slope(t, x, axis));
  }

  // The divergence is a central difference, whose error is far below that of any grid here.
  Pair source(double t, const Point& x) const {
    constexpr double kStep = 1e-3;
    const Pair rate = 2 * amplitude(t + kPi / 4) * shape(x) * Pair(1, elliptic_ ? 0 : 1);
    Pair h = rate - reaction(t, x, solution(t, x));
    for (int a = 0; a < dimensions_; ++a) {
      const Point step = kStep * Point::Unit(a);
      h -= (backflow(t, x + step, a) - backflow(t, x - step, a)) / (2 * kStep);
      h[1] += velocity_[a] * slope(t, x, a)[1];
    }
    if (geometry_ != EXPRB_SLAB) h -= geometry_ / x[0] * backflow(t, x, 0);
    return h;
  }

  int dimensions_;
  bool elliptic_;
  int geometry_;
  bool variable_, reacts_;
  double cross_, lower_, carrying_;
  Eigen::Array3i periodic_ = Eigen::Array3i::Zero();
  Point stretch_ = Point::Zero(), phase_ = Point::Zero(), velocity_ = Point::Zero();
  Eigen::Array<int, 6, 1> kind_ = Eigen::Array<int, 6, 1>::Zero();
};

inline double largest(const Eigen::VectorXd& x) {
  return x.cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

inline Eigen::VectorXd solve(const Grid& grid, const Eigen::VectorXd& start, double t0, double t1,
                             double tolerance) {
  Integrator integrator(grid, t0, start);
  integrator.setTolerances(tolerance, tolerance);
  integrator.call(ExpRBStepSetMaxNumSteps, 5000);
  integrator.setStopTime(t1);
  return integrator.evolve(t1);
}

// The message of the Error that a call throws.
template <typename Call>
std::string messageOf(Call call) {
  try {
    call();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

#define EXPECT_ERROR(statement, words) \
  EXPECT_PRED_FORMAT2(testing::IsSubstring, words, messageOf([&] { statement; }))

}  // namespace exprb::test
