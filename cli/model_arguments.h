/* The arguments that every command on a model shares. */
#ifndef CLI_MODEL_ARGUMENTS_H
#define CLI_MODEL_ARGUMENTS_H

#include "cli/command.h"

extern const flag solver_flags[];

typedef struct solver_settings {
  graze_engine engine;
  double tolerance;
  int threads;
} solver_settings;

solver_settings read_solver_flags(arguments *arguments);

/* Loads MODEL and applies each NAME=VALUE. */
graze_model *read_model(arguments *arguments);

/* Reads NAME=FROM:TO:POINTS from a flag. The name belongs to the model. */
graze_sweep read_sweep(arguments *arguments, const char *flag, const graze_model *model);

#endif
