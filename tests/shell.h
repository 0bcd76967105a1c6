/* Runs a line of shell in the scratch folder, with graze on the path. */
#ifndef TESTS_SHELL_H
#define TESTS_SHELL_H

#include "tests/support.h"

#include <sys/types.h>

typedef struct outcome {
  int status;
  const char *out, *err;
} outcome;

pid_t shell_start(const char *line);
outcome shell_finish(pid_t child);
outcome shell(const char *line);

/* Of a line that must succeed. */
const char *output_of(const char *line);

/* The words must be in its standard error. */
void assert_ends(const char *line, int status, const char *words);

#endif
