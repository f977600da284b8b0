#pragma once

// Explicit SIMD with the instruction set chosen at run time, so that a packaged build is fast too.

#include <cstddef>
#include <cstring>
#include <type_traits>

namespace exprb {

constexpr std::size_t kMostLanes = 8;

// Width doubles in one register, with the arithmetic operators. Never pass one by value across a
// call: how that is done depends on the instruction set.
template <std::size_t Width>
struct LanesOf {
  using Type __attribute__((vector_size(Width * sizeof(double)))) = double;
};
template <>
struct LanesOf<1> {
  using Type = double;
};
template <std::size_t Width>
using Lanes = typename LanesOf<Width>::Type;

template <typename Register>
void loadLanes(const void* from, Register& to) {
  std::memcpy(&to, from, sizeof(Register));
}

template <typename Register>
void storeLanes(const Register& from, void* to) {
  std::memcpy(to, &from, sizeof(Register));
}

template <std::size_t Width>
using LaneCount = std::integral_constant<std::size_t, Width>;

#ifdef __x86_64__
// Flattening inlines all that the kernel calls, and so compiles it for this instruction set. With
// the sanitizer's checks that takes three times as long, and shows nothing more.
#ifdef __SANITIZE_ADDRESS__
#define EXPRB_FLATTEN
#else
#define EXPRB_FLATTEN __attribute__((flatten))
#endif

template <typename Kernel>
__attribute__((target("avx512f,avx512dq,avx512vl,fma"))) EXPRB_FLATTEN auto withAvx512(
    Kernel& kernel) {
  return kernel(LaneCount<8>());
}

template <typename Kernel>
__attribute__((target("avx2,fma"))) EXPRB_FLATTEN auto withAvx2(Kernel& kernel) {
  return kernel(LaneCount<4>());
}
#endif

inline std::size_t widestLanes() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) return 8;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return 4;
#endif
  return 2;
}

// Returns kernel(LaneCount<width>()), compiled for that width: 2, 4 or 8, at most widestLanes().
template <typename Kernel>
auto withLanes([[maybe_unused]] std::size_t width, Kernel kernel) {
#ifdef __x86_64__
  if (width == 8) return withAvx512(kernel);
  if (width == 4) return withAvx2(kernel);
#endif
  return kernel(LaneCount<2>());
}

}  // namespace exprb
