#include "phi/krylov/projected_solution.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace exprb {
namespace {

// A slow mode sums the residual over the whole step, so that must be small between outputs too. In
// the initial layer it acts only briefly, and may be larger.
struct Checkpoint {
  double fraction;
  double looser;
};
constexpr std::array<Checkpoint, 7> kBetweenOutputs = {
    {{0, 64}, {1.0 / 64, 16}, {1.0 / 16, 4}, {0.125, 2}, {0.25, 2}, {0.5, 2}, {0.75, 2}}};
constexpr std::size_t kMaxSamples = kMaxPhiOutputs + kBetweenOutputs.size();
constexpr std::size_t kMaxRemembered = 3 * kMaxSamples;

// Of either sign and between 1/2 and 1 in size, without a pattern.
double mixingWeight(int round, std::size_t sample) {
  auto bits =
      static_cast<std::uint32_t>(round * 31 + 7) + static_cast<std::uint32_t>(sample) * 977U;
  for (int pass = 0; pass < 2; ++pass) bits = (bits ^ (bits >> 15U)) * 0x2C1B3C6DU;
  const double size = 0.5 + static_cast<double>((bits >> 16U) & 255U) / 512;
  return (bits >> 31U) != 0 ? size : -size;
}

}  // namespace

ProjectedSolution::ProjectedSolution(VectorSpace& space, const LinearSystem& system,
                                     SearchSpace& search)
    : space_(space),
      system_(system),
      search_(search),
      stride_(search.stride()),
      a_(stride_ * stride_),
      b_(stride_ * kMaxForcingTerms),
      values_(stride_ * kMaxSamples),
      slopes_(stride_ * kMaxSamples),
      memory_(stride_ * kMaxRemembered),
      kept_(stride_ * stride_) {
  samples_.reserve(kMaxSamples);
  propagator_.reserve(stride_);
}

void ProjectedSolution::begin(const PhiRequest& request) {
  request_ = request;
  samples_.clear();
  for (const PhiOutput& output : request.outputs) {
    samples_.push_back({output.theta, output.tolerance, output.tolerance, output.x});
  }
  const PhiOutput& last = request.outputs.back();
  for (const auto& [fraction, looser] : kBetweenOutputs) {
    const double tolerance = looser * last.tolerance;
    addSample({fraction * last.theta, tolerance, tolerance, nullptr});
  }
}

bool ProjectedSolution::skipStart() {
  const auto start = std::find_if(samples_.begin(), samples_.end(),
                                  [](const Sample& sample) { return sample.theta == 0; });
  if (start == samples_.end()) return false;
  samples_.erase(start);
  return true;
}

void ProjectedSolution::addSample(const Sample& sample) {
  for (Sample& known : samples_) {
    if (known.theta != sample.theta) continue;
    known.asked = known.tolerance = std::min(known.asked, sample.asked);
    return;
  }
  samples_.push_back(sample);
}

bool ProjectedSolution::update() {
  const std::size_t n = search_.size();
  const std::size_t terms = request_.forcing.size();
  size_ = 0;
  if (n == 0) return true;
  search_.scaledMatrix(request_.step, a_.data());
  search_.scaledForcing(request_.step, b_.data());
  if (!propagator_.setMatrix(n, a_.data(), stride_)) return false;
  propagator_.setForcing(terms, b_.data(), stride_);
  for (std::size_t s = 0; s < samples_.size(); ++s) {
    double* c = value(s);
    propagator_.evaluate(samples_[s].theta, c);
    double size = 0;
    for (std::size_t i = 0; i < n; ++i) {
      double slope = 0;
      for (std::size_t m = terms; m-- > 0;) slope = slope * samples_[s].theta + b_[i + m * stride_];
      for (std::size_t j = 0; j < n; ++j) slope += a_[i + j * stride_] * c[j];
      slopes_[i + s * stride_] = slope;
      size += std::abs(c[i]) * search_.weightedNorm(i);
    }
    if (!(size < 1e100)) return false;
    size_ = std::max(size_, size);
  }
  for (Sample& sample : samples_) sample.tolerance = std::max(sample.asked, 4 * kEpsilon * size_);
  return true;
}

void ProjectedSolution::mixResiduals(int round, N_Vector out) {
  const std::size_t n = search_.size();
  std::array<double, kMaxKrylovDimension> mixed_value{};
  std::array<double, kMaxKrylovDimension> mixed_slope{};
  std::array<double, kMaxForcingTerms> mixed_power{};
  for (std::size_t s = 0; s < samples_.size(); ++s) {
    const double weight = mixingWeight(round, s) / samples_[s].tolerance;
    for (std::size_t i = 0; i < n; ++i) {
      mixed_value[i] += weight * value(s)[i];
      mixed_slope[i] -= weight * slopes_[i + s * stride_] / request_.step;
    }
    double power = weight;
    for (double& sum : mixed_power) sum += std::exchange(power, power * samples_[s].theta);
  }

  std::array<double, kMaxForcingTerms + 2> c{};
  std::array<N_Vector, kMaxForcingTerms + 2> terms{};
  std::size_t count = 0;
  const auto add = [&](double weight, N_Vector term) {
    c[count] = weight;
    terms[count++] = term;
  };
  Vector x = space_.borrow();
  if (n > 0) {
    space_.combine(mixed_value.data(), search_.vectors(), x);
    system_.l->apply(x, out);
    space_.combine(mixed_slope.data(), search_.vectors(), x);
    if (system_.mass != nullptr) {
      Vector product = space_.borrow();
      system_.mass->apply(x, product);
      x = std::move(product);
    }
    add(1, out);
    add(1, x);
  }
  for (std::size_t m = 0; m < request_.forcing.size(); ++m) {
    if (request_.forcing[m] != nullptr) add(mixed_power[m], request_.forcing[m]);
  }
  space_.combine(c.data(), {terms.data(), count}, out);
}

double ProjectedSolution::newestContribution() const {
  const std::size_t newest = search_.size() - 1;
  double largest = 0;
  for (std::size_t s = 0; s < request_.outputs.size(); ++s) {
    largest = std::max(largest, std::abs(value(s)[newest]) / samples_[s].tolerance);
  }
  return largest * search_.weightedNorm(newest);
}

double ProjectedSolution::newestFrequency() const {
  const std::size_t newest = search_.size() - 1;
  double values = 0;
  double slopes = 0;
  for (std::size_t s = 0; s < samples_.size(); ++s) {
    values += std::abs(value(s)[newest]);
    slopes += std::abs(slopes_[newest + s * stride_]) * samples_[s].theta;
  }
  return values > 0 ? slopes / values : 0;
}

double ProjectedSolution::roundingLevel(SpectrumEstimate& spectrum) {
  const std::size_t last = request_.outputs.size() - 1;
  const double span = request_.step * samples_[last].theta;
  const Rectangle box = spectrum.scaledBy(span);
  const Vector x = space_.borrow();
  space_.combine(value(last), search_.vectors(), x);
  double product = std::max({-box.left, box.right, box.height, propagator_.norm()}) * size_;
  if (space_.onHost()) {
    // The solve leaves what the step keeps: little, from the stiffest rows of a graded mesh.
    const Vector rounding = space_.borrow();
    spectrum.absoluteProduct(x, rounding);
    system_.solver->solve(rounding, x, 0.1 * space_.norm(rounding, system_.weights));
    product = std::min(product, std::abs(span) * space_.norm(x, system_.weights));
  }
  return (kEpsilon * product + (100 * kEpsilon + 10 * system_.l->noise()) * size_) /
         samples_[last].tolerance;
}

void ProjectedSolution::writeOutputs() {
  for (std::size_t s = 0; s < request_.outputs.size(); ++s) {
    space_.combine(value(s), search_.vectors(), samples_[s].output);
  }
}

void ProjectedSolution::remember() {
  for (std::size_t s = 0; s < samples_.size() && remembered_ < kMaxRemembered; ++s) {
    double* column = &memory_[remembered_++ * stride_];
    std::fill_n(column, stride_, 0.0);
    for (std::size_t i = 0; i < search_.size(); ++i)
      column[i] = value(s)[i] / samples_[s].tolerance;
  }
}

// Gram-Schmidt with pivoting, twice over, on the remembered coefficients.
void ProjectedSolution::shrinkSpace(std::size_t most) {
  const std::size_t n = search_.size();
  const auto dot = [n](const double* x, const double* y) {
    return std::inner_product(x, x + n, y, 0.0);
  };
  std::size_t kept = 0;
  double least = 0;
  for (; kept < std::min(most, n); ++kept) {
    const double* pivot = nullptr;
    double largest = least;
    for (std::size_t s = 0; s < remembered_; ++s) {
      const double* column = &memory_[s * stride_];
      if (dot(column, column) > largest) largest = dot(pivot = column, column);
    }
    if (pivot == nullptr) break;
    if (kept == 0) least = 1e-28 * largest;
    double* q = &kept_[kept * n];
    for (std::size_t i = 0; i < n; ++i) q[i] = pivot[i] / std::sqrt(largest);
    for (std::size_t s = 0; s < remembered_; ++s) {
      double* column = &memory_[s * stride_];
      for (std::size_t j = 0; j <= kept; ++j) {
        const double* direction = &kept_[(kept - j) * n];
        const double overlap = dot(direction, column);
        for (std::size_t i = 0; i < n; ++i) column[i] -= overlap * direction[i];
      }
    }
  }
  remembered_ = 0;
  search_.reduceTo(kept_.data(), kept);
}

}  // namespace exprb
