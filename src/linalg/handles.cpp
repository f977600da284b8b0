#include "linalg/handles.hpp"

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

namespace exprb {

bool hasStorage(N_Vector vector) {
  if (vector->ops->nvdestroy != N_VDestroy_Serial) return true;
  return NV_DATA_S(vector) != nullptr || NV_LENGTH_S(vector) == 0 || !NV_OWN_DATA_S(vector);
}

bool hasStorage(SUNMatrix matrix) {
  const auto destroy = matrix->ops->destroy;
  if (destroy == SUNMatDestroy_Dense) return SM_DATA_D(matrix) != nullptr;
  if (destroy == SUNMatDestroy_Band) return SM_DATA_B(matrix) != nullptr;
  if (destroy != SUNMatDestroy_Sparse || SM_NNZ_S(matrix) == 0) return true;
  return SM_DATA_S(matrix) != nullptr && SM_INDEXVALS_S(matrix) != nullptr;
}

Owned<N_Vector> cloneOf(N_Vector model) {
  Owned<N_Vector> clone = cloneBy(model->ops->nvclone, model);
  const N_Vector_ID kind =
      model->ops->nvgetvectorid != nullptr ? N_VGetVectorID(model) : SUNDIALS_NVEC_CUSTOM;
  const bool has_host_array = kind == SUNDIALS_NVEC_OPENMP || kind == SUNDIALS_NVEC_PTHREADS ||
                              kind == SUNDIALS_NVEC_PARALLEL;
  if (has_host_array && N_VGetArrayPointer(clone.get()) == nullptr &&
      N_VGetArrayPointer(model) != nullptr) {
    fail(ARK_MEM_FAIL, "memory ran out in N_VClone");
  }
  return clone;
}

}  // namespace exprb
