#include "phi/contour/rule/least_squares.hpp"

#include <Eigen/Core>
#include <Eigen/Householder>
#include <utility>

namespace exprb {

LeastSquares::LeastSquares(std::vector<double> matrix, std::size_t columns)
    : matrix_(std::move(matrix)), factors_(matrix_), reflections_(columns) {
  const auto n = static_cast<Eigen::Index>(columns);
  const auto m = static_cast<Eigen::Index>(matrix_.size() / columns);
  Eigen::Map<Eigen::MatrixXd> factors(factors_.data(), m, n);
  // Column by column: Eigen's blocked QR takes long to compile, and gains nothing at this size.
  for (Eigen::Index j = 0; j < n; ++j) {
    double& tau = reflections_[static_cast<std::size_t>(j)];
    double diagonal = 0;
    factors.col(j).tail(m - j).makeHouseholderInPlace(tau, diagonal);
    factors(j, j) = 1;
    const auto v = factors.col(j).tail(m - j);
    for (Eigen::Index k = j + 1; k < n; ++k) {
      factors.col(k).tail(m - j) -= tau * v.dot(factors.col(k).tail(m - j)) * v;
    }
    factors(j, j) = diagonal;
  }
}

LeastSquares::Column LeastSquares::solve(Column& b) const {
  const auto n = static_cast<Eigen::Index>(reflections_.size());
  const auto m = static_cast<Eigen::Index>(matrix_.size()) / n;
  const Eigen::Map<const Eigen::MatrixXd> matrix(matrix_.data(), m, n);
  const Eigen::Map<const Eigen::MatrixXd> factors(factors_.data(), m, n);
  Eigen::Map<Eigen::VectorXd> residual(b.data(), m);
  Column solution = b;
  Eigen::Map<Eigen::VectorXd> x(solution.data(), m);
  for (Eigen::Index j = 0; j < n; ++j) {
    const auto v = factors.col(j).tail(m - j - 1);
    const double along =
        reflections_[static_cast<std::size_t>(j)] * (x[j] + v.dot(x.tail(v.size())));
    x[j] -= along;
    x.tail(v.size()) -= along * v;
  }
  residual = -residual;
  for (Eigen::Index j = n - 1; j >= 0; --j) {
    x[j] /= factors(j, j);
    x.head(j) -= x[j] * factors.col(j).head(j);
    residual += x[j] * matrix.col(j);
  }
  return solution;
}

// A^T A = R^T R.
LeastSquares::Column LeastSquares::solveNormalEquations(Column c) const {
  const auto n = static_cast<Eigen::Index>(reflections_.size());
  const auto m = static_cast<Eigen::Index>(matrix_.size()) / n;
  const Eigen::Map<const Eigen::MatrixXd> r(factors_.data(), m, n);
  Eigen::Map<Eigen::VectorXd> x(c.data(), n);
  for (Eigen::Index j = 0; j < n; ++j) x[j] = (x[j] - r.col(j).head(j).dot(x.head(j))) / r(j, j);
  for (Eigen::Index j = n - 1; j >= 0; --j) {
    x[j] /= r(j, j);
    x.head(j) -= x[j] * r.col(j).head(j);
  }
  return c;
}

}  // namespace exprb
