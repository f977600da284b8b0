#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "clients/client.hpp"

namespace exprb::clients {

// M u' = L u - u^3 + s(t) on the insulated unit square, with M = I + coupling L. The source s makes
// u = 1 + cos(2 t) p + sin(3 t) q the exact solution on the grid, for two bumps p and q.
class Plate {
 public:
  static constexpr sunindextype kSide = 40;
  static constexpr sunindextype kSize = kSide * kSide;
  static constexpr double kConductance = 0.5 * kSide * kSide;

  static inline long calls = 0;  // Of stiffPart and rhs.

  explicit Plate(double coupling = 0)
      : coupling_(coupling), p_(bumpAt(0.3, 0.4, 0.15)), q_(bumpAt(0.7, 0.6, 0.25)) {}

  double coupling() const { return coupling_; }

  template <typename Visit>
  static void forEachNeighbour(sunindextype i, const Visit& visit) {
    if (i >= kSide) visit(i - kSide);
    if (i % kSide > 0) visit(i - 1);
    if (i % kSide < kSide - 1) visit(i + 1);
    if (i < kSize - kSide) visit(i + kSide);
  }

  static double laplacianAt(sunindextype i, const double* u) {
    double sum = 0;
    forEachNeighbour(i, [&](sunindextype j) { sum += u[j] - u[i]; });
    return kConductance * sum;
  }

  void writeExact(double t, N_Vector y) const {
    const Weights now = weightsAt(t);
    for (sunindextype i = 0; i < kSize; ++i) NV_DATA_S(y)[i] = 1 + valueAt(i, now);
  }

  double errorOf(double t, N_Vector y) const {
    const auto exact = owned(N_VClone(y), N_VDestroy);
    writeExact(t, exact.get());
    N_VLinearSum(1, y, -1, exact.get(), exact.get());
    return std::isfinite(N_VL1Norm(exact.get())) ? N_VMaxNorm(exact.get()) : INFINITY;
  }

  // The diffusion, the rest, and both. Their user data is the plate.
  static int stiffPart(double t, N_Vector y, N_Vector out, void* self) {
    return static_cast<const Plate*>(self)->evaluate<true, false>(t, y, out);
  }
  static int mildPart(double t, N_Vector y, N_Vector out, void* self) {
    return static_cast<const Plate*>(self)->evaluate<false, true>(t, y, out);
  }
  static int rhs(double t, N_Vector y, N_Vector out, void* self) {
    return static_cast<const Plate*>(self)->evaluate<true, true>(t, y, out);
  }

 private:
  struct Bump {
    std::vector<double> values;
    std::vector<double> laplacian;
  };
  struct Weights {
    double p;
    double q;
  };

  static Bump bumpAt(double x, double y, double radius) {
    Bump bump;
    for (sunindextype i = 0; i < kSize; ++i) {
      const std::div_t cell = std::div(static_cast<int>(i), static_cast<int>(kSide));
      const double distance =
          std::hypot((cell.rem + 0.5) / kSide - x, (cell.quot + 0.5) / kSide - y);
      bump.values.push_back(0.5 * std::exp(-distance * distance / (radius * radius)));
    }
    for (sunindextype i = 0; i < kSize; ++i) {
      bump.laplacian.push_back(laplacianAt(i, bump.values.data()));
    }
    return bump;
  }

  static Weights weightsAt(double t) { return {std::cos(2 * t), std::sin(3 * t)}; }
  double valueAt(sunindextype i, Weights w) const {
    return w.p * p_.values.data()[i] + w.q * q_.values.data()[i];
  }
  double laplacianAt(sunindextype i, Weights w) const {
    return w.p * p_.laplacian.data()[i] + w.q * q_.laplacian.data()[i];
  }

  template <bool Stiff, bool Mild>
  int evaluate(double t, N_Vector y, N_Vector out) const {
    const double* u = NV_DATA_S(y);
    double* f = NV_DATA_S(out);
    const Weights now = weightsAt(t);
    calls += Stiff ? 1 : 0;
    const Weights rates = {-2 * std::sin(2 * t), 3 * std::cos(3 * t)};
    for (sunindextype i = 0; i < kSize; ++i) {
      f[i] = Stiff ? laplacianAt(i, u) - laplacianAt(i, now) : 0;
      if (!Mild) continue;
      const double exact = 1 + valueAt(i, now);
      f[i] += exact * exact * exact - u[i] * u[i] * u[i] + valueAt(i, rates) +
              coupling_ * laplacianAt(i, rates);
    }
    return 0;
  }

  double coupling_;
  Bump p_;
  Bump q_;
};

}  // namespace exprb::clients
