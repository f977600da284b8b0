#include "api/environment.hpp"

#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <set>
#include <string>
#include <string_view>

#include "driver/trace.hpp"
#include "support/failure.hpp"

namespace exprb {
namespace {

bool isOn(const char* value, const char* variable) {
  const std::string_view text = value;
  if (text != "0" && text != "1") {
    fail(ARK_ILL_INPUT, "%s \"%.60s\" is neither 0 nor 1", variable, value);
  }
  return text == "1";
}

// A program may create millions of integrators.
void warnOnce(const char* message) {
  static std::mutex mutex;
  static std::set<std::string> given;
  const std::lock_guard lock(mutex);
  if (given.insert(message).second) {
    std::fprintf(stderr, "[exprb warning] %s; the variable is ignored\n", message);
  }
}

template <typename Value, typename Parse>
void readVariable(const char* variable, const Parse& parse, Value& value) {
  const char* text = std::getenv(variable);
  if (text == nullptr || *text == '\0') return;
  try {
    value = Value(parse(text, variable));
  } catch (const Failure& failure) {
    warnOnce(failure.what());
  }
}

}  // namespace

Table tableNamed(const char* name, const char* what) {
  if (std::optional<Table> table = findTable(name)) return std::move(*table);
  std::string known;
  for (const Table& table : builtInTables()) known.append(known.empty() ? "" : ", ") += table.name;
  fail(ARK_ILL_INPUT, "%s \"%.60s\" is unknown; the tables are %s", what, name, known.c_str());
}

EngineKind engineNamed(const char* name, const char* what) {
  std::string known;
  for (std::size_t i = 0; i < kEngineNames.size(); ++i) {
    if (std::string_view(name) == kEngineNames[i]) return static_cast<EngineKind>(i);
    known.append(i == 0 ? "" : ", ").append(kEngineNames[i]);
  }
  fail(ARK_ILL_INPUT, "%s \"%.60s\" is unknown; the engines are %s", what, name, known.c_str());
}

std::optional<EngineKind> engineOrAuto(const char* name, const char* what) {
  if (std::string_view(name) == "auto") return std::nullopt;
  return engineNamed(name, what);
}

Environment Environment::read() {
  Environment environment;
  readVariable("EXPRB_STATS", isOn, environment.statistics);
  readVariable("EXPRB_PROGRESS", isOn, environment.progress);
  readVariable("EXPRB_RETHROW", isOn, environment.rethrow);
  readVariable("EXPRB_TRACE", openTraceFile, environment.trace);
  readVariable("EXPRB_TABLE", tableNamed, environment.table);
  readVariable("EXPRB_ENGINE", engineOrAuto, environment.engine);
  return environment;
}

}  // namespace exprb
