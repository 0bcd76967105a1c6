#include "tests/shell.h"

#include <sys/wait.h>
#include <unistd.h>

pid_t shell_start(const char *line) {
  const char *build = getenv("GRAZE_BUILD");
  assert_non_null(build);
  const char *script = text_of("cd '%s' && PATH='%s':$PATH && exec >stdout 2>stderr && %s",
                               scratch(""), build, line);
  pid_t child = fork();
  if (child == 0) _exit(execl("/bin/sh", "sh", "-c", script, (char *)NULL));
  return child;
}

outcome shell_finish(pid_t child) {
  int status;
  assert_int_equal(waitpid(child, &status, 0), child);
  return (outcome){WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_file(scratch("stdout")),
                   read_file(scratch("stderr"))};
}

outcome shell(const char *line) {
  return shell_finish(shell_start(line));
}

const char *output_of(const char *line) {
  outcome result = shell(line);
  if (result.status != 0) fail_msg("%s\nended with %d: %s", line, result.status, result.err);
  return result.out;
}

void assert_ends(const char *line, int status, const char *words) {
  outcome result = shell(line);
  if (result.status != status || !strstr(result.err, words))
    fail_msg("%.200s\nended with %d, and should with %d and '%s': %s", line, result.status, status,
             words, result.err);
}
