#include "linalg/vector/vector_space.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>

#include "linalg/vector/host_kernels.hpp"
#include "support/host_loops.hpp"
#include "support/limits.hpp"

namespace exprb {
namespace {

// A Krylov basis, twice over, and a forcing polynomial.
constexpr std::size_t kMaxCombined = 2 * (kMaxKrylovDimension + kMaxForcingTerms + 1);

// Up to this length the set-up of a vectorised loop costs more than a plain loop.
constexpr std::size_t kTinyLength = 12;
// Up to this length a clone costs more than the arithmetic that a short run does with it.
constexpr std::size_t kBatchedLength = 256;
// For a vector that cannot tell its length: too long for anything meant for small systems.
constexpr std::size_t kNominalLength = 10000;

std::size_t lengthOf(N_Vector x) {
  return x->ops->nvgetlength != nullptr ? static_cast<std::size_t>(N_VGetLength(x))
                                        : kNominalLength;
}

constexpr auto kSerialData = [](N_Vector x) -> double* { return NV_DATA_S(x); };

// Calls action with a tiny length as a compile-time constant, so that its loops are unrolled.
template <typename Action, std::size_t... Length>
void withLength(std::size_t n, const Action& action, std::index_sequence<Length...> /*lengths*/) {
  ((n == Length + 1 && (action(std::integral_constant<std::size_t, Length + 1>()), true)) || ...);
}

template <typename Action>
void withLength(std::size_t n, const Action& action) {
  withLength(n, action, std::make_index_sequence<kTinyLength>());
}

// out[i] = formula(x[i], ...) on serial vectors.
template <typename Formula, typename... Inputs>
void forEachEntry(std::size_t n, N_Vector out, const Formula& formula, Inputs... x) {
  for (std::size_t i = 0; i < kTinyLength && i < n; ++i) {
    kSerialData(out)[i] = formula(kSerialData(x)[i]...);
  }
}

// SUNDIALS' fused operations take no const arguments, though they only read these.
template <typename T>
T* writable(const T* items) {
  return const_cast<T*>(items);
}

int countOf(Span<const N_Vector> x) { return static_cast<int>(x.size()); }

void requireSuccess(int status, const char* operation) {
  if (status != 0) fail(ARK_VECTOROP_ERR, "%s failed", operation);
}

void requireOperations(N_Vector model) {
  const auto* ops = model->ops;
  if (ops == nullptr) fail(ARK_ILL_INPUT, "the vector has no operations");
  const std::array<std::pair<bool, const char*>, 12> required = {
      {{ops->nvclone != nullptr, "N_VClone"},
       {ops->nvdestroy != nullptr, "N_VDestroy"},
       {ops->nvlinearsum != nullptr, "N_VLinearSum"},
       {ops->nvconst != nullptr, "N_VConst"},
       {ops->nvprod != nullptr || ops->nvdiv != nullptr, "N_VProd"},
       {ops->nvscale != nullptr, "N_VScale"},
       {ops->nvabs != nullptr, "N_VAbs"},
       {ops->nvinv != nullptr, "N_VInv"},
       {ops->nvaddconst != nullptr, "N_VAddConst"},
       {ops->nvmaxnorm != nullptr, "N_VMaxNorm"},
       {ops->nvmin != nullptr, "N_VMin"},
       {ops->nvwrmsnorm != nullptr, "N_VWrmsNorm"}}};
  for (const auto& [present, name] : required) {
    if (!present) fail(ARK_ILL_INPUT, "the vector lacks the operation %s", name);
  }
}

}  // namespace

VectorSpace::VectorSpace(N_Vector model) {
  requireOperations(model);
  const auto* ops = model->ops;
  if (ops->nvgetlength != nullptr && N_VGetLength(model) < 1) {
    fail(ARK_ILL_INPUT, "the vector is empty");
  }
  model_ = cloneOf(model);
  size_ = lengthOf(model);
  if (ops->nvprod == nullptr) reciprocal_ = cloneOf(model);
  const bool replaced = hasReplacedOperations(model);
  const bool reduces_locally = ops->nvdotprodmultiallreduce != nullptr &&
                               ops->nvdotprodlocal != nullptr && ops->nvwsqrsumlocal != nullptr;
  batches_reductions_ = reduces_locally && !replaced;
  distributed_ = reduces_locally || ops->nvgetcommunicator != nullptr;
  if (ops->nvgetlength != nullptr) layout_ = HostLayout(model);
  if (!layout_.describes(model)) fail(ARK_ILL_INPUT, "the vector has no data");
  // These may have one array on this process and more on another, and all must take the same path.
  const N_Vector_ID kind = kindOf(model);
  const bool has_parts = kind == SUNDIALS_NVEC_MANYVECTOR || kind == SUNDIALS_NVEC_MPIMANYVECTOR;
  const bool all_here = layout_.totalLength() == size_;
  has_one_array_ = all_here && !has_parts && !reduces_locally;
  if (replaced || (!all_here && !batches_reductions_)) layout_ = {};
  local_size_ = layout_.totalLength();
  threads_ = layout_.threads();
  on_host_ = hasArrays() && !has_parts;
  serial_ = on_host_ && kind == SUNDIALS_NVEC_SERIAL && !reduces_locally &&
            ops->nvgetarraypointer == N_VGetArrayPointer_Serial;
  tiny_ = serial_ && size_ <= kTinyLength;
}

bool VectorSpace::addressable() const {
  if (has_one_array_) return true;
  N_Vector model = model_.get();
  return kindOf(model) == SUNDIALS_NVEC_CUSTOM && !distributed_ &&
         model->ops->nvgetlength != nullptr && model->ops->nvgetarraypointer != nullptr &&
         data(model) != nullptr;
}

void VectorSpace::addBatch() {
  auto batch = std::make_unique<Batch>();
  const std::size_t stride = inWholeCacheLines(size_);
  batch->entries.resize(Batch::kVectors * stride);
  idle_.reserve(allocated_ + Batch::kVectors);
  Batch& added = *batches_.emplace_back(std::move(batch));
  for (std::size_t i = 0; i < Batch::kVectors; ++i) {
    added.contents[i] = {static_cast<sunindextype>(size_), SUNFALSE, &added.entries[i * stride]};
    added.handles[i] = *model_;
    added.handles[i].content = &added.contents[i];
    idle_.push_back(&added.handles[i]);
  }
  allocated_ += Batch::kVectors;
}

// N_VClone aligns to 16 bytes only, and starts all long vectors at one offset in their pages, where
// they compete for the same cache sets.
Owned<N_Vector> VectorSpace::cloneAligned() {
  constexpr std::size_t kStagger = 72;  // Nine cache lines.
  constexpr std::size_t kOffsets = 7;   // As many as fit into a page.
  const std::size_t offset = local_size_ < kChunk ? 0 : pool_.size() % kOffsets * kStagger;
  Owned<N_Vector> fresh = emptyCloneOf(model_.get());
  N_VSetArrayPointer(arrays_.emplace_back(offset + local_size_).data() + offset, fresh.get());
  return fresh;
}

void VectorSpace::growPool() {
  const auto* ops = model_->ops;
  const bool clones_as_usual =
      ops->nvclone == N_VClone_Serial && ops->nvcloneempty == N_VCloneEmpty_Serial;
  if (serial_ && size_ <= kBatchedLength && clones_as_usual) return addBatch();
  idle_.reserve(allocated_ + 1);  // So that giving a vector back cannot fail.
  const bool takes_array = on_host_ && kindOf(model_.get()) != SUNDIALS_NVEC_MPIPLUSX &&
                           local_size_ > 0 && ops->nvcloneempty != nullptr &&
                           ops->nvsetarraypointer != nullptr;
  Owned<N_Vector> fresh = takes_array ? cloneAligned() : cloneOf(model_.get());
  // A user's vector may have parts, such as ghost cells, that its arithmetic never writes.
  if (!hasArrays()) N_VConst(0, fresh.get());
  pool_.push_back(std::move(fresh));
  idle_.push_back(pool_.back().get());
  ++allocated_;
}

bool VectorSpace::contains(N_Vector x) const {
  if (x == nullptr || x->ops == nullptr) return false;
  if (kindOf(x) != kindOf(model_.get()) || lengthOf(x) != size_) return false;
  return layout_.describes(x);
}

// Both call kernel(entries, n) on runs of n entries, where entries(x) points to the run in x.
template <typename Kernel>
void VectorSpace::forEachRun(const Kernel& kernel) const {
  if (serial_ && threads_ == 1) return kernel(kSerialData, size_);
  for (std::size_t array = 0; array < layout_.arrays(); ++array) {
    inParts(layout_.length(array), threads_, [&](std::size_t at, std::size_t n) {
      kernel([&](N_Vector x) { return layout_.data(x, array) + at; }, n);
    });
  }
}

template <typename Kernel>
double VectorSpace::sumOverRuns(const Kernel& kernel) const {
  if (serial_ && threads_ == 1) return kernel(kSerialData, size_);
  double sum = 0;
  for (std::size_t array = 0; array < layout_.arrays(); ++array) {
    sum += sumOverParts(layout_.length(array), threads_, [&](std::size_t at, std::size_t n) {
      return kernel([&](N_Vector x) { return layout_.data(x, array) + at; }, n);
    });
  }
  return sum;
}

void VectorSpace::fill(double value, N_Vector out) const {
  if (tiny_) return forEachEntry(size_, out, [=] { return value; });
  if (!hasArrays()) return N_VConst(value, out);
  forEachRun([&](const auto& entries, std::size_t n) { host::fill(n, value, entries(out)); });
}

void VectorSpace::scale(double a, N_Vector x, N_Vector out) const {
  const auto scaled = [=](double u) { return a * u; };
  if (tiny_) return forEachEntry(size_, out, scaled, x);
  if (!hasArrays()) return N_VScale(a, x, out);
  forEachRun(
      [&](const auto& entries, std::size_t n) { host::scale(n, a, entries(x), entries(out)); });
}

void VectorSpace::linearSum(double a, N_Vector x, double b, N_Vector y, N_Vector out) const {
  const auto sum = [=](double u, double v) { return a * u + b * v; };
  if (tiny_) return forEachEntry(size_, out, sum, x, y);
  if (!hasArrays()) return N_VLinearSum(a, x, b, y, out);
  forEachRun([&](const auto& entries, std::size_t n) {
    host::linearSum(n, a, entries(x), b, entries(y), entries(out));
  });
}

void VectorSpace::multiply(N_Vector x, N_Vector y, N_Vector out) const {
  if (tiny_) return forEachEntry(size_, out, std::multiplies(), x, y);
  if (!hasArrays() && reciprocal_) {
    N_VInv(y, reciprocal_.get());
    return N_VDiv(x, reciprocal_.get(), out);
  }
  if (!hasArrays()) return N_VProd(x, y, out);
  forEachRun([&](const auto& entries, std::size_t n) {
    host::multiply(n, entries(x), entries(y), entries(out));
  });
}

void VectorSpace::abs(N_Vector x, N_Vector out) const {
  const auto magnitude = [](double u) { return std::abs(u); };
  if (tiny_) return forEachEntry(size_, out, magnitude, x);
  if (!hasArrays()) return N_VAbs(x, out);
  forEachRun([&](const auto& entries, std::size_t n) { host::abs(n, entries(x), entries(out)); });
}

void VectorSpace::invert(N_Vector x, N_Vector out) const {
  const auto reciprocal = [](double u) { return 1 / u; };
  if (tiny_) return forEachEntry(size_, out, reciprocal, x);
  if (!hasArrays()) return N_VInv(x, out);
  forEachRun(
      [&](const auto& entries, std::size_t n) { host::invert(n, entries(x), entries(out)); });
}

bool VectorSpace::errorWeights(double relative, double absolute, N_Vector y, N_Vector out) const {
  if (hasArrays()) {
    double bad = sumOverRuns([&](const auto& entries, std::size_t n) {
      return host::errorWeights(n, relative, absolute, entries(y), entries(out));
    });
    allReduce({&bad, 1});
    return bad == 0;
  }
  N_VAbs(y, out);
  N_VScale(relative, out, out);
  N_VAddConst(out, absolute, out);
  if (!(absolute > 0) && !(N_VMin(out) > 0)) return false;
  N_VInv(out, out);
  return std::isfinite(norm(y, out));
}

void VectorSpace::combine(const double* c, Span<const N_Vector> x, N_Vector out) const {
  if (x.empty()) return fill(0, out);
  if (tiny_) {
    return withLength(size_, [&](auto n) {
      std::array<double, n> sum{};
      for (std::size_t k = 0; k < x.size(); ++k) {
        for (std::size_t i = 0; i < n; ++i) sum[i] += c[k] * kSerialData(x[k])[i];
      }
      std::copy_n(sum.begin(), n(), kSerialData(out));
    });
  }
  if (!hasArrays()) {
    if (x.size() == 1) return N_VScale(c[0], x[0], out);
    if (x.size() > 2 && model_->ops->nvlinearcombination != nullptr) {
      return requireSuccess(N_VLinearCombination(countOf(x), writable(c), writable(x.data()), out),
                            "N_VLinearCombination");
    }
    N_VLinearSum(c[0], x[0], c[1], x[1], out);
    for (std::size_t i = 2; i < x.size(); ++i) N_VLinearSum(c[i], x[i], 1, out, out);
    return;
  }
  forEachRun([&](const auto& entries, std::size_t n) {
    std::array<const double*, kMaxCombined> arrays;  // NOLINT(*-member-init): filled next.
    std::transform(x.begin(), x.end(), arrays.begin(), entries);
    host::combine(0, n, x.size(), c, arrays.data(), entries(out));
  });
}

double VectorSpace::norm(N_Vector x, N_Vector weights) const {
  if (serial_) return std::sqrt(localSquaredNorm(x, weights));
  if (!hasArrays()) return N_VWrmsNorm(x, weights);
  double squares = localSquaredNorm(x, weights);
  allReduce({&squares, 1});
  return std::sqrt(squares);
}

bool VectorSpace::equal(N_Vector x, N_Vector y) {
  const bool same = ownEntriesEqual(x, y);
  return outer_ != nullptr ? outer_->holdsEverywhere(same) : same;
}

bool VectorSpace::holdsEverywhere(bool condition) {
  double against = condition ? 0 : 1;
  if (hasArrays() || batches_reductions_ || addressable()) {
    allReduce({&against, 1});
    return against == 0;
  }
  const Vector votes = borrow();
  fill(against, votes);
  return N_VMaxNorm(votes) == 0;
}

bool VectorSpace::ownEntriesEqual(N_Vector x, N_Vector y) {
  if (hasArrays()) {
    double unequal = sumOverRuns([&](const auto& entries, std::size_t n) {
      return std::equal(entries(x), entries(x) + n, entries(y)) ? 0.0 : 1.0;
    });
    allReduce({&unequal, 1});
    return unequal == 0;
  }
  const Vector difference = borrow();
  linearSum(1, x, -1, y, difference);
  if (model_->ops->nvl1norm != nullptr) return N_VL1Norm(difference) == 0;
  // The maximum alone would overlook NaN.
  return N_VMaxNorm(difference) == 0 && norm(difference, difference) == 0;
}

bool VectorSpace::hasInnerProduct() const {
  return hasArrays() || batches_reductions_ || model_->ops->nvdotprod != nullptr;
}

void VectorSpace::localDots(Span<const N_Vector> x, N_Vector y, double* local_sums) {
  if (!hasInnerProduct()) return dotsByPolarisation(x, y, local_sums);
  const auto* ops = model_->ops;
  const auto fused = batches_reductions_ ? ops->nvdotprodmultilocal : ops->nvdotprodmulti;
  if (!hasArrays() && x.size() > 1 && fused != nullptr) {
    return requireSuccess(fused(countOf(x), y, writable(x.data()), local_sums), "N_VDotProdMulti");
  }
  for (std::size_t i = 0; i < x.size(); ++i) local_sums[i] = localDot(x[i], y);
}

double VectorSpace::localDot(N_Vector x, N_Vector y) {
  if (hasArrays()) {
    return sumOverRuns(
        [&](const auto& entries, std::size_t n) { return host::dot(n, entries(x), entries(y)); });
  }
  if (hasInnerProduct()) return batches_reductions_ ? N_VDotProdLocal(x, y) : N_VDotProd(x, y);
  double dot = 0;
  dotsByPolarisation({&x, 1}, y, &dot);
  return dot;
}

// ARKODE needs no inner product, so a user's vector may lack one. For x and y of length 1,
// 2 x.y = |x + y|^2 - 2.
void VectorSpace::dotsByPolarisation(Span<const N_Vector> x, N_Vector y, double* dots) {
  if (!ones_) {
    ones_ = cloneOf(model_.get());
    fill(1, ones_.get());
  }
  const Vector sum = borrow();
  const auto size = static_cast<double>(size_);
  const double y_norm = norm(y, ones_.get());
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double x_norm = x[i] == y ? y_norm : norm(x[i], ones_.get());
    dots[i] = size * x_norm * y_norm;
    if (x[i] == y || dots[i] == 0) continue;
    linearSum(1 / x_norm, x[i], 1 / y_norm, y, sum);
    dots[i] *= std::pow(norm(sum, ones_.get()), 2) / 2 - 1;
  }
}

double VectorSpace::localSquaredNorm(N_Vector x, N_Vector weights) const {
  const auto size = static_cast<double>(size_);
  if (tiny_) {
    double sum = 0;
    for (std::size_t i = 0; i < kTinyLength && i < size_; ++i) {
      const double term = kSerialData(x)[i] * kSerialData(weights)[i];
      sum += term * term;
    }
    return sum / size;
  }
  if (hasArrays()) {
    const auto kernel = [&](const auto& entries, std::size_t n) {
      return host::weightedSquares(n, entries(x), entries(weights));
    };
    return sumOverRuns(kernel) / size;
  }
  if (batches_reductions_) return N_VWSqrSumLocal(x, weights) / size;
  return std::pow(N_VWrmsNorm(x, weights), 2);
}

void VectorSpace::norms(Span<const N_Vector> x, N_Vector weights, double* norms) const {
  if (!hasArrays() && !batches_reductions_ && x.size() > 1 &&
      model_->ops->nvwrmsnormvectorarray != nullptr) {
    std::array<N_Vector, kMaxCombined> all_weights{};
    std::fill_n(all_weights.begin(), x.size(), weights);
    return requireSuccess(
        N_VWrmsNormVectorArray(countOf(x), writable(x.data()), all_weights.data(), norms),
        "N_VWrmsNormVectorArray");
  }
  for (std::size_t i = 0; i < x.size(); ++i) norms[i] = localSquaredNorm(x[i], weights);
  allReduce({norms, x.size()});
  for (std::size_t i = 0; i < x.size(); ++i) norms[i] = std::sqrt(norms[i]);
}

bool VectorSpace::fusesReductions() const {
  return hasArrays() || batches_reductions_ || model_->ops->nvdotprodmulti != nullptr;
}

void VectorSpace::allReduce(Span<double> local_sums) const {
  if (!batches_reductions_ || local_sums.empty()) return;
  requireSuccess(N_VDotProdMultiAllReduce(static_cast<int>(local_sums.size()), model_.get(),
                                          local_sums.data()),
                 "N_VDotProdMultiAllReduce");
}

}  // namespace exprb
