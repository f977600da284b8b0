#pragma once

#include <exprb/exprb_types.h>

#include <array>
#include <cstdio>
#include <optional>

namespace exprb {

// Keeps the last error and passes each one on: to the user's handler, else to the user's file,
// else where ARKODE's errors would go. It allocates nothing, so it can report a lack of memory.
class Reporter {
 public:
  explicit Reporter(SUNContext context = nullptr) : context_(context) {}

  // For calls that have no handle.
  static Reporter& ofThisThread();

  void setHandler(ExpRBErrHandlerFn handler, void* data) {
    handler_ = handler;
    handler_data_ = data;
  }
  void setFile(std::FILE* file) { file_ = file; }

  // To be called inside a catch block. Returns the ARK_* code.
  int reportCurrentException(const char* function) noexcept;
  // To the user's handler with the code ARK_WARNING, else to the user's file, else to stderr.
  void warn(const char* function, const char* message) const;
  // The same, but SUNDIALS 7's logger takes the place of stderr, as for ARKODE's warnings.
  void warnAsArkode(const char* function, const char* message) const;
  const char* lastMessage() const { return message_.data(); }

 private:
  using Text = std::array<char, 640>;

  void send(int code, const char* function, char* cause) const;

  SUNContext context_;
  ExpRBErrHandlerFn handler_ = nullptr;
  void* handler_data_ = nullptr;
  std::optional<std::FILE*> file_;
  Text message_{};
};

}  // namespace exprb
