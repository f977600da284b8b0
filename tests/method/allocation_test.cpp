// Eigen, KLU and operator new all end in malloc, which glibc lets a program replace.

#include <gtest/gtest.h>

#include <atomic>
#include <cstdlib>

#include "method/convergence.hpp"

#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)

namespace {
std::atomic<long> allocations;
}  // namespace

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* old, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);

void* malloc(std::size_t size) noexcept { return ++allocations, __libc_malloc(size); }
void* calloc(std::size_t count, std::size_t size) noexcept {
  return ++allocations, __libc_calloc(count, size);
}
void* realloc(void* old, std::size_t size) noexcept {
  return ++allocations, __libc_realloc(old, size);
}
void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return ++allocations, __libc_memalign(alignment, size);
}
}
// NOLINTEND(readability-identifier-naming)

namespace exprb::test {
namespace {

// Over the second of two like stretches: the first lets every workspace grow to its size.
long allocationsOnceRunning(Integrator& integrator) {
  constexpr int kOutputs = 10;
  const double period = 2 * M_PI / briskWave(0).frequency;
  const long at_first = allocations;
  long halfway = 0;
  for (int i = 1; i <= 2 * kOutputs; ++i) {
    double t = 0;
    integrator.check(
        ExpRBStepEvolve(integrator, i * period / kOutputs, integrator.state(), &t, ARK_NORMAL));
    if (i == kOutputs) halfway = allocations;
  }
  const long at_last = allocations;
  EXPECT_GT(halfway, at_first) << "allocations are not being counted";
  return at_last - halfway;
}

TEST(Allocation, EndsOnceEachEngineIsRunning) {
  for (const char* engine : {"auto", "dense", "shift-invert", "contour", "chebyshev", "arnoldi"}) {
    for (const Description::Form form : {Description::kIbvp, Description::kOde}) {
      Description description{form};
      description.jacobian = form == Description::kIbvp;  // The test's own Jacobian allocates.
      const auto run = [&] {
        Integrator integrator(waveModel(briskWave(20, kDirichlet, kRobin)), description);
        integrator.check(ExpRBStepSetEngine(integrator, engine));
        integrator.setTolerance(1e-6);
        return allocationsOnceRunning(integrator);
      };
      run();  // A process fits each of the contour's rules when it first needs it.
      EXPECT_EQ(run(), 0) << engine << ", form " << form;
    }
  }
}

TEST(Allocation, EndsWithAMassMatrixAndBoundaryTermsToo) {
  Wave wave = briskWave(300);
  wave.scheme = Scheme::kElements;
  const auto run = [&] {
    Integrator integrator(waveModel(wave));
    integrator.setMethod("exprb42n");
    return allocationsOnceRunning(integrator);
  };
  run();  // A process fits each of the contour's rules once, when it first needs it.
  EXPECT_EQ(run(), 0);
}

}  // namespace
}  // namespace exprb::test

#endif
