#include "phi/contour/contour_engine.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "phi/taylor_series.hpp"
#include "support/cost_model.hpp"

namespace exprb {
namespace {

// Covers what a matrix that is not normal adds to the bound for a normal one.
constexpr double kProbeSafety = 3;
constexpr double kCoveredDistortion = 100;  // Beyond it, the safety grows in proportion.
constexpr double kFilterSafety = 1.25;  // Its factor allows for the fastest growth in the region.
// After a miss of the first pack alone, it is tried again once its miss has decayed to 1.
constexpr double kDoubtDecay = 0.7;  // Per step.
constexpr double kGreatestDoubt = 1e4;
// Beyond these the squares in a complex division could leave the range of a double.
constexpr double kShortestStep = 1e-100;
constexpr double kFastestRate = 1e100;

}  // namespace

ContourEngine::ContourEngine(VectorSpace& space, const LinearSystem& system,
                             SolverCounters& counters, ContourHardware hardware)
    : space_(space), system_(system), counters_(counters), hardware_(hardware) {}

const char* ContourEngine::refusal() const {
  if (system_.l->assembled() == nullptr) return "it needs a Jacobian that is a matrix";
  if (system_.mass != nullptr && system_.mass->assembled() == nullptr) {
    return "it needs a mass matrix that is constant and given by its entries";
  }
  static_assert(kWidestReach == 24);
  if (reach() > kWidestReach) return "it takes at most 24 diagonals on each side of the main one";
  return nullptr;
}

std::size_t ContourEngine::reach() const {
  const auto of = [](const LinearOperator* map) -> std::size_t {
    if (map == nullptr) return 1;
    return std::max(map->assembled()->lowerBandwidth(), map->assembled()->upperBandwidth());
  };
  return std::max({std::size_t{1}, of(system_.l), of(system_.mass)});
}

bool ContourEngine::general() const {
  return system_.mass != nullptr || reach() > kWidestUnrolledReach;
}

std::size_t ContourEngine::bytesPerRow(std::size_t lanes) const {
  return (factorsPerRow(reach(), general()) + 1) * lanes * 2 * sizeof(double);
}

// The wider the band, the dearer it is to make them again.
bool ContourEngine::keepsFactors() const {
  const std::size_t most = hardware_.kept_bytes * std::min<std::size_t>(reach() * reach(), 32);
  return (space_.size() + kBandPadding) * bytesPerRow(kPackLanes) <= most;
}

// From measured nanoseconds for a row in one register.
double ContourEngine::packCost(double calls) const {
  const auto b = static_cast<double>(reach());
  const double factorise = general() ? 12 + 1.8 * b * b : 2 + 1.4 * b * b;
  const double substitute = general() ? 11 + 4.5 * b : 2 + 3.5 * b;
  const double row =
      keepsFactors() ? factorise + calls * substitute : calls * (2 * factorise + 1.5 * substitute);
  const double registers = static_cast<double>(kPackLanes) / static_cast<double>(hardware_.lanes);
  return registers *
         (row * static_cast<double>(space_.size() + kBandPadding) + calls * 10 * cost::kCall);
}

double ContourEngine::predictCost(const Workload& load, double rival) {
  const double least = packCost(load.calls);
  if (least > rival) return least;
  const Rectangle box = spectrumOf(load.step);
  const ContourRule* rule = ContourRule::covering(box, 1);
  if (rule == nullptr) return kInfinity;
  // The elimination works on row sums, in which such entries drown the diagonal.
  if (kEpsilon * box.entries_in_units > std::pow(10.0, -load.digits)) return kInfinity;
  const auto digits = [](const ContourRule& of) { return -std::log10(of.weightsAt(1).error[0]); };
  if (load.digits < digits(*rule)) return least;
  const double attainable = -std::log10(kEpsilon * std::max(box.radius(), 1.0));
  if (std::min(load.digits, attainable) > digits(*ContourRule::covering(box, kMostPacks)))
    return least + load.calls * TaylorSeries(space_, system_).cost(box.radius());
  return least + packCost(1);
}

void ContourEngine::release() {
  l_ = BandRows(0);
  mass_ = BandRows(1);
  version_ = -1;
  factors_ = {};
  eliminated_ = AlignedArray();
  checkpoints_ = AlignedArray();
}

void ContourEngine::readMatrices() {
  if (version_ == system_.version) return;
  factorised_lanes_ = 0;
  call_ = 0;
  l_.assign(*system_.l->assembled(), reach());
  if (system_.mass != nullptr) {
    mass_.assign(*system_.mass->assembled(), reach());
    pencil_ = enclosePencil(l_, mass_);
  } else if (general()) {
    mass_.assignIdentity(l_.size(), reach());
  }
  version_ = system_.version;
}

// Of step M^-1 L.
Rectangle ContourEngine::spectrumOf(double step) {
  if (system_.mass != nullptr) readMatrices();
  const Rectangle box = system_.mass != nullptr ? pencil_ : system_.l->assembled()->spectrum();
  if (!(std::abs(step) > kShortestStep && box.radius() < kFastestRate)) {
    return {-kInfinity, kInfinity, kInfinity};
  }
  return box.scaledBy(step);
}

bool ContourEngine::solve(const PhiRequest& request) {
  return solveByRules(request) ||
         TaylorSeries(space_, system_).solve(request, spectrumOf(request.step).radius());
}

// Outputs too early for the rule are those of a shorter step.
bool ContourEngine::solveByRules(const PhiRequest& request) {
  readMatrices();
  std::size_t end = request.outputs.size();
  for (double window = 1; end > 0; window *= kContourWindow) {
    std::size_t begin = end;
    while (begin > 0 && request.outputs[begin - 1].theta >= kContourWindow * window) --begin;
    const Span<const PhiOutput> outputs(request.outputs.data() + begin, end - begin);
    if (!outputs.empty() && !solveWindow({request.step, request.forcing, outputs}, window)) {
      return false;
    }
    end = begin;
  }
  const double drowned = kEpsilon * spectrumOf(request.step).entries_in_units;
  return drowned == 0 ||
         std::all_of(request.outputs.begin(), request.outputs.end(), [&](const PhiOutput& output) {
           return drowned * space_.norm(output.x, system_.weights) <= output.tolerance;
         });
}

bool ContourEngine::solveWindow(const PhiRequest& request, double window) {
  const Rectangle box = spectrumOf(window * request.step);
  const ContourRule* small = ContourRule::covering(box, 1);
  if (small == nullptr) return false;
  double& doubt = doubts_[std::min(call_++, doubts_.size() - 1)];
  doubt *= kDoubtDecay;
  if (doubt <= 1) {
    doubt = std::min(kGreatestDoubt, applyRule(*small, request, window));
    if (doubt <= 1) return true;
  }
  const double miss = applyRule(*ContourRule::covering(box, kMostPacks), request, window);
  return miss <= 1 || isRounding(request, miss);
}

bool ContourEngine::isRounding(const PhiRequest& request, double miss) {
  const double rounding = kEpsilon * spectrumOf(request.step).radius();
  return std::all_of(request.outputs.begin(), request.outputs.end(), [&](const PhiOutput& output) {
    return miss * output.tolerance <= rounding * space_.norm(output.x, system_.weights);
  });
}

// Returns the bound on the outputs' errors, in units of their tolerances.
double ContourEngine::applyRule(const ContourRule& rule, const PhiRequest& request, double window) {
  const double step = window * request.step;
  if (std::exchange(factorised_step_, step) != step) factorised_lanes_ = 0;
  const double height = spectrumOf(step).height;
  const Vector filtered =
      rule.filter() && height > rule.region().height ? space_.borrow() : Vector();
  const ContourCall call(rule, request, window, height, filtered, recent_weights_);

  SweepJob job;
  job.l = &l_;
  job.mass = general() ? &mass_ : nullptr;
  const std::size_t tiles = hardware_.block_bytes / bytesPerRow(hardware_.lanes) / kBandPadding;
  const std::size_t block_rows = keepsFactors() ? l_.paddedSize() : (tiles + 1) * kBandPadding;
  double squares = 0;
  for (std::size_t first = 0; first < rule.poles().size(); first += hardware_.lanes) {
    call.describeLanes(first, hardware_.lanes, job);
    job.norm_weights = first == 0 ? VectorSpace::data(system_.weights) : nullptr;
    job.factorise = first >= factorised_lanes_;
    AlignedArray& factors = factors_[keepsFactors() ? first / hardware_.lanes : 0];
    squares +=
        sweepLanes(hardware_.lanes, job, {block_rows, &factors, &eliminated_, &checkpoints_});
  }
  // The second pack may be needed only much later, when nothing should be allocated.
  for (std::size_t i = 1; keepsFactors() && i < kContourLanes / hardware_.lanes; ++i) {
    factors_[i].reserve(factors_[0].size());
  }
  ++counters_.solves;
  if (job.factorise) ++counters_.setups;
  if (keepsFactors()) factorised_lanes_ = std::max(factorised_lanes_, rule.poles().size());
  const double probed = std::sqrt(squares / static_cast<double>(l_.size()));
  const double fast_waves = filtered != nullptr ? space_.norm(filtered, system_.weights) : 0;
  return (kProbeSafety * probed + kFilterSafety * fast_waves) *
         std::max(1.0, spectrumOf(step).distortion / kCoveredDistortion);
}

}  // namespace exprb
