/* Models, written in the language of docs/language.md. Computations only read a model, so threads
 * may share one. */
#ifndef GRAZE_MODEL_H
#define GRAZE_MODEL_H

#include <graze/error.h>
#include <graze/table.h>
#include <stdbool.h>

typedef struct graze_model graze_model;

/* Loads a model file or, if there is no such file, a model of the catalogue. */
graze_model *graze_model_load(const char *path_or_name, graze_error *error);

/* Reads a model from UTF-8 text. `name` stands for the file in messages. */
graze_model *graze_model_parse(const char *text, const char *name, graze_error *error);

void graze_model_free(graze_model *model);

/* Overrides a parameter, an input or an initial state, in the unit that the model declares. */
bool graze_model_set(graze_model *model, const char *name, double value, graze_error *error);

/* Converts text such as "0.074mm" to the unit that the model declares for `name`. */
bool graze_model_convert(const graze_model *model, const char *name, const char *quantity,
                         double *value, graze_error *error);

/* Zero selects the default of each field but `law`. */
typedef struct graze_law_options {
  size_t size;
  const char *law;   /* "u = EXPRESSION"; more laws and statements may follow, after semicolons */
  double saturation; /* the largest size of an input */
  double sample_period; /* the law is sampled and held */
  double latency;
  double switch_on; /* the input is zero before this time */
} graze_law_options;

static inline graze_law_options graze_law_defaults(void) {
  graze_law_options options = {.size = sizeof options};
  return options;
}

/* A new model: the closed loop, with the same overrides. The inputs that are set become outputs. */
graze_model *graze_model_with_law(const graze_model *model, const graze_law_options *options,
                                  graze_error *error);

/* A row for each parameter, input and initial state: name, kind, value, unit, help. */
graze_table *graze_model_describe(const graze_model *model, graze_error *error);

/* A row for each bundled model: name, description. */
graze_table *graze_catalogue_list(graze_error *error);

/* The text of a bundled model. The library owns it. */
const char *graze_catalogue_text(const char *name, graze_error *error);

#endif
