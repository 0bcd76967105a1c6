#include "milling/simulation/machine.h"

#include <math.h>
#include <string.h>

enum { MOST_KNOWN_RESPONSES = 30000 };

static void make_responses(const machine *machine, const mesh_cell *cell, response *made) {
  const cut *cut = &machine->mesh->cut;
  double pace[NODES];
  for (int i = 0; i < NODES; i++) pace[i] = cell->width / machine->speeds[i];
  for (int m = 0; m < cut->mode_count; m++)
    response_make(&made[m], machine->poles[m], cut->modes[m].mass, pace);
}

bool machine_init(machine *machine, const mesh *mesh, bool remembers, graze_error *error) {
  const cut *cut = &mesh->cut;
  *machine = (struct machine){.mesh = mesh, .remembers = remembers};
  arena *arena = &machine->arena;
  machine->travels = ARENA_ARRAY(arena, travel, PASSES_HELD * mesh->cell_count);
  machine->surfaces = ARENA_ARRAY(arena, surface, mesh->patch_count);
  machine->spans = ARENA_ARRAY(arena, span, MOST_SPANS * mesh->most_patches);
  machine->responses = ARENA_ARRAY(arena, response, cut->mode_count);
  int responses = mesh->cell_count * cut->mode_count;
  if (cut->rva == 0 && responses <= MOST_KNOWN_RESPONSES)
    machine->known_responses = ARENA_ARRAY(arena, response, responses);
  if (arena->failed) return out_of_memory(error);
  for (int m = 0; m < cut->mode_count; m++) machine->poles[m] = mode_pole(&cut->modes[m]);
  for (int i = 0; i < NODES; i++) machine->speeds[i] = cut->speed;
  for (int c = 0; machine->known_responses && c < mesh->cell_count; c++)
    make_responses(machine, &mesh->cells[c],
                   machine->known_responses + (size_t)c * cut->mode_count);
  return true;
}

void machine_free(machine *machine) {
  arena_free(&machine->arena);
}

double machine_time_at(const machine *machine, long pass, double past) {
  const cutter *cutter = &machine->mesh->cutter;
  double angle = (double)pass * cutter->pitch + past + (cutter->entry - cutter->start);
  return angle == 0 ? 0 : spindle_time_at(cutter->cut, angle);
}

double machine_share_at(const machine *machine, double time) {
  const cut *cut = &machine->mesh->cut;
  double turned = spindle_angle_at(cut, time) - spindle_angle_at(cut, machine->times[0]);
  return larger(0, smaller(turned / machine->cell->width, 1));
}

static void time_cell(machine *machine) {
  const mesh_cell *cell = machine->cell;
  for (int i = 0; i < NODES; i++) {
    machine->times[i] =
        machine_time_at(machine, machine->pass, cell->from + CUBIC_NODES[i] * cell->width);
    machine->speeds[i] = spindle_speed_at(&machine->mesh->cut, machine->times[i]);
  }
}

/* The motion under a force, or under none if it is NULL. `ends` may be the machine's states. */
static inline void move(const machine *machine, const response *responses, double (*force)[NODES],
                        travel *restrict moved, double complex *ends) {
  const cut *cut = &machine->mesh->cut;
  memset(moved, 0, sizeof *moved);
  for (int m = 0; m < cut->mode_count; m++) {
    const response *mode = &responses[m];
    int axis = cut->modes[m].axis;
    double a = creal(machine->states[m]), b = cimag(machine->states[m]);
    double real[NODES], imaginary[NODES];
    for (int i = 0; i < NODES; i++) {
      real[i] = mode->free_real[i] * a - mode->free_imaginary[i] * b;
      imaginary[i] = mode->free_real[i] * b + mode->free_imaginary[i] * a;
    }
    for (int k = 0; force && k < NODES; k++)
      for (int i = 0; i < NODES; i++) {
        real[i] += mode->forced_real[k][i] * force[axis][k];
        imaginary[i] += mode->forced_imaginary[k][i] * force[axis][k];
      }
    double decay = creal(machine->poles[m]), frequency = cimag(machine->poles[m]);
    for (int i = 0; i < NODES; i++) {
      moved->position[axis][i] += imaginary[i];
      moved->velocity[axis][i] += decay * imaginary[i] + frequency * real[i];
    }
    if (ends) ends[m] = real[LAST_NODE] + I * imaginary[LAST_NODE];
  }
}

/* The motion is predicted with the force held, and corrected twice. The motion that is kept is the
 * one that cut the surface, so that no material is lost between one tooth and the next. */
static void cut_cell(machine *machine, const response *responses, travel *kept, bool watched) {
  double force[AXES][NODES];
  travel trial;
  for (int axis = 0; axis < AXES; axis++)
    for (int i = 0; i < NODES; i++) force[axis][i] = machine->force[axis];
  move(machine, responses, force, &trial, NULL);
  machine_contact(machine, &trial, CONTACT_TRIED, force);
  move(machine, responses, force, kept, NULL);
  machine_contact(machine, kept, watched ? CONTACT_WATCHED : CONTACT_CUT, force);
  move(machine, responses, force, &trial, machine->states);
  for (int axis = 0; axis < AXES; axis++) machine->force[axis] = force[axis][LAST_NODE];
}

static void cross_cell(machine *machine, int index, bool watched) {
  const cut *cut = &machine->mesh->cut;
  const response *responses = machine->responses;
  travel *kept = machine_travel(machine, index);
  machine->cell = &machine->mesh->cells[index];
  machine->travel = kept;
  machine->span_count = 0;
  if (watched || cut->rva != 0) time_cell(machine);
  if (machine->known_responses)
    responses = machine->known_responses + (size_t)index * cut->mode_count;
  else
    make_responses(machine, machine->cell, machine->responses);
  if (machine->cell->patch_count) {
    cut_cell(machine, responses, kept, watched);
  } else {
    move(machine, responses, NULL, kept, machine->states);
    machine->force[AXIS_X] = machine->force[AXIS_Y] = 0;
  }
}

bool machine_pass(machine *machine, machine_watcher *watch, void *context) {
  const mesh *mesh = machine->mesh;
  for (int axis = 0; axis < AXES; axis++)
    machine->least[axis] = INFINITY, machine->most[axis] = -INFINITY;
  for (int index = 0; index < mesh->cell_count; index++) {
    cross_cell(machine, index, watch != NULL);
    for (int axis = 0; axis < AXES; axis++) {
      double position = machine->travel->position[axis][LAST_NODE];
      machine->least[axis] = smaller(machine->least[axis], position);
      machine->most[axis] = larger(machine->most[axis], position);
      machine->diverged |= !(fabs(position) <= mesh->cut.radius);
    }
    if (machine->diverged) return false;
    if (watch) watch(context, machine);
  }
  machine->pass++;
  machine->ring_start = (machine->ring_start + mesh->cell_count) % (PASSES_HELD * mesh->cell_count);
  return true;
}
