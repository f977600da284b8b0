/* loading_host LIBRARY SCENARIO: loads the library privately, as Python loads a module. */
#include <dlfcn.h>
#include <stddef.h>

int main(int argc, char** argv) {
  void* library = argc == 3 ? dlopen(argv[1], RTLD_NOW | RTLD_LOCAL) : NULL;
  if (library == NULL) return 2;
  int (*run)(const char*) = NULL;
  *(void**)&run = dlsym(library, "runScenario");
  return run(argv[2]);
}
