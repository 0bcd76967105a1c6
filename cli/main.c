
#include "base/suggest.h"
#include "cli/command.h"
#include "cli/progress.h"

#include <errno.h>
#include <signal.h>
#include <string.h>

static const command *const commands[] = {&simulate_command,
                                          &diagram_command,
                                          &orbit_command,
                                          &continue_command,
                                          &lyapunov_command,
                                          &control_command,
                                          &map_command,
                                          &basins_command,
                                          &beam_command,
                                          &models_command,
                                          &info_command,
                                          &export_command,
                                          &analyze_command,
                                          &compare_command,
                                          &fit_command,
                                          &record_command,
                                          NULL};

static void print_overview(FILE *stream) {
  fputs("Graze: impact oscillators and other nonsmooth systems.\n\n"
        "Usage: graze COMMAND [arguments]\n\nCommands:\n",
        stream);
  for (int i = 0; commands[i]; i++)
    fprintf(stream, "  %-10s%s\n", commands[i]->name, commands[i]->summary);
  fputs("\nExamples:\n"
        "  graze diagram beam-hard --sweep frequency=20:120:1000 --plot beam.png\n"
        "  graze simulate beam-soft frequency=31 --cycles 30 --plot soft.png\n"
        "  graze continue beam-soft --sweep frequency=35.9:31 --plot branches.png\n"
        "  graze models beam-hard\n\n"
        "'graze COMMAND --help' tells more. Tables go to standard output as CSV. The exit status\n"
        "is 0 when done, 1 if the computation failed and 2 if the input was wrong.\n",
        stream);
}

static const command *find_command(const char *name, graze_error *error) {
  suggestion nearest = {.wrong = name};
  for (int i = 0; commands[i]; i++) {
    if (strcmp(commands[i]->name, name) == 0) return commands[i];
    suggestion_offer(&nearest, commands[i]->name);
  }
  error_set(error, GRAZE_BAD_INPUT, "unknown command '%s'", name);
  suggestion_append(&nearest, error);
  error_append(error, "\nSee 'graze --help'.");
  return NULL;
}

static void dispatch(int count, char **texts, graze_error *error) {
  bool help = !strcmp(texts[0], "help") || !strcmp(texts[0], "--help") || !strcmp(texts[0], "-h");
  if (help && count == 1) {
    print_overview(stdout);
  } else if (strcmp(texts[0], "--version") == 0) {
    puts("graze " GRAZE_VERSION);
  } else {
    arguments arguments = {find_command(texts[help], error), .wants_help = help, .error = error};
    if (!arguments.command || !arguments_parse(&arguments, count - 1, texts + 1)) return;
    if (arguments.wants_help)
      command_print_help(arguments.command, stdout);
    else
      arguments.command->run(&arguments);
  }
}

/* "file:line:column: ..." stands at the start of its line, where editors look for it. */
static bool starts_with_place(const char *message) {
  const char *colon = strchr(message, ':');
  return colon && colon[1] >= '1' && colon[1] <= '9';
}

int main(int count, char **texts) {
  if (count < 2) {
    print_overview(stderr);
    return GRAZE_BAD_INPUT;
  }
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);
  graze_error error = {GRAZE_OK, ""};
  dispatch(count - 1, texts + 1, &error);
  if (fflush(stdout) != 0 && errno != EPIPE && error.status == GRAZE_OK)
    error_set(&error, GRAZE_FAILED, "cannot write to standard output: %s", strerror(errno));
  if (error.status == GRAZE_OK) return 0;
  fprintf(stderr, "%s%s\n", starts_with_place(error.message) ? "" : "graze: ", error.message);
  return error.status == GRAZE_STOPPED ? EXIT_INTERRUPTED : (int)error.status;
}
