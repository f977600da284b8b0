#include "linalg/vector/host_layout.hpp"

#include <nvector/nvector_serial.h>

#include <algorithm>
#include <numeric>

#include "support/host_loops.hpp"

// A program that has such a vector has these functions too. Weak references spare all others the
// libraries, and exprb a dependence on MPI.
#ifdef __ELF__
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
__attribute__((weak)) N_Vector N_VGetSubvector_ManyVector(N_Vector, sunindextype);
__attribute__((weak)) sunindextype N_VGetNumSubvectors_ManyVector(N_Vector);
__attribute__((weak)) N_Vector N_VGetSubvector_MPIManyVector(N_Vector, sunindextype);
__attribute__((weak)) sunindextype N_VGetNumSubvectors_MPIManyVector(N_Vector);

#define EXPRB_DECLARE_OPERATIONS(Kind)                                     \
  __attribute__((weak)) decltype(N_VLinearSum_Serial) N_VLinearSum_##Kind; \
  __attribute__((weak)) decltype(N_VConst_Serial) N_VConst_##Kind;         \
  __attribute__((weak)) decltype(N_VScale_Serial) N_VScale_##Kind;         \
  __attribute__((weak)) decltype(N_VProd_Serial) N_VProd_##Kind;           \
  __attribute__((weak)) decltype(N_VDotProd_Serial) N_VDotProd_##Kind;     \
  __attribute__((weak)) decltype(N_VWrmsNorm_Serial) N_VWrmsNorm_##Kind
EXPRB_DECLARE_OPERATIONS(OpenMP);
EXPRB_DECLARE_OPERATIONS(Pthreads);
EXPRB_DECLARE_OPERATIONS(Parallel);
EXPRB_DECLARE_OPERATIONS(ManyVector);
EXPRB_DECLARE_OPERATIONS(MPIManyVector);
}
// NOLINTEND(readability-identifier-naming)
#endif

namespace exprb {
namespace {

// The public content of an OpenMP or a Pthreads vector.
struct ThreadedContent {
  sunindextype length;
  sunbooleantype own_data;
  double* data;
  int threads;
};

bool isThreaded(N_Vector x) {
  return kindOf(x) == SUNDIALS_NVEC_OPENMP || kindOf(x) == SUNDIALS_NVEC_PTHREADS;
}

bool hasHostArray(N_Vector x) {
  return kindOf(x) == SUNDIALS_NVEC_SERIAL || kindOf(x) == SUNDIALS_NVEC_PARALLEL || isThreaded(x);
}

// The public content of all four kinds starts with this number.
std::size_t hostLength(N_Vector x) {
  return static_cast<std::size_t>(*static_cast<const sunindextype*>(x->content));
}

// A function that was not linked is unknown, and one that is absent is not replaced.
template <typename Function>
bool differs(Function* actual, Function* standard) {
  return actual != nullptr && standard != nullptr && actual != standard;
}

}  // namespace

#define EXPRB_DIFFERS_FROM(Kind)                                                             \
  (differs(ops.nvlinearsum, N_VLinearSum_##Kind) || differs(ops.nvconst, N_VConst_##Kind) || \
   differs(ops.nvscale, N_VScale_##Kind) || differs(ops.nvprod, N_VProd_##Kind) ||           \
   differs(ops.nvdotprod, N_VDotProd_##Kind) || differs(ops.nvwrmsnorm, N_VWrmsNorm_##Kind))

bool hasReplacedOperations(N_Vector x) {
  const auto& ops = *x->ops;
  switch (kindOf(x)) {
    case SUNDIALS_NVEC_SERIAL:
      return EXPRB_DIFFERS_FROM(Serial);
#ifdef __ELF__
    case SUNDIALS_NVEC_OPENMP:
      return EXPRB_DIFFERS_FROM(OpenMP);
    case SUNDIALS_NVEC_PTHREADS:
      return EXPRB_DIFFERS_FROM(Pthreads);
    case SUNDIALS_NVEC_PARALLEL:
      return EXPRB_DIFFERS_FROM(Parallel);
    case SUNDIALS_NVEC_MANYVECTOR:
      return EXPRB_DIFFERS_FROM(ManyVector);
    case SUNDIALS_NVEC_MPIMANYVECTOR:
    case SUNDIALS_NVEC_MPIPLUSX:
      return EXPRB_DIFFERS_FROM(MPIManyVector);
#endif
    default:
      return false;
  }
}

N_Vector_ID kindOf(N_Vector x) {
  return x->ops->nvgetvectorid != nullptr ? N_VGetVectorID(x) : SUNDIALS_NVEC_CUSTOM;
}

HostLayout::HostLayout(N_Vector model) {
#ifdef __ELF__
  const N_Vector_ID kind = kindOf(model);
  if (kind == SUNDIALS_NVEC_MANYVECTOR) {
    part_ = N_VGetSubvector_ManyVector;
    count_ = N_VGetNumSubvectors_ManyVector;
  } else if (kind == SUNDIALS_NVEC_MPIMANYVECTOR || kind == SUNDIALS_NVEC_MPIPLUSX) {
    part_ = N_VGetSubvector_MPIManyVector;
    count_ = N_VGetNumSubvectors_MPIManyVector;
  }
#endif
  for (std::size_t array = 0; array < partsIn(model); ++array) {
    N_Vector part = partOf(model, array);
    if (!hasHostArray(part) || (part != model && hasReplacedOperations(part))) {
      lengths_.clear();
      return;
    }
    lengths_.push_back(hostLength(part));
    if (!isThreaded(part)) continue;
    const int threads = static_cast<const ThreadedContent*>(part->content)->threads;
    threads_ = std::clamp(threads, threads_, kMaxThreads);
  }
}

std::size_t HostLayout::totalLength() const {
  return std::accumulate(lengths_.begin(), lengths_.end(), std::size_t{0});
}

bool HostLayout::describes(N_Vector x) const {
  if (arrays() > 0 && partsIn(x) != arrays()) return false;
  for (std::size_t array = 0; array < arrays(); ++array) {
    N_Vector part = partOf(x, array);
    if (!hasHostArray(part) || hostLength(part) != length(array)) return false;
    if (length(array) > 0 && data(x, array) == nullptr) return false;
  }
  return true;
}

}  // namespace exprb
