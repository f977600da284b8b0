#include "api/reporter.hpp"

#if EXPRB_SUNDIALS_AT_LEAST(7, 0)
#include <sundials/priv/sundials_errors_impl.h>
#endif

#include <algorithm>
#include <cstring>
#include <new>

#include "support/failure.hpp"

namespace exprb {

Reporter& Reporter::ofThisThread() {
  thread_local Reporter reporter;
  return reporter;
}

int Reporter::reportCurrentException(const char* function) noexcept {
  int code = ARK_UNRECOGNIZED_ERROR;
  Text cause{};
  try {
    throw;
  } catch (const Failure& failure) {
    code = failure.code();
    std::snprintf(cause.data(), cause.size(), "%s", failure.what());
  } catch (const std::bad_alloc&) {
    code = ARK_MEM_FAIL;
    std::snprintf(cause.data(), cause.size(), "memory ran out");
  } catch (const std::exception& error) {
    std::snprintf(cause.data(), cause.size(), "an exception was thrown: %s", error.what());
  } catch (...) {
    std::snprintf(cause.data(), cause.size(), "an exception of unknown type was thrown");
  }
  std::snprintf(message_.data(), message_.size(), "%.60s: %.560s", function, cause.data());
  try {
    send(code, function, cause.data());
  } catch (...) {
    return code;  // A handler that throws has been told; the code still has to reach the caller.
  }
  return code;
}

void Reporter::warn(const char* function, const char* message) const {
  if (handler_ != nullptr) {
    Text copy{};
    std::snprintf(copy.data(), copy.size(), "%s", message);
    handler_(ARK_WARNING, "exprb", function, copy.data(), handler_data_);
  } else if (std::FILE* file = file_.value_or(stderr)) {
    std::fprintf(file, "[exprb warning] %s: %s\n", function, message);
    std::fflush(file);
  }
}

void Reporter::send(int code, const char* function, char* cause) const {
  if (handler_ != nullptr) {
    handler_(code, "exprb", function, cause, handler_data_);
    return;
  }
#if EXPRB_SUNDIALS_AT_LEAST(7, 0)
  if (!file_ && context_ != nullptr) {
    // SUNDIALS' handlers use the message as a printf format, and a user's may pass it on to them.
    std::replace(cause, cause + std::strlen(cause), '%', '?');
    SUNHandleErrWithMsg(0, function, "exprb", cause, code, context_);
    SUNContext_GetLastError(context_);  // Clears it, or the context's next checks would fail.
    return;
  }
#else
  static_cast<void>(context_);
#endif
  if (std::FILE* file = file_.value_or(stderr)) {
    std::fprintf(file, "[exprb error] %s\n", message_.data());
    std::fflush(file);
  }
}

}  // namespace exprb
