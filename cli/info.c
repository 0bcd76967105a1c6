#include "cli/command.h"

static bool run(arguments *arguments) {
  return FAILED(arguments->error, "not built yet");
}

const command info_command = {"info", "", "", "", "", .run = run};
