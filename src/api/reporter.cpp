#include "api/reporter.hpp"

#if EXPRB_SUNDIALS_AT_LEAST(7, 0)
#include <sundials/priv/sundials_context_impl.h>
#include <sundials/priv/sundials_errors_impl.h>
#endif

#include <cstring>
#include <new>

#include "support/failure.hpp"

namespace exprb {

#if EXPRB_SUNDIALS_AT_LEAST(7, 0)
namespace {

// SUNDIALS' own handlers use a message as a printf format, so each % is doubled for them. A user's
// handler gets the text itself, but may pass it on: so not if printf would follow a pointer for it.
std::array<char, 1280> asFormat(const char* text, bool doubles_all) {
  for (const char* at = std::strchr(text, '%'); at != nullptr; at = std::strchr(at + 1, '%')) {
    const char conversion = at[1 + std::strspn(at + 1, "0123456789$#-+ 'I.*hlLqjzZt")];
    if (conversion == 's' || conversion == 'S' || conversion == 'n') doubles_all = true;
  }
  std::array<char, 1280> format{};
  for (std::size_t length = 0; *text != '\0' && length + 2 < format.size(); ++text) {
    format[length++] = *text;
    if (*text == '%' && doubles_all) format[length++] = '%';
  }
  return format;
}

}  // namespace
#endif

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

void Reporter::warnAsArkode(const char* function, const char* message) const {
#if EXPRB_SUNDIALS_AT_LEAST(7, 0)
  if (handler_ == nullptr && !file_ && context_ != nullptr) {
    SUNLogger_QueueMsg(context_->logger, SUN_LOGLEVEL_WARNING, "exprb", function, "%s", message);
    return;
  }
#endif
  warn(function, message);
}

void Reporter::send(int code, const char* function, char* cause) const {
  if (handler_ != nullptr) {
    handler_(code, "exprb", function, cause, handler_data_);
    return;
  }
#if EXPRB_SUNDIALS_AT_LEAST(7, 0)
  if (!file_ && context_ != nullptr) {
    for (SUNErrHandler each = context_->err_handler; each != nullptr; each = each->previous) {
      const bool is_own = each->call == SUNLogErrHandlerFn || each->call == SUNAbortErrHandlerFn;
      each->call(0, function, "exprb", asFormat(cause, is_own).data(), code, each->data, context_);
    }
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
