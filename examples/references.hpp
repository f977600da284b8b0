// Independent answers for the C++ examples. They use nothing of exprb: each is a formula, or has
// its own differences in space and short steps of the classical Runge-Kutta method in time.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstdio>

// Prints the largest difference of two vectors, and returns the program's exit status.
inline int verdict(const Eigen::VectorXd& u, const Eigen::VectorXd& answer, double allowed) {
  const double largest = (u - answer).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
  std::printf("largest error %.1e, allowed %.0e\n", largest, allowed);
  return largest <= allowed ? 0 : 1;
}

// y' = f(y), from t = 0.
template <typename Rhs>
Eigen::VectorXd rungeKutta(Rhs f, Eigen::VectorXd y, double t_end, double longest_step) {
  const int steps = static_cast<int>(std::ceil(t_end / longest_step));
  const double h = t_end / steps;
  for (int n = 0; n < steps; ++n) {
    const Eigen::VectorXd k1 = f(y), k2 = f(y + h / 2 * k1), k3 = f(y + h / 2 * k2);
    y += h / 6 * (k1 + 2 * k2 + 2 * k3 + f(y + h * k3));
  }
  return y;
}

inline Eigen::VectorXd grayScottByRungeKutta(const Eigen::VectorXd& start, double t_end) {
  constexpr int kN = 96;
  const auto f = [](const Eigen::VectorXd& y) {
    Eigen::VectorXd slope(y.size());
    for (int j = 0; j < kN; ++j) {
      const int row = 2 * kN * j, below = 2 * kN * ((j + kN - 1) % kN),
                above = 2 * kN * ((j + 1) % kN);
      for (int i = 0; i < 2 * kN; i += 2) {
        const int left = i == 0 ? 2 * kN - 2 : i - 2, right = i == 2 * kN - 2 ? 0 : i + 2;
        const auto laplacian = [&](const double* w) {
          return kN * kN *
                 (w[row + left] + w[row + right] + w[below + i] + w[above + i] - 4 * w[row + i]);
        };
        const double u = y[row + i], v = y[row + i + 1];
        slope[row + i] = 2e-5 * laplacian(y.data()) - u * v * v + 0.04 * (1 - u);
        slope[row + i + 1] = 1e-5 * laplacian(y.data() + 1) + u * v * v - 0.1 * v;
      }
    }
    return slope;
  };
  return rungeKutta(f, start, t_end, 1);
}

// The unknowns lie on the faces of the example's cells, so one is on the surface. The heat flux is
// the gradient of Kirchhoff's potential, the integral of k(T). Returns the values at the centres.
inline Eigen::VectorXd ballByRungeKutta(int cells, double t_end) {
  const double radius = 0.05, dr = radius / cells;
  const Eigen::ArrayXd centres = Eigen::ArrayXd::LinSpaced(cells, dr / 2, radius - dr / 2);
  Eigen::ArrayXd shells(cells + 2);
  shells << 0, centres, radius;
  const Eigen::ArrayXd capacity =
      4e6 / 3 * (shells.tail(cells + 1).cube() - shells.head(cells + 1).cube());
  const auto f = [&](const Eigen::ArrayXd& temperature) -> Eigen::VectorXd {
    const Eigen::ArrayXd potential = 10 * temperature + 0.0075 * temperature.square();
    Eigen::ArrayXd inward(cells + 2);
    inward << 0, (potential.tail(cells) - potential.head(cells)) / dr,
        0.8 * 5.67e-8 * (std::pow(300, 4) - std::pow(temperature[cells], 4));
    inward *= shells.square();
    return (inward.tail(cells + 1) - inward.head(cells + 1)) / capacity;
  };
  const double stable_step = 0.3 * dr * dr * 4e6 / 30;
  const Eigen::VectorXd y =
      rungeKutta(f, Eigen::VectorXd::Constant(cells + 1, 1300), t_end, stable_step);
  return (y.head(cells) + y.tail(cells)) / 2;
}

// Cations, anions and the potential at rest between electrodes at -voltage and +voltage, whose
// layers do not overlap. The layers take their ions from the bulk, which is left with the salt s^2:
// s^2 + 8 debye sinh^2(voltage / 4) s = 1.
inline Eigen::Vector3d gouyChapman(double x, double debye, double voltage) {
  const double uptake = 4 * debye * std::pow(std::sinh(voltage / 4), 2);
  const double s = std::hypot(1.0, uptake) - uptake;
  const auto layer = [&](double distance) {
    return 4 * std::atanh(std::tanh(voltage / 4) * std::exp(-distance * s / debye));
  };
  const double v = layer(1 - x) - layer(x);
  return {s * s * std::exp(-v), s * s * std::exp(v), v};
}
