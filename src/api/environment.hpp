#pragma once

#include <cstdio>
#include <optional>

#include "method/method_settings.hpp"

namespace exprb {

// Each refuses an unknown name, calls it what, and lists the known ones. "auto" gives no engine.
Table tableNamed(const char* name, const char* what);
EngineKind engineNamed(const char* name, const char* what);
std::optional<EngineKind> engineOrAuto(const char* name, const char* what);

// The EXPRB_* variables, by which a user watches and steers a program without changing it.
struct Environment {
  // A bad value is reported on stderr and ignored. Creation does not fail for it, because programs
  // that do not check their handle would crash.
  static Environment read();

  bool choosesMethod() const { return table || engine; }

  bool statistics = false;
  bool progress = false;
  bool rethrow = false;
  std::FILE* trace = nullptr;
  std::optional<Table> table;
  std::optional<std::optional<EngineKind>> engine;
};

}  // namespace exprb
