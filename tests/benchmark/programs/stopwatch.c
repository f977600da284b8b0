/* Linked into a program, it appends the CPU time of main in microseconds and the peak memory in
 * kilobytes to the file that EXPRB_STOPWATCH names. Loading the libraries takes longer than many
 * examples, and is left out. */

#define _POSIX_C_SOURCE 199309L /* NOLINT(readability-identifier-naming) */

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

static double started;

static double microseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
  return 1e6 * (double)now.tv_sec + 1e-3 * (double)now.tv_nsec;
}

__attribute__((constructor)) static void start(void) { started = microseconds(); }

__attribute__((destructor)) static void stop(void) {
  const double elapsed = microseconds() - started;
  const char* path = getenv("EXPRB_STOPWATCH");
  FILE* file = path != NULL ? fopen(path, "a") : NULL;
  if (file == NULL) return;
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  fprintf(file, "%.0f %ld\n", elapsed, usage.ru_maxrss);
  fclose(file);
}
