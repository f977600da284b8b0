#include "method/exponential/dense_output.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "problem/sampling.hpp"

namespace exprb {
namespace {

constexpr std::size_t kDegree = DenseOutput::kDegree;
// A call with nine outputs, some of them early, costs about as much as three with one.
constexpr double kLeastOutputsInPiece = 3;
// The interpolant errs by less than its last coefficients, which may have this norm.
constexpr double kLargestLastCoefficient = 0.25;
// With that, an output stays within the user's tolerance.
constexpr double kLoosestTolerance = 0.5;
// Shorter pieces are lost in the rounding of theta.
constexpr int kMostHalvings = 40;

const std::array<double, kDegree + 1>& nodes() {
  static const auto points = [] {
    std::array<double, kDegree + 1> all{};
    for (std::size_t j = 0; j <= kDegree; ++j)
      all[j] = lobattoPoint(static_cast<double>(j), kDegree);
    return all;
  }();
  return points;
}

// The barycentric weights of the nodes. Divided by the degree, they also give the last coefficient.
double barycentricWeight(std::size_t j) {
  return (j % 2 == 0 ? 1 : -1) * (j == 0 || j == kDegree ? 0.5 : 1.0);
}

}  // namespace

void DenseOutput::reset() {
  for (Vector& value : values_) value.reset();
  from_ = kInfinity;
  halvings_ = 0;
}

double DenseOutput::thetaOf(double t) const {
  return std::clamp(problem_.interval().thetaOf(t), 0.0, 1.0);
}

void DenseOutput::statesAt(StageSolver& stages, Span<const double> times,
                           Span<const N_Vector> states) {
  stages_ = &stages;
  std::array<PhiOutput, kMaxPhiOutputs> direct{};
  std::size_t count = 0;
  const auto answer_directly = [&] {
    respond({direct.data(), count});
    for (; count > 0; --count) problem_.space().add(1, problem_.state(), direct[count - 1].x);
  };
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double theta = thetaOf(times[i]);
    const double neighbour = i + 1 < times.size() ? times[i + 1] : last_time_;
    const double spacing = std::abs((times[i] - neighbour) / problem_.interval().length());
    if (theta > 0 && !covers(theta) && count == 0 && spacing > 0) findPiece(theta, spacing);
    last_time_ = times[i];
    if (theta == 0) {
      problem_.space().copy(problem_.state(), states[i]);
    } else if (covers(theta)) {
      interpolate(theta, states[i]);
    } else {
      direct[count++] = {theta, problem_.engineTolerance(), states[i]};
      if (count == direct.size()) answer_directly();
    }
  }
  if (count > 0) answer_directly();
}

// Takes the longest piece around theta that is resolved, unless it would serve too few outputs.
void DenseOutput::findPiece(double theta, double spacing) {
  // Beyond a resolved piece, one of twice the length may do.
  if (from_ < kInfinity && halvings_ > 0) --halvings_;
  for (; halvings_ < kMostHalvings; ++halvings_) {
    const double length = std::ldexp(1.0, -halvings_);
    if (length < kLeastOutputsInPiece * spacing) return;
    const double from = std::min(std::floor(theta / length) * length, 1 - length);
    if (samplePiece(from, from + length)) return;
  }
}

// Returns whether the piece is resolved.
bool DenseOutput::samplePiece(double from, double to) {
  VectorSpace& space = problem_.space();
  from_ = kInfinity;
  std::array<PhiOutput, kDegree + 1> outputs{};
  std::array<N_Vector, kDegree + 1> values{};
  for (std::size_t j = 0; j <= kDegree; ++j) {
    if (values_[j] == nullptr) values_[j] = space.borrow();
    outputs[j] = {from + (to - from) * nodes()[j], problem_.engineTolerance(),
                  values[j] = values_[j]};
  }
  const std::size_t first = from == 0 ? 1 : 0;
  if (from == 0) space.fill(0, values[0]);
  respond({&outputs[first], outputs.size() - first});

  // One even and one odd coefficient, since either can vanish by symmetry.
  const Vector coefficient = space.borrow();
  for (const bool is_last : {true, false}) {
    std::array<double, kDegree + 1> weights{};
    for (std::size_t j = 0; j <= kDegree; ++j) {
      weights[j] = barycentricWeight(j) / kDegree * (is_last ? 1 : 2 * (2 * nodes()[j] - 1));
    }
    space.combine(weights.data(), values, coefficient);
    if (!(problem_.norm(coefficient) <= kLargestLastCoefficient)) return false;
  }
  from_ = from;
  to_ = to;
  return true;
}

void DenseOutput::interpolate(double theta, N_Vector state) const {
  const double position = (theta - from_) / (to_ - from_);
  std::array<double, kDegree + 2> weights{};
  std::array<N_Vector, kDegree + 2> terms{};
  double sum = 0;
  for (std::size_t j = 0; j <= kDegree; ++j) {
    if (position == nodes()[j]) {
      return problem_.space().linearSum(1, problem_.state(), 1, values_[j], state);
    }
    sum += weights[j] = barycentricWeight(j) / (position - nodes()[j]);
    terms[j] = values_[j];
  }
  for (double& weight : weights) weight /= sum;
  weights.back() = 1;
  terms.back() = problem_.state();
  problem_.space().combine(weights.data(), terms, state);
}

// A step may have needed all the digits that a forced engine can give, and cannot be cut any more.
// An output's error does not add up as a step's does, so it can then do with fewer.
void DenseOutput::respond(Span<const PhiOutput> outputs) {
  problem_.problem().resume();
  problem_.insistOnAnswers();
  try {
    stages_->incrementsAt(outputs);
  } catch (const Failure& failure) {
    if (failure.code() != ARK_CONV_FAILURE) throw;
    std::vector<PhiOutput> looser(outputs.begin(), outputs.end());
    for (PhiOutput& output : looser)
      output.tolerance = std::max(output.tolerance, kLoosestTolerance);
    stages_->incrementsAt(looser);
  }
}

}  // namespace exprb
