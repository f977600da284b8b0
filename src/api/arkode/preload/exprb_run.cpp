// exprb-run: runs a program with the library of preload.cpp. It waits for the program instead of
// becoming it, since only then can it report on one that never loads the library.

#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <string>
#include <system_error>

#include "api/arkode/preload/receipt.hpp"

namespace exprb::arkode {
namespace {

constexpr const char* kUsage = R"(usage: exprb-run PROGRAM [ARGUMENT]...
       mpirun -n RANKS exprb-run PROGRAM [ARGUMENT]...

Runs a program that was built against a shared ARKODE, with exprb in the place of
each ARKStep and ERKStep integrator. The exit status is the program's.

  EXPRB_STATS=1      print each integrator's statistics when it is freed
  EXPRB_PROGRESS=1   show a progress line
  EXPRB_TRACE=PATH   write a CSV row for each attempt at a step
  EXPRB_ENGINE, EXPRB_TABLE   choose the engine and the method
)";

// The exit statuses of env and timeout.
constexpr int kLauncherFailed = 125;
constexpr int kNotExecutable = 126;
constexpr int kNotFound = 127;

// Those by which users and batch systems stop or notify a program.
constexpr std::array kForwardedSignals = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};

int checked(int result, const char* call) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), call);
  return result;
}

std::filesystem::path findLibrary() {
  const auto here = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  const auto installed = (here / EXPRB_PRELOAD_FOLDER / EXPRB_PRELOAD_FILE).lexically_normal();
  for (const auto& path : {here / EXPRB_PRELOAD_FILE, installed}) {
    if (std::filesystem::exists(path)) return path;
  }
  throw std::runtime_error(installed.string() + " is missing");
}

// Earlier entries stay first, as a sanitizer's runtime must.
void appendTo(const char* variable, const std::string& entry) {
  const char* old = std::getenv(variable);
  const std::string list = old != nullptr && *old != '\0' ? old + (":" + entry) : entry;
  checked(setenv(variable, list.c_str(), 1), "setenv");
}

// The dynamic linker splits LD_PRELOAD at spaces and colons, and its search path at colons.
void preload(const std::filesystem::path& library) {
  const std::string path = library.string();
  if (path.find(':') != std::string::npos) {
    throw std::runtime_error("cannot preload " + path + ", whose path has a colon");
  }
  const bool has_space = path.find(' ') != std::string::npos;
  if (has_space) appendTo("LD_LIBRARY_PATH", library.parent_path().string());
  appendTo("LD_PRELOAD", has_space ? library.filename().string() : path);
}

// Named through /proc, it reaches processes that close their files, and leaves nothing behind.
int openReceipt() {
  const int file = checked(memfd_create("exprb-run", MFD_CLOEXEC), "memfd_create");
  const std::string path = "/proc/" + std::to_string(getpid()) + "/fd/" + std::to_string(file);
  checked(setenv(kReceiptVariable, path.c_str(), 1), "setenv");
  return file;
}

// Returns the program's status, as waitpid gives it.
int runToEnd(char** command) {
  sigset_t awaited;
  sigset_t inherited;
  sigemptyset(&awaited);
  sigaddset(&awaited, SIGCHLD);
  for (const int signal : kForwardedSignals) sigaddset(&awaited, signal);
  sigprocmask(SIG_BLOCK, &awaited, &inherited);
  const auto on_child = std::signal(SIGCHLD, SIG_DFL);  // If ignored, it would never arrive.
  const pid_t child = checked(fork(), "fork");
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    std::signal(SIGCHLD, on_child);
    sigprocmask(SIG_SETMASK, &inherited, nullptr);
    execvp(command[0], command);
    const int cause = errno;
    std::fprintf(stderr, "exprb-run: cannot run %s: %s\n", command[0], std::strerror(cause));
    _exit(cause == ENOENT ? kNotFound : kNotExecutable);
  }
  int status = 0;
  while (checked(waitpid(child, &status, WNOHANG), "waitpid") == 0) {
    siginfo_t info{};
    const int signal = sigwaitinfo(&awaited, &info);
    // The terminal's signals go to the program too.
    if (signal > 0 && signal != SIGCHLD && info.si_code != SI_KERNEL) kill(child, signal);
  }
  return status;
}

// So that the caller sees what it would have seen of the program. The core file is the program's.
int dieOf(int signal) {
  const rlimit no_core{};
  setrlimit(RLIMIT_CORE, &no_core);
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, signal);
  std::signal(signal, SIG_DFL);
  sigprocmask(SIG_UNBLOCK, &only, nullptr);
  raise(signal);
  return kLauncherFailed;
}

int launch(char** command) {
  preload(findLibrary());
  checked(setenv("EXPRB_RETHROW", "1", 0), "setenv");
  const int receipt = openReceipt();
  const int status = runToEnd(command);
  if (WIFSIGNALED(status)) return dieOf(WTERMSIG(status));
  const int code = WEXITSTATUS(status);
  if (lseek(receipt, 0, SEEK_END) == 0 && code != kNotFound && code != kNotExecutable) {
    std::fprintf(stderr,
                 "exprb-run: no integrator of %s reached exprb. Either it created none with "
                 "ARKStepCreate or ERKStepCreate, or it does not call those through the dynamic "
                 "linker, as with a static SUNDIALS.\n",
                 command[0]);
  }
  return code;
}

int runLauncher(char** arguments) {
  const std::string first = *arguments != nullptr ? *arguments : "";
  if (first == "--help" || first == "-h") return std::fputs(kUsage, stdout) < 0 ? 1 : 0;
  if (first == "--version") return std::puts("exprb-run " EXPRB_VERSIONS) < 0 ? 1 : 0;
  if (first == "--") {
    ++arguments;
  } else if (first.rfind('-', 0) == 0) {
    throw std::runtime_error(first + " is not an option; see --help");
  }
  if (*arguments != nullptr) return launch(arguments);
  std::fputs(kUsage, stderr);
  return kLauncherFailed;
}

}  // namespace
}  // namespace exprb::arkode

int main(int, char** argv) {
  try {
    return exprb::arkode::runLauncher(argv + 1);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "exprb-run: %s\n", error.what());
    return exprb::arkode::kLauncherFailed;
  }
}
