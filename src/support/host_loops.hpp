#pragma once

// How loops over host arrays use the processor: instruction sets and threads.

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>

// Compiles a function once for each instruction set and lets the loader pick. The picking runs
// before ThreadSanitizer has started, which it does not survive.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
#define EXPRB_FOR_EACH_INSTRUCTION_SET \
  __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define EXPRB_FOR_EACH_INSTRUCTION_SET
#endif

namespace exprb {

constexpr int kMaxThreads = 256;

// Entries that a fused loop handles at a time, so that its temporaries stay in the first cache.
constexpr std::size_t kChunk = 512;

constexpr std::size_t chunksIn(std::size_t length) { return (length + kChunk - 1) / kChunk; }

// Into how many parts to split a loop: below some length a thread costs more than it saves.
inline std::size_t partsFor(std::size_t length, int threads) {
  constexpr std::size_t kLeastPart = 8192;
  return std::clamp<std::size_t>(length / kLeastPart, 1,
                                 static_cast<std::size_t>(std::min(threads, kMaxThreads)));
}

// Calls body(part, begin, end), which must not throw, on whole chunks that cover [0, length).
// The split is fixed, so sums that are taken part by part repeat from run to run.
template <typename Body>
void forEachPart(std::size_t length, std::size_t parts, const Body& body) {
  if (parts == 1) return body(0, 0, length);
  const std::size_t each = (length / parts / kChunk + 1) * kChunk;
#ifdef _OPENMP
#pragma omp parallel for schedule(static) num_threads(static_cast <int>(parts))
#endif
  for (std::size_t part = 0; part < parts; ++part) {
    body(part, std::min(length, part * each), std::min(length, (part + 1) * each));
  }
}

// The same for kernel(first, count), with as many parts as pay.
template <typename Kernel>
void inParts(std::size_t length, int threads, const Kernel& kernel) {
  forEachPart(length, partsFor(length, threads),
              [&](std::size_t, std::size_t begin, std::size_t end) { kernel(begin, end - begin); });
}

template <typename Kernel>
double sumOverParts(std::size_t length, int threads, const Kernel& kernel) {
  const std::size_t parts = partsFor(length, threads);
  if (parts == 1) return kernel(0, length);
  std::array<double, kMaxThreads> sums{};
  forEachPart(length, parts, [&](std::size_t part, std::size_t begin, std::size_t end) {
    sums[part] = kernel(begin, end - begin);
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace exprb
