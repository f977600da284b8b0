#include "benchmark/sundials.hpp"

#include <sundials/sundials_version.h>

#include <array>
#include <stdexcept>

namespace exprb::bench {
namespace {

class SilentContext {
 public:
  SilentContext() {
#if SUNDIALS_VERSION_MAJOR >= 7
    if (SUNContext_Create(SUN_COMM_NULL, &handle_) == 0) SUNContext_ClearErrHandlers(handle_);
#else
    SUNContext_Create(nullptr, &handle_);
#endif
    if (handle_ == nullptr) throw std::runtime_error("SUNContext_Create failed");
  }
  SilentContext(const SilentContext&) = delete;
  SilentContext& operator=(const SilentContext&) = delete;
  ~SilentContext() { SUNContext_Free(&handle_); }

  SUNContext handle() const { return handle_; }

 private:
  SUNContext handle_ = nullptr;
};

}  // namespace

void requireAccepted(int status) {
  if (status != 0) throw std::runtime_error("a setting was refused with " + std::to_string(status));
}

SUNContext context() {
  static const SilentContext instance;
  return instance.handle();
}

std::string sundialsVersion() {
  std::array<char, 32> version{};
  SUNDIALSGetVersion(version.data(), static_cast<int>(version.size()));
  return version.data();
}

Vector vectorOver(std::vector<double>& values) {
  return Vector(N_VMake_Serial(static_cast<Index>(values.size()), values.data(), context()));
}

}  // namespace exprb::bench
