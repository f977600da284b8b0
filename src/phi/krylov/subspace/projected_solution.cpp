#include "phi/krylov/subspace/projected_solution.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace exprb {
namespace {

// The residual is sampled at the last output, and once in each of these parts of the time before.
constexpr std::array<double, 4> kStrata = {0, 0.25, 0.6, 1};
// An initial layer may last through the first part, so its first and last outputs are sampled too.
constexpr auto kMaxSamples = static_cast<Eigen::Index>(kStrata.size() + 3);
// The part of the span over which the residual is integrated.
constexpr double kEarlyPart = 1.0 / 16;
// A residual counts in full for outputs up to this many times as late.
constexpr double kNearOutputs = 16;

// Eighths of the span, and then halvings that follow an initial layer.
constexpr Eigen::Index kSnapshots = 12;

// A solution of more tolerances than this is a spurious mode, and its square could overflow.
constexpr double kLargestSize = 1e60;

// Rounding limits the rates that the small problem can resolve. It may cause this part of the
// tolerance. With the least limit, its error and that of the limit itself are about equal.
constexpr double kPartOfRounding = 0.01;
constexpr double kLeastLimitOfRates = 1e4;
constexpr double kLargestLimitOfRates = 1e10;

constexpr double kGoldenSection = 0.6180339887498949;

}  // namespace

ProjectedSolution::ProjectedSolution(VectorSpace& space, const LinearSystem& system,
                                     Projection& projection)
    : space_(space), system_(system), projection_(projection), pencil_(projection.capacity()) {
  constexpr auto kTerms = static_cast<Eigen::Index>(kMaxForcingTerms);
  const Eigen::Index capacity = projection.capacity();
  scaled_.resize(capacity, std::max(kSnapshots, static_cast<Eigen::Index>(kMaxPhiOutputs)));
  for (Eigen::MatrixXd* block : {&values_, &slopes_, &previous_}) {
    block->resize(capacity, kMaxSamples);
  }
  powers_.resize(kTerms, kMaxSamples);
  samples_.reserve(kMaxSamples);
}

void ProjectedSolution::begin(const PhiRequest& request, long number, bool symmetric) {
  request_ = request;
  rows_ = 0;
  size_ = 0;
  valid_ = false;
  phase_ = M_SQRT2 * static_cast<double>(number);
  samples_.clear();
  const PhiOutput& last = request.outputs.back();
  const PhiOutput* first = request.outputs.begin();
  const PhiOutput* later = first;
  while (later->theta < kStrata[1] * last.theta) ++later;
  samples_.push_back({last.theta, last.tolerance});
  if (later - first > 0) samples_.push_back({first->theta, first->tolerance});
  if (later - first > 1) samples_.push_back({later[-1].theta, later[-1].tolerance});
  const double early = kEarlyPart * last.theta;
  integrates_ = !symmetric;
  if (integrates_) samples_.push_back({early, toleranceAt(early), true});
  samples_.resize(samples_.size() + kStrata.size() - 1);
  moveSamples();
}

// The residual at one time acts on all later outputs, but less if it is brief or long before them.
double ProjectedSolution::toleranceAt(double theta) const {
  double tolerance = kInfinity;
  for (const PhiOutput& output : request_.outputs) {
    if (output.theta < kStrata[2] * theta) continue;
    const double distance = std::max(1.0, output.theta / (kNearOutputs * theta));
    tolerance = std::min(tolerance, distance * output.tolerance);
  }
  return tolerance;
}

// Each new direction makes the residual small at the times that were sampled, so the next samples
// must be others. They follow the golden section, on a grid that the propagator reaches cheaply.
void ProjectedSolution::moveSamples() {
  constexpr double kGrid = 128;
  for (std::size_t i = 1; i < kStrata.size(); ++i) {
    phase_ = std::fmod(phase_ + kGoldenSection, 1.0);
    const double part = kStrata[i - 1] + phase_ * (kStrata[i] - kStrata[i - 1]);
    const double theta = std::ceil(kGrid * part) / kGrid * request_.outputs.back().theta;
    samples_[samples_.size() - i] = {theta, toleranceAt(theta)};
  }
}

// Solves over this part of the step. False if that overflows.
bool ProjectedSolution::evaluate(double horizon, double fastest_rate) {
  span_ = horizon * request_.step;
  const bool solved =
      pencil_.set(projection_.mass(), projection_.l(), projection_.forcing(), span_, fastest_rate);
  if (rows_ > 0)
    work_ += SmallPencil::cost(static_cast<double>(rows_), pencil_.propagator().norm());
  if (solved && integrates_)
    pencil_.integrate(kEarlyPart * request_.outputs.back().theta, early_integral_, early_value_);
  return solved && evaluateSamples();
}

bool ProjectedSolution::evaluateSamples() {
  const double effective_span = kEffectiveSpan * request_.outputs.back().theta;
  double largest = 0;
  SmallVector value;
  SmallVector slope;
  for (Eigen::Index s = 0; s < samples(); ++s) {
    const Sample& sample = samples_[static_cast<std::size_t>(s)];
    if (sample.integral) {
      value = early_integral_ / effective_span;
      slope = early_value_ / effective_span;
    } else {
      pencil_.evaluate(sample.theta, value, slope);
    }
    values_.col(s).head(rows_) = value;
    slopes_.col(s).head(rows_) = slope / span_;
    const double norm = projection_.normOf(value);
    if (!(norm < kLargestSize * std::max(sample.tolerance, 1.0))) return false;
    largest = std::max(largest, norm);
  }
  size_ = 0;
  for (Eigen::Index s = 0; s < samples(); ++s) {
    const Sample& sample = samples_[static_cast<std::size_t>(s)];
    double power = 1 / std::max(sample.tolerance, kEpsilon * kEpsilon * largest);
    values_.col(s).head(rows_) *= power;
    slopes_.col(s).head(rows_) *= power;
    for (Eigen::Index m = 0; m < powers_.rows(); ++m, power *= sample.theta) powers_(m, s) = power;
    if (sample.integral) {
      for (Eigen::Index m = 0; m < powers_.rows(); ++m) {
        powers_(m, s) *= sample.theta / (static_cast<double>(m + 1) * effective_span);
      }
    }
    size_ = std::max(size_, projection_.normOf(values().col(s)));
  }
  return true;
}

void ProjectedSolution::update() {
  const Eigen::Index known = std::exchange(rows_, projection_.size());
  const bool comparable = valid_ && rows_ == known + 1;
  previous_.swap(values_);
  const auto limitFor = [](double size) {
    return std::clamp(kPartOfRounding / (kEpsilon * size), kLeastLimitOfRates,
                      kLargestLimitOfRates);
  };
  const double limit = limitFor(size_);
  valid_ = evaluate(1, limit);
  // The solution may be far larger than the last. And a projection can turn a very fast decay into
  // very fast growth, which the least limit damps again.
  const double lower = valid_ ? limitFor(size_) : kLeastLimitOfRates;
  if (rows_ > 0 && 2 * lower < limit && !(pencil_.rates().norm() < lower))
    valid_ = evaluate(1, lower);
  change_ = kInfinity;
  if (valid_ && comparable) {
    auto difference = previous_.topLeftCorner(rows_, samples());
    difference.row(known).setZero();
    difference -= values();
    change_ = 0;
    for (const auto column : difference.colwise())
      change_ = std::max(change_, projection_.normOf(column));
  }
  if (valid_) return;
  // A growing mode has overflowed. Over a shorter time the samples show it, and a solve removes it.
  constexpr double kShorter = 1.0 / 16;
  for (double horizon = kShorter; !evaluate(horizon, kLeastLimitOfRates); horizon *= kShorter) {
    if (horizon < kEpsilon) failRecoverably(ARK_CONV_FAILURE, "the projected Jacobian overflows");
  }
}

double ProjectedSolution::roundingLevel() const {
  if (rows_ == 0) return 0;
  const SmallVector rates = projection_.l().diagonal().cwiseQuotient(projection_.mass().diagonal());
  return kEpsilon * std::abs(request_.step) * rates.cwiseAbs().maxCoeff() * size_;
}

// An error with the rate -alpha + i omega is damped by 1 + gamma alpha, but a solve divides it by
// |1 + gamma alpha - i gamma omega|. A growing one is amplified besides.
double ProjectedSolution::amplification(double gamma) const {
  const SmallBlock a = pencil_.rates();
  const Eigen::Index j = rows_ - 1;
  const double shift = gamma / span_;
  const double omega = (a.col(j) - a.row(j).transpose()).norm() / 2;
  const double damping = 1 + std::max(0.0, -shift * a(j, j));
  return std::hypot(1, shift * omega / damping) *
         std::max(1.0, pencil_.propagator().amplification(static_cast<std::size_t>(j)));
}

double ProjectedSolution::largestResidual(N_Vector out) {
  moveSamples();
  if (!evaluateSamples()) return kInfinity;
  const std::size_t count = samples_.size();
  std::array<Vector, kMaxSamples> residuals;
  std::array<N_Vector, kMaxSamples> handles{out};
  for (std::size_t s = 1; s < count; ++s) handles[s] = residuals[s] = space_.borrow();
  const Span<const N_Vector> block(handles.data(), count);
  projection_.residuals(values(), slopes(), powers_.leftCols(samples()), block);

  std::array<double, kMaxSamples> norms{};
  space_.norms(block, system_.weights, norms.data());
  work_ += blockCost(space_, static_cast<double>(count), 1);
  if (!std::isfinite(std::accumulate(norms.begin(), norms.end(), 0.0))) return kInfinity;
  const double* largest = std::max_element(norms.begin(), norms.end());
  largest_ = largest - norms.begin();
  largest_norm_ = *largest;
  if (largest_norm_ > 0)
    space_.scale(1 / largest_norm_, block[static_cast<std::size_t>(largest_)], out);
  return largest_norm_;
}

void ProjectedSolution::originalResidual(Span<const N_Vector> forcing, N_Vector out) {
  scaled_.col(0).head(rows_) = values().col(largest_) / largest_norm_;
  scaled_.col(1).head(rows_) = slopes().col(largest_) / largest_norm_;
  const Vector x = space_.borrow();
  const Vector slope = space_.borrow();
  const std::array<N_Vector, 2> both = {x, slope};
  projection_.expand(scaled_.topLeftCorner(rows_, 2), both);
  system_.l->apply(x, out);
  work_ += system_.l->cost();
  if (system_.mass != nullptr) system_.mass->apply(slope, x);
  space_.add(-1, system_.mass != nullptr ? x : slope, out);
  for (std::size_t m = 0; m < forcing.size(); ++m) {
    const double power = powers_(static_cast<Eigen::Index>(m), largest_) / largest_norm_;
    if (forcing[m] != nullptr) space_.add(power, forcing[m], out);
  }
}

SmallVector ProjectedSolution::valueAt(double theta) {
  SmallVector value;
  SmallVector slope;
  pencil_.evaluate(theta, value, slope);
  return value;
}

SmallBlock ProjectedSolution::trajectory() {
  const double end = request_.outputs.back().theta;
  const double scale = powers_(0, 0);
  const Eigen::Index count = rows_ > 0 ? kSnapshots : 0;
  double theta = end;
  for (Eigen::Index s = 0; s < count; ++s) {
    scaled_.col(s).head(rows_) = scale * valueAt(theta);
    theta = theta > end / 4 ? theta - end / 8 : theta / 2;
  }
  return scaled_.topLeftCorner(rows_, count);
}

void ProjectedSolution::writeOutputs() {
  std::array<N_Vector, kMaxPhiOutputs> outputs{};
  const auto count = static_cast<Eigen::Index>(request_.outputs.size());
  for (Eigen::Index s = 0; s < count; ++s) {
    const PhiOutput& output = request_.outputs[static_cast<std::size_t>(s)];
    outputs[static_cast<std::size_t>(s)] = output.x;
    scaled_.col(s).head(rows_) = valueAt(output.theta);
  }
  projection_.expand(scaled_.topLeftCorner(rows_, count),
                     {outputs.data(), request_.outputs.size()});
}

}  // namespace exprb
