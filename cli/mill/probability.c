#include "cli/command.h"

static bool run(arguments *arguments) {
  return FAILED(arguments->error, "not built yet");
}

const command mill_probability_command = {"mill probability", "", "", "", "", .run = run};
