// The library that exprb-run preloads.
//
// It links neither exprb nor SUNDIALS: in a program with another SUNDIALS, ours could take its
// place in the search for symbols. exprb is loaded with the first integrator, once the versions
// agree.

#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <pthread.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstdlib>

#include "api/arkode/interception.hpp"
#include "api/arkode/preload/receipt.hpp"

namespace exprb::arkode {
namespace {

// The dynamic linker's exit status for a missing symbol.
constexpr int kUnresolvedSymbol = 127;

// Looks in a library that is loaded already, and in those that it needs.
void* symbolIn(const char* library, const char* name) {
  void* handle = dlopen(library, RTLD_LAZY | RTLD_NOLOAD);
  return handle == nullptr ? nullptr : dlsym(handle, name);  // The handle keeps the symbol valid.
}

Dl_info objectOf(const void* address) {
  Dl_info object{};
  dladdr(address, &object);
  return object;
}

// Null past the last one. The names are fetched singly, since dlopen inside dl_iterate_phdr could
// deadlock with another thread's.
const char* loadedObjectName(int position) {
  struct Search {
    int remaining;
    const char* name;
  } search{position, nullptr};
  const auto visit = [](dl_phdr_info* object, std::size_t, void* data) {
    auto& state = *static_cast<Search*>(data);
    if (state.remaining-- == 0) state.name = object->dlpi_name;
    return state.name != nullptr ? 1 : 0;
  };
  dl_iterate_phdr(visit, &search);
  return search.name;
}

// RTLD_NEXT does not see an ARKODE that came with a plug-in or a Python module.
void* arkodesDefinition(const char* name) {
  if (void* next = dlsym(RTLD_NEXT, name)) return next;
  const void* own_base = objectOf(reinterpret_cast<void*>(arkodesDefinition)).dli_fbase;
  for (int position = 1; const char* library = loadedObjectName(position); ++position) {
    void* found = symbolIn(library, name);
    if (found != nullptr && objectOf(found).dli_fbase != own_base) return found;
  }
  std::fprintf(stderr, "exprb-run: the program calls %s, which its SUNDIALS lacks.\n", name);
  _exit(kUnresolvedSymbol);
}

bool programHasOurSundials() {
  const char* arkode = objectOf(arkodesDefinition("ARKStepCreate")).dli_fname;
  using GetVersion = int(int*, int*, int*, char*, int);
  auto* get_version = reinterpret_cast<GetVersion*>(symbolIn(arkode, "SUNDIALSGetVersionNumber"));
  int major = 0;
  int minor = 0;
  int patch = 0;
  std::array<char, 64> text{};
  const int length = static_cast<int>(text.size());
  if (get_version != nullptr && get_version(&major, &minor, &patch, text.data(), length) == 0) {
    if (major == SUNDIALS_VERSION_MAJOR && minor == SUNDIALS_VERSION_MINOR) return true;
    std::snprintf(text.data(), text.size(), "%d.%d.%d", major, minor, patch);
  } else {
    std::snprintf(text.data(), text.size(), "of an unknown version");
  }
  std::fprintf(stderr,
               "exprb-run: the program uses SUNDIALS %s (%s), but this exprb was built for "
               "SUNDIALS %s. The program runs on ARKODE, NOT on exprb. Build exprb with the "
               "program's SUNDIALS.\n",
               text.data(), arkode, SUNDIALS_VERSION);
  return false;
}

void sendReceipt() {
  const char* path = std::getenv(kReceiptVariable);
  const int file = path == nullptr ? -1 : open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
  if (file < 0) return;
  if (write(file, "+", 1) < 0) std::perror("exprb-run");
  close(file);
}

void* exprbLibrary = nullptr;

void loadExprb() {
  sendReceipt();
  if (!programHasOurSundials()) return;
  exprbLibrary = dlopen(EXPRB_LIBRARY, RTLD_NOW);
  if (exprbLibrary != nullptr) return;
  std::fprintf(stderr, "exprb-run: %s. The program runs on ARKODE, NOT on exprb.\n", dlerror());
}

bool exprbIsLoaded() {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, loadExprb);
  return exprbLibrary != nullptr;
}

void* exprbsDefinition(const char* name) {
  return exprbIsLoaded() ? dlsym(exprbLibrary, name) : nullptr;
}

// A program that links exprb itself creates its integrators without passing through here.
[[gnu::constructor]] void noticeLinkedExprb() {
  if (dlsym(RTLD_DEFAULT, "ExpRB_ARKStepCreate") != nullptr) sendReceipt();
  dlerror();
}

}  // namespace

#define EXPRB_ARKODE_FUNCTION(name, family, action, arity)                             \
  EXPRB_INTERCEPT(name, EXPRB_EACH_##arity, static LateBound<decltype(::name)> exprbs, \
                  exprbs.get(exprbsDefinition, "ExpRB_" #name), arkodesDefinition)
#include "arkode_functions.inc"

#define EXPRB_INTERCEPT_CONSTRUCTOR(name, each)                                                  \
  extern "C" void* name(each(EXPRB_PARAMETER, name)) {                                           \
    static LateBound<decltype(::name)> create;                                                   \
    return (exprbIsLoaded() ? create.get(exprbsDefinition, "ExpRB_" #name)                       \
                            : create.get(arkodesDefinition, #name))(each(EXPRB_ARGUMENT, name)); \
  }
EXPRB_INTERCEPT_CONSTRUCTOR(ARKStepCreate, EXPRB_EACH_5)
EXPRB_INTERCEPT_CONSTRUCTOR(ERKStepCreate, EXPRB_EACH_4)

}  // namespace exprb::arkode
