#include "phi/contour/elimination/pole_solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/cost_model.hpp"
#include "support/subnormals.hpp"

namespace exprb {
namespace {

// An entry on each side of the diagonal takes 256 bytes in a pack. Beyond this many for each
// unknown the engine is slower than the others, unless all of the factors take a few megabytes.
constexpr std::size_t kMostEntriesPerUnknown = 32;
constexpr std::size_t kEntriesAlwaysAllowed = 50000;

// Prices for one register of poles, fitted to the times of sweeps with three terms and five
// outputs.
constexpr PoleSolver::Costs kBandRow = {2, 6};
constexpr PoleSolver::Costs kBandDiagonals = {2, 3.5};  // Times the bandwidth's square, and itself.
constexpr PoleSolver::Costs kSparseRow = {7, 9};
constexpr PoleSolver::Costs kSparseEntry = {2.2, 1.3};
constexpr double kProduct = 1.2;
constexpr double kSetUpOfSweep = 15 * cost::kCall;
constexpr double kAnalysisPerEntry = 80;
// Beyond the cache the memory sets the speed, and registers wider than half a pack gain nothing.
constexpr double kRegistersOfUncachedPack = 2;

}  // namespace

const AssembledMatrix* PoleSolver::mass() const {
  return system_.mass != nullptr ? system_.mass->assembled() : nullptr;
}

std::size_t PoleSolver::bandwidth() const {
  return std::max({std::size_t{1}, l().lowerBandwidth(), l().upperBandwidth()});
}

bool PoleSolver::usesBand() const {
  return !avoids_band_ && system_.mass == nullptr && bandwidth() <= kWidestBand;
}

void PoleSolver::avoidBand(bool avoids) {
  if (std::exchange(avoids_band_, avoids) != avoids) release();
}

// Such a row has an entry that far exceeds the diagonal one and its own mirror image.
bool PoleSolver::hasRowInMixedUnits() const {
  constexpr double kFar = 16;  // Rows of stencils up to the sixth order stay within this.
  const SparseMatrix& couplings = l().couplings();
  bool found = false;
  couplings.forEach([&](Index i, Index j, Index at) {
    const std::size_t mirror = couplings.find(j, i);
    const double back = mirror < couplings.nonzeros() ? couplings.value[mirror] : 0;
    found |= std::abs(couplings.value[at]) > kFar * (std::abs(l().diagonal()[i]) + std::abs(back));
  });
  return found;
}

bool PoleSolver::needsAnalysis() const {
  const auto differs = [](const Pattern& known, const AssembledMatrix* matrix) {
    return known.matrix != matrix ||
           (matrix != nullptr && known.version != matrix->patternVersion());
  };
  return !usesBand() && (differs(analysed_[0], &l()) || differs(analysed_[1], mass()));
}

double PoleSolver::analysisCost() const {
  return kAnalysisPerEntry * static_cast<double>(l().size() + l().couplings().nonzeros());
}

void PoleSolver::analyse() {
  analysed_ = {};
  release();
  order_.emplace(l(), mass(), std::max(kMostEntriesPerUnknown * l().size(), kEntriesAlwaysAllowed));
  analysed_[0] = {&l(), l().patternVersion()};
  if (mass() != nullptr) analysed_[1] = {mass(), mass()->patternVersion()};
}

std::size_t PoleSolver::bandBytesPerRow(std::size_t lanes) const {
  return (factorsPerRow(bandwidth()) + 1) * lanes * 2 * sizeof(double);
}

// The wider the band, the dearer it is to make them again.
bool PoleSolver::keepsFactors() const {
  const std::size_t most = hardware_.kept_bytes * bandwidth() * bandwidth();
  return !usesBand() || (l().size() + kBandPadding) * bandBytesPerRow(kPackLanes) <= most;
}

PoleSolver::Costs PoleSolver::costs() const {
  const auto rows = static_cast<double>(l().size()) + 0.5 * kBandPadding;
  double registers = static_cast<double>(kPackLanes) / static_cast<double>(hardware_.lanes);
  Costs each{};
  if (usesBand()) {
    const auto b = static_cast<double>(bandwidth());
    each = {rows * (kBandRow.factorise + kBandDiagonals.factorise * b * b),
            rows * (kBandRow.solve + kBandDiagonals.solve * b)};
    // All blocks but the last are factorised and eliminated twice.
    if (!keepsFactors()) each = {0, 2 * each.factorise + 1.5 * each.solve};
  } else {
    const bool known = !needsAnalysis();
    const auto entries =
        static_cast<double>(known ? 2 * order_->entries() : l().couplings().nonzeros());
    const double products = known ? order_->products : entries * entries / (4 * rows);
    const double cache_factor = cost::cacheFactor(2 * kPackLanes * entries);
    const double fetched = entries * cache_factor;
    registers = std::max(registers, std::min(cache_factor, kRegistersOfUncachedPack));
    each = {rows * kSparseRow.factorise + fetched * kSparseEntry.factorise + products * kProduct,
            rows * kSparseRow.solve + fetched * kSparseEntry.solve};
  }
  return {registers * each.factorise, registers * (each.solve + kSetUpOfSweep)};
}

void PoleSolver::readMatrices() {
  if (usesBand()) {
    band_.assign(l(), bandwidth());
  } else {
    order_->list();
    sparse_l_.assign(l(), *order_);
    if (mass() != nullptr) sparse_mass_.assign(*mass(), *order_);
  }
  version_ = system_.version;
}

SweepResult PoleSolver::sweep(std::size_t first_lane, SweepJob& job) {
  [[maybe_unused]] const SubnormalsFlushed flushed;
  if (version_ != system_.version) readMatrices();
  const bool keeps = keepsFactors();
  Factors& factors = factors_[keeps ? first_lane / lanes() : 0];
  const auto same = [&](const auto& kept, const auto& wanted) {
    return std::equal(kept.begin(), kept.begin() + lanes(), wanted.begin());
  };
  job.factorise = !keeps || factors.version != version_ ||
                  !same(factors.poles.real, job.pole.real) ||
                  !same(factors.poles.imaginary, job.pole.imaginary);
  SweepResult result;
  if (usesBand()) {
    const std::size_t tiles = hardware_.block_bytes / bandBytesPerRow(lanes()) / kBandPadding;
    const std::size_t block_rows = keeps ? band_.paddedSize() : (tiles + 1) * kBandPadding;
    result = sweepBand(lanes(), band_, job, {block_rows, &factors.entries, &work_, &checkpoints_});
  } else {
    const SparsePencil pencil{&sparse_l_, mass() != nullptr ? &sparse_mass_ : nullptr, &*order_};
    result = sweepSparse(lanes(), pencil, job, factors.entries, work_);
  }
  if (!job.factorise) return {result.squares, factors.negative_pivots};
  factors.version = version_;
  factors.poles = job.pole;
  factors.negative_pivots = result.negative_pivots;
  // The second pack may be needed only much later, when nothing should be allocated.
  for (std::size_t i = 0; keeps && i < kContourLanes / lanes(); ++i) {
    factors_[i].entries.reserve(factors.entries.size());
  }
  return result;
}

void PoleSolver::release() {
  band_ = {};
  sparse_l_ = {};
  sparse_mass_ = {};
  version_ = -1;
  factors_ = {};
  work_ = AlignedArray();
  checkpoints_ = AlignedArray();
}

}  // namespace exprb
