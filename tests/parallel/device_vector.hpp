#pragma once

// An imitation of a vector in the memory of a GPU. It has the operations of SUNDIALS' CUDA vector,
// counts what they would cost there, and gives the host no array.

#include <sundials/sundials_nvector.h>

#include <cstddef>
#include <vector>

namespace exprb::test {

struct Device {
  // One kernel, which reads or writes so many vectors.
  void launch(long vectors) {
    ++launches;
    passes += vectors;
  }

  long launches = 0;
  long reductions = 0;  // For each the host must wait.
  long passes = 0;
  long live_vectors = 0;
  long most_vectors = 0;
  long host_accesses = 0;  // Each was refused.
};

// The device must outlive the vector and its clones.
N_Vector newDeviceVector(Device& device, std::size_t length, bool fused_operations);

// For the kernels of a test's own callbacks.
std::vector<double>& deviceEntries(N_Vector x);

}  // namespace exprb::test
