#pragma once

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

namespace exprb {

// While it lives, results below the least normal number become zero. Some processors take a hundred
// times as long for such numbers, through which every decaying solution passes.
class SubnormalsFlushed {
#ifdef __x86_64__
 public:
  SubnormalsFlushed() { _mm_setcsr(saved_ | _MM_FLUSH_ZERO_ON); }
  SubnormalsFlushed(const SubnormalsFlushed&) = delete;
  SubnormalsFlushed& operator=(const SubnormalsFlushed&) = delete;
  ~SubnormalsFlushed() { _mm_setcsr(saved_); }

 private:
  unsigned saved_ = _mm_getcsr();
#endif
};

}  // namespace exprb
