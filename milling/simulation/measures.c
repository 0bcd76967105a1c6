#include "milling/simulation/measures.h"

#include <math.h>

enum { LOOKS_IN_A_CELL = 4 };

void measures_start(measures *measures) {
  *measures = (struct measures){.least = {INFINITY, INFINITY},
                                .most = {-INFINITY, -INFINITY},
                                .thinnest_chip = INFINITY,
                                .nearest_turn = INFINITY};
}

static void note_force(measures *measures, const machine *machine, double u) {
  cutting_instant now = machine_instant(machine, u);
  measures->force_peak =
      larger(measures->force_peak, sqrt(dot_product(now.force, now.force, AXES)));
}

static void note_chip(measures *measures, const span *span, double width) {
  double share = width * cubic_integral(span->patch->height, span->from, span->to);
  measures->engaged += share;
  if (span->cuts) measures->cutting += share;
  double places[4] = {span->from, span->to};
  int count = 2 + cubic_turns(span->chip, span->from, span->to, places + 2);
  for (int i = 0; i < count; i++) {
    double chip = cubic_at(span->chip, places[i]);
    measures->thickest_chip = larger(measures->thickest_chip, chip);
    if (span->patch->at_wall) continue;
    measures->thinnest_chip = smaller(measures->thinnest_chip, chip);
    if (i >= 2) measures->nearest_turn = smaller(measures->nearest_turn, fabs(chip));
  }
}

static void note_positions(measures *measures, const travel *travel) {
  for (int axis = 0; axis < AXES; axis++) {
    double places[4] = {0, 1};
    int count = 2 + cubic_turns(travel->position[axis], 0, 1, places + 2);
    for (int i = 0; i < count; i++) {
      double position = cubic_at(travel->position[axis], places[i]);
      measures->least[axis] = smaller(measures->least[axis], position);
      measures->most[axis] = larger(measures->most[axis], position);
    }
  }
}

static void count_peaks(measures *measures, const travel *travel, bool first) {
  int axis = measures->most[AXIS_X] > measures->least[AXIS_X] ? AXIS_X : AXIS_Y;
  for (int i = !first; i < NODES; i++) {
    bool rising = travel->velocity[axis][i] > 0;
    measures->peaks += measures->rising && !rising;
    measures->rising = rising;
  }
}

static void count_event(void *context, const machine *machine, const tooth_event *event) {
  (void)machine;
  ((measures *)context)->jump_outs += event->change == TOOTH_JUMP_OUT;
}

void measures_watch(void *context, const machine *machine) {
  measures *measures = context;
  note_positions(measures, machine->travel);
  count_peaks(measures, machine->travel, !measures->teeth.started);
  tooth_watch_cell(&measures->teeth, machine, count_event, measures);
  for (int i = 0; machine->span_count && i <= LOOKS_IN_A_CELL; i++)
    note_force(measures, machine, (double)i / LOOKS_IN_A_CELL);
  for (int i = 0; i < machine->span_count; i++)
    note_chip(measures, &machine->spans[i], machine->cell->width);
}
