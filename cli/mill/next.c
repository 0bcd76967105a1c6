#include "cli/command.h"

static bool run(arguments *arguments) {
  return FAILED(arguments->error, "not built yet");
}

const command mill_next_command = {"mill next", "", "", "", "", .run = run};
