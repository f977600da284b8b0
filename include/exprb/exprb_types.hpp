// The types of the C++ interface, and what its classes have in common; part of exprb.hpp.
#ifndef EXPRB_EXPRB_TYPES_HPP
#define EXPRB_EXPRB_TYPES_HPP

#include <exprb/exprb_grid.h>
#include <nvector/nvector_serial.h>

#include <Eigen/SparseCore>
#include <array>
#include <exception>
#include <memory>
#include <new>
#include <stdexcept>
#include <string>
#include <type_traits>

// The inline namespace keeps these names apart from the library's own in a static link.
namespace exprb {
inline namespace v1 {

using Input = Eigen::Map<const Eigen::VectorXd>;
using Output = Eigen::Map<Eigen::VectorXd>;
using Matrix = Eigen::SparseMatrix<double>;

// A failure that the library reports, with its ARK_* code.
class Error : public std::runtime_error {
 public:
  Error(int code, const std::string& message) : std::runtime_error(message), code_(code) {}
  int code() const { return code_; }

 private:
  int code_;
};

// A callback throws this to ask for a shorter step. Anything else that it throws stops the run at
// the last accepted step, and reaches the caller of evolve().
class RetryStep : public std::exception {};

namespace detail {

struct Deleter {
  void operator()(SUNContext context) const { SUNContext_Free(&context); }
  void operator()(N_Vector vector) const { N_VDestroy(vector); }
  void operator()(SUNMatrix matrix) const { SUNMatDestroy(matrix); }
  void operator()(ExpRBGrid grid) const { ExpRBGridFree(&grid); }
  void operator()(void* integrator) const { ExpRBStepFree(&integrator); }
};
template <typename Handle>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Deleter>;

template <typename Handle>
Owned<Handle> own(Handle handle) {
  if (handle == nullptr) throw std::bad_alloc();
  Owned<Handle> owned(handle);
  // SUNDIALS 7 returns a vector without its array when memory runs out.
  if constexpr (std::is_same_v<Handle, N_Vector>) {
    if (NV_LENGTH_S(handle) > 0 && NV_DATA_S(handle) == nullptr) throw std::bad_alloc();
  }
  return owned;
}

// A grid and its integrators have one context, which lives as long as any of them.
using Context = std::shared_ptr<std::remove_pointer_t<SUNContext>>;

inline Context newContext() {
  SUNContext created = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(SUN_COMM_NULL, &created);
#else
  SUNContext_Create(nullptr, &created);
#endif
  return own(created);
}

inline sunindextype index(Eigen::Index i) { return static_cast<sunindextype>(i); }
inline Input input(N_Vector x) { return {NV_DATA_S(x), NV_LENGTH_S(x)}; }
inline Output output(N_Vector x) { return {NV_DATA_S(x), NV_LENGTH_S(x)}; }

inline Owned<N_Vector> copyOf(const Eigen::VectorXd& values, const char* name, SUNContext context) {
  if (values.size() == 0) throw Error(ARK_ILL_INPUT, std::string(name) + " is empty");
  Owned<N_Vector> vector = own(N_VNew_Serial(index(values.size()), context));
  output(vector.get()) = values;
  return vector;
}

// The callables of a grid. They run once for each node, so each has a C callback that knows its
// type and can inline it, where std::function would add a second indirect call.
struct GridCallables {
  enum Slot { kReaction, kDiffusivity, kFlux, kField, kBoundaryData, kFirstInflow };
  static constexpr std::size_t kSides = 6;

  std::array<std::shared_ptr<void>, kFirstInflow + kSides + 1> slots;
  int species = 1;
};

// What the user data of every C callback point to.
struct CallbackData {
  GridCallables grid;
  std::exception_ptr thrown;
};

// Runs body(data). No exception may pass through C, so one waits in the data to be thrown again.
template <typename Data = CallbackData, typename Body>
int guard(void* user_data, Body body) noexcept {
  CallbackData& data = *static_cast<CallbackData*>(user_data);
  try {
    body(static_cast<Data&>(data));
    return 0;
  } catch (const RetryStep&) {
    return 1;
  } catch (...) {
    data.thrown = std::current_exception();
    return -1;
  }
}

}  // namespace detail
}  // namespace v1
}  // namespace exprb

#endif
