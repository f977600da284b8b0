#include "driver/trace.hpp"

#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <map>
#include <mutex>
#include <numeric>
#include <set>
#include <string_view>

#include "driver/progress_line.hpp"
#include "support/failure.hpp"

namespace exprb {
namespace {

constexpr const char* kHeader =
    "integrator,step,t,length,bound,outcome,reason,method,engine,new_nodes,old_nodes,sweeps,order,"
    "error,fit_error,iteration_error,data_error,sampling_error,next_length,next_bound,rhs_evals,"
    "difference_evals,jacobians,jacobian_products,setups,solves,linear_iterations,engine_calls\n";

// The last columns of a row, as totals.
auto workColumns(const WorkCounters& work) {
  return std::array{work.explicit_rhs_evals + work.implicit_rhs_evals,
                    work.difference_rhs_evals,
                    work.jacobian_evals,
                    work.jacobian_products,
                    work.shifted.setups,
                    work.shifted.solves,
                    work.shifted.iterations,
                    std::accumulate(work.engine_calls.begin(), work.engine_calls.end(), 0L)};
}

// Unlike printf, to_chars ignores the locale.
template <typename Number, typename... Format>
void appendNumber(std::string& line, Number value, Format... format) {
  std::array<char, 32> text{};
  line.append(text.data(), std::to_chars(text.begin(), text.end(), value, format...).ptr) += ',';
}

void appendError(std::string& line, double error) {
  constexpr int kDigits = 3;
  appendNumber(line, error, std::chars_format::general, kDigits);
}

// A message loses its separators, so that a row can be split at commas without a CSV parser.
void appendText(std::string& line, std::string_view text) {
  for (const char c : text) line += c == ',' ? ';' : c == '"' || c == '\n' ? ' ' : c;
  line += ',';
}

// The columns from method to sampling_error.
void appendReport(std::string& line, const StepReport* report, double error) {
  if (report == nullptr) {
    line += ",,,,,,,,,,,";
    return;
  }
  const StepDetails& details = report->details;
  appendText(line, report->is_explicit ? "explicit" : "exponential");
  appendText(line, details.engine ? kEngineNames[indexOf(*details.engine)] : "");
  for (const int count : {details.new_nodes, details.old_nodes, details.sweeps, report->order}) {
    appendNumber(line, count);
  }
  for (const double part : {error, details.fit_error, details.iteration_error, details.data_error,
                            details.sampling_error}) {
    appendError(line, part);
  }
}

// One call keeps the rows of several threads apart. The flush keeps those before a crash.
bool put(const char* text, std::FILE* file) {
  return std::fputs(text, file) >= 0 && std::fflush(file) == 0;
}

// Integrators may share a file. A new file can have the address of a closed one, but is empty.
bool putHeaderOnce(std::FILE* file) {
  static std::mutex mutex;
  static std::set<std::FILE*> headed;
  const std::lock_guard lock(mutex);
  if (headed.count(file) > 0 && std::ftell(file) != 0) return true;
  if (!put(kHeader, file)) return false;
  headed.insert(file);
  return true;
}

// "trace.csv" and "3" give "trace.3.csv".
std::string withTag(std::string path, const std::string& tag) {
  const std::size_t last = path.find_last_of("./");
  return path.insert(last != std::string::npos && path[last] == '.' ? last : path.size(),
                     "." + tag);
}

// Empties the file, unless another process holds its lock. This one then tags the name.
std::FILE* openForThisProcess(const std::string& path) {
  std::FILE* file = std::fopen(path.c_str(), "ae");
  if (file == nullptr) return nullptr;
  if (flock(fileno(file), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    std::fclose(file);
    return std::fopen(withTag(path, "pid" + std::to_string(getpid())).c_str(), "we");
  }
  // This fails for a pipe or a terminal, which holds nothing.
  if (ftruncate(fileno(file), 0) == 0) std::rewind(file);
  return file;
}

}  // namespace

std::FILE* openTraceFile(const char* path, const char* what) {
  static std::mutex mutex;
  static std::map<std::string, std::FILE*> opened;  // They stay open until the process ends.
  const std::string name = isFirstProcess() ? path : withTag(path, processRank());
  const std::lock_guard lock(mutex);
  std::FILE*& file = opened[name];
  if (file == nullptr) file = openForThisProcess(name);
  if (file == nullptr || !putHeaderOnce(file)) {
    fail(ARK_ILL_INPUT, "%s \"%.200s\" cannot be written: %s", what, name.c_str(),
         std::strerror(errno));
  }
  return file;
}

void Trace::setFile(std::FILE* file, const WorkCounters& work) {
  static std::atomic<long> integrators{0};
  if (file != nullptr && !putHeaderOnce(file)) {
    fail(ARK_ILL_INPUT, "file cannot be written: %s", std::strerror(errno));
  }
  if (file != nullptr && integrator_ == 0) integrator_ = ++integrators;
  file_ = file;
  countFrom(work);
}

void Trace::write(const Row& row, const WorkCounters& work) {
  line_.clear();
  for (const long number : {integrator_, row.step}) appendNumber(line_, number);
  for (const double time : {row.t, row.length}) appendNumber(line_, time);
  for (const char* word : {row.bound, row.outcome, row.reason}) appendText(line_, word);
  appendReport(line_, row.report, row.error);
  appendNumber(line_, row.next_length);
  appendText(line_, row.next_bound);
  const auto before = workColumns(counted_);
  const auto now = workColumns(work);
  for (std::size_t i = 0; i < now.size(); ++i) appendNumber(line_, now[i] - before[i]);
  line_.back() = '\n';
  countFrom(work);
  if (put(line_.c_str(), file_)) return;
  std::fprintf(stderr, "[exprb warning] the trace cannot be written, and ends here: %s\n",
               std::strerror(errno));
  file_ = nullptr;
}

}  // namespace exprb
