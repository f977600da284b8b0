// ARKODE's command line: "arkode.order 4" and so on. Keys of settings that mean nothing to exprb
// are passed over, as their functions would be.

#include <cmath>
#include <cstdlib>
#include <limits>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>

#include "api/arkode/adapters.hpp"
#include "api/handle.hpp"

namespace exprb::arkode {
namespace {

// The words that follow one key.
class Words {
 public:
  Words(char** key, char** end) : key_(*key), next_(key + 1), end_(end) {}

  std::string_view text() {
    if (next_ == end_ || *next_ == nullptr) fail(ARK_ILL_INPUT, "%.60s lacks a value", key_);
    return *next_++;
  }

  template <typename Number>
  Number number() {
    const char* word = text().data();
    char* rest = nullptr;
    const double value = std::strtod(word, &rest);
    const bool fits = std::is_floating_point_v<Number> ||
                      std::abs(value) < static_cast<double>(std::numeric_limits<Number>::max());
    if (rest == word || *rest != '\0' || !fits) {
      fail(ARK_ILL_INPUT, "%.60s is followed by \"%.60s\", not by a number it takes", key_, word);
    }
    return static_cast<Number>(value);
  }

 private:
  const char* key_;
  char** next_;
  char** end_;
};

template <typename... Numbers>
int callWithWords(int (*setter)(void*, Numbers...), void* mem, [[maybe_unused]] Words& words) {
  return std::apply(setter, std::tuple<void*, Numbers...>{mem, words.number<Numbers>()...});
}

template <auto Setter>
int numeric(void* mem, Words& words) {
  return callWithWords(Setter, mem, words);
}

int tableNamesOption(void* mem, Words& words) {
  const std::string_view implicit = words.text();
  return setTableNames(mem, implicit.data(), words.text().data());
}

#if EXPRB_SUNDIALS_AT_LEAST(7, 2)
int accumulationOption(void* mem, Words& words) {
  const std::string_view name = words.text();
  int type = 0;
  for (const char* known :
       {"ARK_ACCUMERROR_NONE", "ARK_ACCUMERROR_MAX", "ARK_ACCUMERROR_SUM", "ARK_ACCUMERROR_AVG"}) {
    if (name == known) return ExpRBStepSetAccumulatedErrorType(mem, ARKAccumError(type));
    ++type;
  }
  fail(ARK_ILL_INPUT, "\"%.60s\" is no type of accumulated error", name.data());
}
#endif

constexpr std::pair<std::string_view, int (*)(void*, Words&)> kOptions[] = {
#if EXPRB_SUNDIALS_AT_LEAST(7, 2)
    {"accumulated_error_type", accumulationOption},
    {"reset_accumulated_error", numeric<ExpRBStepResetAccumulatedError>},
#endif
    {"cfl_fraction", numeric<ExpRBStepSetCFLFraction>},
    {"clear_stop_time", numeric<ExpRBStepClearStopTime>},
    {"error_bias", numeric<ExpRBStepSetErrorBias>},
    {"fixed_step", numeric<ExpRBStepSetFixedStep>},
    {"fixed_step_bounds", numeric<ExpRBStepSetFixedStepBounds>},
    {"init_step", numeric<ExpRBStepSetInitStep>},
    {"max_cfail_growth", numeric<ExpRBStepSetMaxCFailGrowth>},
    {"max_conv_fails", numeric<ExpRBStepSetMaxConvFails>},
    {"max_efail_growth", numeric<ExpRBStepSetMaxEFailGrowth>},
    {"max_err_test_fails", numeric<ExpRBStepSetMaxErrTestFails>},
    {"max_first_growth", numeric<ExpRBStepSetMaxFirstGrowth>},
    {"max_growth", numeric<ExpRBStepSetMaxGrowth>},
    {"max_num_constr_fails", numeric<ExpRBStepSetMaxNumConstrFails>},
    {"max_num_steps", numeric<ExpRBStepSetMaxNumSteps>},
    {"max_step", numeric<ExpRBStepSetMaxStep>},
    {"min_reduction", numeric<ExpRBStepSetMinReduction>},
    {"min_step", numeric<ExpRBStepSetMinStep>},
    {"order", numeric<setOrder>},
    {"safety_factor", numeric<ExpRBStepSetSafetyFactor>},
    {"scalar_tolerances", numeric<ExpRBStepSStolerances>},
    {"small_num_efails", numeric<ExpRBStepSetSmallNumEFails>},
    {"step_direction", numeric<ExpRBStepSetStepDirection>},
    {"stop_time", numeric<ExpRBStepSetStopTime>},
    {"table_name", [](void* mem, Words& words) { return setTableName(mem, words.text().data()); }},
    {"table_names", tableNamesOption}};

}  // namespace

int setOptions(void* mem, const char* id, const char* file_name, int argc, char** argv) {
  return guarded(mem, "ARKodeSetOptions", [&](Handle&) {
    if (file_name != nullptr && *file_name != '\0') {
      fail(ARK_ILL_INPUT, "options cannot be read from a file");
    }
    const std::string prefix = std::string(id != nullptr && *id != '\0' ? id : "arkode") + ".";
    bool write_parameters = false;
    for (int i = 1; argv != nullptr && i < argc; ++i) {
      const std::string_view word = required(argv[i], "an entry of argv");
      if (word.substr(0, prefix.size()) != prefix) continue;
      const std::string_view key = word.substr(prefix.size());
      write_parameters = write_parameters || key == "write_parameters";
      for (const auto& [name, apply] : kOptions) {
        Words words(argv + i, argv + argc);
        if (const int status = key == name ? apply(mem, words) : 0) return status;
      }
    }
    return write_parameters ? ExpRBStepWriteParameters(mem, stdout) : ARK_SUCCESS;
  });
}

}  // namespace exprb::arkode
