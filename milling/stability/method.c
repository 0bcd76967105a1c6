#include "milling/stability/method.h"

#include "milling/dynamics.h"

#include <math.h>
#include <string.h>

enum { FEWEST_STEPS = 4, MOST_STEPS = 20000 };

static const char *const names[] = {"collocation", "semi-discretization", "zero-order"};

bool method_read(const char *text, graze_method *method, graze_error *error) {
  for (*method = 0; *method <= GRAZE_METHOD_ZERO_ORDER; ++*method)
    if (strcmp(text, names[*method]) == 0) return true;
  return BAD_INPUT(error, "unknown method '%.80s'; there are %s, %s and %s", text, names[0],
                   names[1], names[2]);
}

const char *method_name(graze_method method) {
  return names[method];
}

bool method_resolve(graze_method method, int steps, const graze_cut *file, unsigned needs,
                    cut *made, graze_table *notes, graze_error *error) {
  int passes;
  if ((unsigned)method > GRAZE_METHOD_ZERO_ORDER) return BAD_INPUT(error, "unknown method");
  if (steps && (steps < FEWEST_STEPS || steps > MOST_STEPS))
    return BAD_INPUT(error, "the steps a tooth must lie between %d and %d", FEWEST_STEPS,
                     MOST_STEPS);
  needs |= method == GRAZE_METHOD_ZERO_ORDER ? NEEDS_DYNAMICS : NEEDS_MODES;
  if (!cut_resolve(file, needs, made, notes, error) || !spindle_passes(made, &passes, error))
    return false;
  if (method == GRAZE_METHOD_ZERO_ORDER) dynamics_add_notes(made, notes);
  if (made->runout > 0 && made->teeth > 1)
    table_add_note(notes, NAN,
                   "stability is that of a cut in which every tooth takes a chip; 'mill simulate' "
                   "shows what the runout changes");
  if (steps && method == GRAZE_METHOD_SEMI_DISCRETIZATION)
    table_add_note(notes, NAN,
                   "with %d steps a tooth the error is not checked, and may be several per cent",
                   steps);
  return true;
}

floquet *method_floquet(graze_method method, int steps, graze_error *error) {
  return floquet_create(method == GRAZE_METHOD_SEMI_DISCRETIZATION
                            ? semi_discretization_create(steps)
                            : collocation_create(),
                        error);
}
