#include "phi/chebyshev/chebyshev_sweep.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "linalg/vector/host_kernels.hpp"
#include "support/host_loops.hpp"

namespace exprb {
namespace {

// A packed entry costs about as much as so many in a stream.
constexpr std::size_t kPackedEntry = 6;

EXPRB_FOR_EACH_INSTRUCTION_SET void markNonzeros(std::size_t n, const double* x,
                                                 unsigned char* __restrict marks) {
  for (std::size_t i = 0; i < n; ++i) marks[i] = x[i] != 0 ? 1 : marks[i];
}

}  // namespace

bool ChebyshevSweep::markIfSparse(const double* term) {
  const std::size_t most = length() / kPackedEntry;
  std::size_t count = 0;
  for (std::size_t at = 0; at < length(); at += kChunk) {
    count += host::countNonzeros(std::min(kChunk, length() - at), term + at);
    if (count > most) return false;
  }
  markNonzeros(length(), term, marks_.data());
  return true;
}

double ChebyshevSweep::start(N_Vector first, Span<const N_Vector> forcing) {
  forcing_ = forcing;
  if (!isFused()) {
    std::array<N_Vector, kMaxForcingTerms + 1> all = {first};
    std::transform(forcing.begin(), forcing.end(), &all[1],
                   [&](N_Vector term) { return term != nullptr ? term : first; });
    space_.norms({all.data(), forcing.size() + 1}, system_.weights, norms_.data());
    return size_ = norms_[0];
  }
  marks_.assign(length(), 0);
  sparse_.fill(false);
  for (std::size_t i = 0; i < forcing.size(); ++i) {
    sparse_[i] = forcing[i] != nullptr && markIfSparse(VectorSpace::data(forcing[i]));
  }
  rows_.clear();
  if (std::find(sparse_.begin(), sparse_.end(), true) != sparse_.end()) pack();
  return space_.norm(first, system_.weights);
}

void ChebyshevSweep::pack() {
  rows_.reserve(length());
  chunk_start_.assign(length() / kChunk + 2, 0);
  for (std::size_t i = 0; i < length(); ++i) {
    if (marks_[i] == 0) continue;
    rows_.push_back(static_cast<Index>(i));
    ++chunk_start_[i / kChunk + 1];
  }
  std::partial_sum(chunk_start_.begin(), chunk_start_.end(), chunk_start_.begin());
  packed_.reserve(length() / kPackedEntry * kMaxForcingTerms);
  packed_.resize(rows_.size() * forcing_.size());
  for (std::size_t i = 0; i < forcing_.size(); ++i) {
    if (!sparse_[i]) continue;
    const double* term = VectorSpace::data(forcing_[i]);
    std::transform(rows_.begin(), rows_.end(), packed_.data() + i * rows_.size(),
                   [&](Index row) { return term[row]; });
  }
}

void ChebyshevSweep::addPacked(const Step& step, std::size_t begin, std::size_t end,
                               double* older) const {
  if (rows_.empty()) return;
  std::array<double, kMaxForcingTerms> weights{};
  std::array<const double*, kMaxForcingTerms> terms{};
  std::array<double, kChunk> sum;  // NOLINT(*-member-init): written before read.
  const std::size_t last = chunk_start_[chunksIn(end)];
  for (std::size_t first = chunk_start_[chunksIn(begin)]; first < last; first += kChunk) {
    std::size_t count = 0;
    for (std::size_t i = 0; i < forcing_.size(); ++i) {
      if (!sparse_[i]) continue;
      weights[count] = step.c * step.w[i];
      terms[count++] = &packed_[i * rows_.size() + first];
    }
    const std::size_t rows = std::min(kChunk, last - first);
    host::combine(0, rows, count, weights.data(), terms.data(), sum.data());
    for (std::size_t i = 0; i < rows; ++i) older[rows_[first + i]] += sum[i];
  }
}

void ChebyshevSweep::run(const Step& step, N_Vector newer, N_Vector older) {
  if (!isFused()) return runOnVectors(step, newer, older);
  squares_ = {runOnArrays(step, newer, older), squares_[0]};
}

double ChebyshevSweep::measure(N_Vector newer, N_Vector older) {
  std::array<double, 2> norms = squares_;
  if (isFused()) {
    space_.allReduce(norms);
    for (double& norm : norms) norm = std::sqrt(norm / static_cast<double>(space_.size()));
  } else {
    const std::array<N_Vector, 2> both = {newer, older};
    space_.norms(both, system_.weights, norms.data());
  }
  return size_ = norms[0] + norms[1] < kInfinity ? std::max(norms[0], norms[1]) : kInfinity;
}

// A difference quotient needs the norm of newer, for which a reduction at each term is too dear.
// Between two measures the vectors grow by little more than the forcing that they take up.
void ChebyshevSweep::runOnVectors(const Step& step, N_Vector newer, N_Vector older) {
  const Vector product = space_.borrow();
  system_.l->applyKnowingNorm(newer, size_, product);
  std::array<double, kMaxForcingTerms + 3> factors = {step.c, step.a, step.b};
  std::array<N_Vector, kMaxForcingTerms + 3> terms = {older, product, newer};
  std::size_t count = 3;
  for (std::size_t i = 0; i < forcing_.size(); ++i) {
    if (forcing_[i] == nullptr || step.w[i] == 0) continue;
    factors[count] = step.w[i];
    terms[count++] = forcing_[i];
    size_ += std::abs(step.w[i]) * norms_[i + 1];
  }
  space_.combine(factors.data(), {terms.data(), count}, older);
  for (std::size_t o = 0; o < step.sum_count; ++o) {
    const Sum& sum = step.sums[o];
    factors = {1, sum.of_newer, sum.of_older};
    terms = {sum.sum, newer, older};
    const std::size_t first = sum.keep ? 0 : 1;
    space_.combine(&factors[first], {&terms[first], 3 - first}, sum.sum);
  }
}

// Returns this process's part of the new vector's weighted squares, if it is measured.
double ChebyshevSweep::runOnArrays(const Step& step, N_Vector newer, N_Vector older) {
  FusedPass pass(length(), VectorSpace::data(newer), VectorSpace::data(older));
  pass.a = step.a;
  pass.b = step.b;
  pass.add(FusedPass::Term{step.c, pass.out, 0});
  Vector product;
  const StencilProduct* stencil = nullptr;
  if (const AssembledMatrix* matrix = system_.l->assembled()) {
    stencil = &matrix->stencil();
    stencil->addDiagonalsTo(pass);
    pass.main = matrix->diagonal().data();
    system_.l->countProduct();
  } else {
    product = space_.borrow();
    N_Vector diagonal = system_.l->applyExceptDiagonal(newer, product);
    pass.add(FusedPass::Term{step.a, VectorSpace::data(product), 0});
    if (diagonal != nullptr) pass.main = VectorSpace::data(diagonal);
  }
  for (std::size_t i = 0; i < forcing_.size(); ++i) {
    if (forcing_[i] == nullptr || step.w[i] == 0 || sparse_[i]) continue;
    pass.add(FusedPass::Term{step.w[i], VectorSpace::data(forcing_[i]), 0});
  }
  for (std::size_t o = 0; o < step.sum_count; ++o) {
    const Sum& sum = step.sums[o];
    pass.add(FusedPass::Sum{VectorSpace::data(sum.sum), sum.keep, sum.of_newer, sum.of_older});
  }
  if (step.measure) pass.weights = VectorSpace::data(system_.weights);

  // Scattered entries go into older beforehand, times c = 1 / c.
  return sumOverParts(length(), space_.threads(), [&](std::size_t first, std::size_t n) {
    if (stencil != nullptr) stencil->addListed(step.c * step.a, pass.x, first, first + n, pass.out);
    addPacked(step, first, first + n, pass.out);
    return pass.run(first, first + n);
  });
}

}  // namespace exprb
