#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace exprb {

constexpr std::size_t kCacheLine = 64;

// The least number of doubles, from count up, that fills its cache lines.
constexpr std::size_t inWholeCacheLines(std::size_t count) {
  constexpr std::size_t kPerLine = kCacheLine / sizeof(double);
  return (count + kPerLine - 1) / kPerLine * kPerLine;
}

void* allocateAligned(std::size_t bytes);

// A SIMD load that straddles two cache lines costs about twice one that does not.
template <typename T>
struct CacheLineAllocator {
  using value_type = T;

  CacheLineAllocator() = default;
  template <typename Other>
  explicit CacheLineAllocator(const CacheLineAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocateAligned(count * sizeof(T))); }
  void deallocate(T* data, std::size_t /*count*/) {
    ::operator delete (data, std::align_val_t{kCacheLine});
  }

  bool operator==(const CacheLineAllocator& /*other*/) const { return true; }
  bool operator!=(const CacheLineAllocator& /*other*/) const { return false; }
};

using AlignedArray = std::vector<double, CacheLineAllocator<double>>;

template <typename Array>
void growTo(Array& array, std::size_t size) {
  if (array.size() < size) array.resize(size);
}

}  // namespace exprb
