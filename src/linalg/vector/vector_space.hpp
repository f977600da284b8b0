#pragma once

#include <nvector/nvector_serial.h>

#include <array>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "linalg/handles.hpp"
#include "linalg/vector/host_layout.hpp"
#include "support/aligned_array.hpp"
#include "support/span.hpp"

namespace exprb {

class VectorSpace;

// A vector on loan from a VectorSpace, which must outlive it. Its first contents are arbitrary.
class Vector {
 public:
  Vector() = default;
  Vector(VectorSpace& space, N_Vector handle) : space_(&space), handle_(handle) {}
  Vector(Vector&& other) noexcept { *this = std::move(other); }
  Vector& operator=(Vector&& other) noexcept {
    std::swap(space_, other.space_);
    std::swap(handle_, other.handle_);
    return *this;
  }
  Vector(const Vector&) = delete;
  Vector& operator=(const Vector&) = delete;
  ~Vector() { reset(); }

  operator N_Vector() const { return handle_; }
  void reset() noexcept;

 private:
  VectorSpace* space_ = nullptr;
  N_Vector handle_ = nullptr;
};

// All vectors of one layout: a pool of them, so that a running integrator allocates nothing, and
// their arithmetic. That works on the arrays where the vectors have them in host memory, because
// SUNDIALS may be built without optimisation, and through the N_V* operations otherwise: the fused
// ones where the vector has them, since on a device each operation is a launch.
class VectorSpace {
 public:
  // Refuses a model that lacks an operation which the library needs.
  explicit VectorSpace(N_Vector model);
  VectorSpace(const VectorSpace&) = delete;
  VectorSpace& operator=(const VectorSpace&) = delete;

  Vector borrow() {
    if (idle_.empty()) growPool();
    N_Vector vector = idle_.back();
    idle_.pop_back();
    return {*this, vector};
  }
  std::size_t vectorsAllocated() const { return allocated_; }

  // Whether x is of the model's kind and length.
  bool contains(N_Vector x) const;
  SUNContext context() const { return model_->sunctx; }
  // Only nominal for a vector that cannot tell its length.
  std::size_t size() const { return size_; }

  // Whether data() gives this process's entries, and whether those are all there are.
  bool onHost() const { return on_host_; }
  bool whole() const { return on_host_ && !batches_reductions_; }
  // Whether a matrix can work on data(). That is also true for a user's own serial vector with an
  // array, so ask it only where the user has promised that the array holds all entries.
  bool addressable() const;
  // Whether that is known. The array of a user's vector may be just one of its blocks.
  bool hasOneArray() const { return has_one_array_; }
  void assumeOneArray() { has_one_array_ = true; }
  // Whether a reduction may need communication.
  bool distributed() const { return distributed_; }
  // Whether exprb's own loops do the arithmetic. If not, each norm or inner product may wait for a
  // device, and localDots() is one such wait only if the space fusesReductions().
  bool hasArrays() const { return layout_.arrays() > 0; }
  bool fusesReductions() const;
  std::size_t localSize() const { return local_size_; }
  // Of the array behind data(), if the space is onHost() or addressable().
  std::size_t arrayLength() const { return on_host_ ? local_size_ : size_; }
  static double* data(N_Vector x) { return x->ops->nvgetarraypointer(x); }

  void setThreads(int threads) { threads_ = threads; }
  int threads() const { return threads_; }

  // out may be any of the inputs.
  void fill(double value, N_Vector out) const;
  void copy(N_Vector x, N_Vector out) const { scale(1, x, out); }
  void scale(double a, N_Vector x, N_Vector out) const;
  void linearSum(double a, N_Vector x, double b, N_Vector y, N_Vector out) const;
  void add(double a, N_Vector x, N_Vector out) const { linearSum(a, x, 1, out, out); }
  void multiply(N_Vector x, N_Vector y, N_Vector out) const;
  void abs(N_Vector x, N_Vector out) const;
  void invert(N_Vector x, N_Vector out) const;
  // out = 1 / (relative |y| + absolute); false if a denominator is not positive and finite.
  bool errorWeights(double relative, double absolute, N_Vector y, N_Vector out) const;

  // out = sum of c[i] x[i]. out may be x[0], and no other.
  void combine(const double* c, Span<const N_Vector> x, N_Vector out) const;

  // The weighted root mean square. Not finite if an entry is not.
  double norm(N_Vector x, N_Vector weights) const;
  // The same for several vectors, in one reduction if the vector can.
  void norms(Span<const N_Vector> x, N_Vector weights, double* norms) const;
  // Whether x and y agree to the last bit.
  bool equal(N_Vector x, N_Vector y);
  // For vectors of which each process of a distributed space has its own: equal() then speaks for
  // all of them, so that the processes take the same path.
  void compareAcross(VectorSpace& outer) { outer_ = &outer; }

  // This process's terms of inner products; allReduce() completes any number in one reduction.
  void localDots(Span<const N_Vector> x, N_Vector y, double* local_sums);
  double localDot(N_Vector x, N_Vector y);
  double localSquaredNorm(N_Vector x, N_Vector weights) const;
  void allReduce(Span<double> local_sums) const;

 private:
  friend class Vector;

  // Many short serial vectors in one allocation, with the model's table of operations.
  struct Batch {
    static constexpr std::size_t kVectors = 32;
    std::array<_generic_N_Vector, kVectors> handles;
    std::array<_N_VectorContent_Serial, kVectors> contents;
    AlignedArray entries;
  };

  template <typename Kernel>
  void forEachRun(const Kernel& kernel) const;
  template <typename Kernel>
  double sumOverRuns(const Kernel& kernel) const;
  bool ownEntriesEqual(N_Vector x, N_Vector y);
  bool holdsEverywhere(bool condition);
  void growPool();
  void addBatch();
  Owned<N_Vector> cloneAligned();
  bool hasInnerProduct() const;
  void dotsByPolarisation(Span<const N_Vector> x, N_Vector y, double* dots);

  Owned<N_Vector> model_;
  HostLayout layout_;
  VectorSpace* outer_ = nullptr;
  std::vector<AlignedArray> arrays_;
  std::vector<Owned<N_Vector>> pool_;
  std::vector<std::unique_ptr<Batch>> batches_;
  std::vector<N_Vector> idle_;
  Owned<N_Vector> reciprocal_;  // Work space, if the vector lacks N_VProd.
  Owned<N_Vector> ones_;        // The same, if it lacks N_VDotProd.
  std::size_t allocated_ = 0;
  std::size_t size_ = 0;
  std::size_t local_size_ = 0;
  bool on_host_ = false;
  bool has_one_array_ = false;
  bool serial_ = false;  // Whether this is SUNDIALS' serial vector as it comes.
  bool tiny_ = false;    // The same, and so short that plain loops beat vector instructions.
  bool batches_reductions_ = false;
  bool distributed_ = false;
  int threads_ = 1;
};

inline void Vector::reset() noexcept {
  if (handle_ != nullptr) space_->idle_.push_back(std::exchange(handle_, nullptr));
}

}  // namespace exprb
