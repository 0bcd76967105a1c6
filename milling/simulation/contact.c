/* The chip of each slice, where it is zero, and the force and the surface that follow:
 *   h = static chip + runout + (x - delayed x) sin th + (y - delayed y) cos th + missed
 * after which `missed` becomes min(h, 0) for the next tooth. */
#include "milling/simulation/machine.h"

#include <string.h>

/* The present motion less the delayed. */
static void difference_by_pitch(const machine *machine, const travel *now, travel *difference) {
  const mesh *mesh = machine->mesh;
  const travel *then =
      machine_travel(machine, (int)(machine->cell - mesh->cells) - mesh->cell_count);
  for (int axis = 0; axis < AXES; axis++)
    for (int i = 0; i < NODES; i++) {
      difference->position[axis][i] = now->position[axis][i] - then->position[axis][i];
      difference->velocity[axis][i] = now->velocity[axis][i] - then->velocity[axis][i];
    }
}

static void difference_of_patch(const machine *machine, const travel *now, int patch,
                                travel *difference) {
  bool damped = machine->mesh->cut.process_damping != 0;
  for (int axis = 0; axis < AXES; axis++)
    for (int i = 0; i < NODES; i++) {
      mesh_place place = machine->mesh->delayed[patch][axis][i];
      const travel *then = machine_travel(machine, place.cell);
      difference->position[axis][i] =
          now->position[axis][i] - cubic_at(then->position[axis], place.u);
      if (damped)
        difference->velocity[axis][i] =
            now->velocity[axis][i] - cubic_at(then->velocity[axis], place.u);
    }
}

/* The chip that would press as hard as the process damping does. */
static void damping_chip(const machine *machine, const patch *patch, const travel *difference,
                         double chip[NODES]) {
  const cut *cut = &machine->mesh->cut;
  const double(*position)[NODES] = difference->position, (*velocity)[NODES] = difference->velocity;
  for (int i = 0; i < NODES; i++) {
    double speed = machine->speeds[i];
    chip[i] = cut->process_damping / cut->kt *
              ((velocity[AXIS_X][i] - speed * position[AXIS_Y][i]) * patch->sine[i] +
               (velocity[AXIS_Y][i] + speed * position[AXIS_X][i]) * patch->cosine[i]);
  }
}

static inline void find_force(span *restrict span, const travel *difference,
                              const double damping[NODES]) {
  const patch *patch = span->patch;
  for (int axis = 0; axis < AXES; axis++)
    for (int i = 0; i < NODES; i++)
      span->force[axis][i] = patch->per_chip[axis][i] * (span->chip[i] + damping[i]) +
                             patch->steady[axis][i] +
                             patch->twist[axis][AXIS_X][i] * difference->position[AXIS_X][i] +
                             patch->twist[axis][AXIS_Y][i] * difference->position[AXIS_Y][i];
}

/* Splits a patch at the events of the last tooth and at its own. Returns the number of spans. */
static int split(const patch *patch, const surface *surface, const double chip[NODES],
                 span *spans) {
  int count = 0;
  double from = 0;
  for (int piece = 0; piece < larger_int(surface->count, 1); piece++) {
    double to = surface->count ? surface->ends[piece] : 1, whole[NODES], roots[MOST_ROOTS];
    memcpy(whole, chip, sizeof whole);
    for (int i = 0; surface->count && i < NODES; i++) whole[i] += surface->missed[piece][i];
    int sign = cubic_sure_sign(whole);
    bool cuts = sign > 0;
    int root_count = sign ? 0 : cubic_roots(whole, from, to, roots, &cuts);
    for (int k = 0; k <= root_count; k++, cuts = !cuts) {
      double end = k < root_count ? roots[k] : to;
      if (end <= from) continue;
      span *made = &spans[count++];
      made->patch = patch, made->from = from, made->to = end, made->cuts = cuts;
      memcpy(made->chip, whole, sizeof whole);
      from = end;
    }
  }
  return count;
}

/* The shortest piece gives way to its neighbour. */
static void drop_shortest(double *ends, const span **pieces, int count) {
  int shortest = 0;
  for (int i = 1; i < count; i++)
    if (ends[i] - ends[i - 1] < ends[shortest] - (shortest ? ends[shortest - 1] : 0)) shortest = i;
  if (shortest) ends[shortest - 1] = ends[shortest];
  for (int i = shortest + 1; i < count; i++) ends[i - 1] = ends[i], pieces[i - 1] = pieces[i];
}

static void leave_surface(surface *surface, const span *spans, int span_count) {
  double ends[MOST_SPANS];
  const span *pieces[MOST_SPANS];
  int count = 0;
  for (const span *each = spans; each < spans + span_count; each++) {
    if (!count || !each->cuts || !pieces[count - 1]->cuts) pieces[count++] = each;
    ends[count - 1] = each->to;
  }
  for (; count > SURFACE_PIECES; count--) drop_shortest(ends, pieces, count);
  surface->count = count == 1 && pieces[0]->cuts ? 0 : count;
  for (int piece = 0; piece < surface->count; piece++) {
    surface->ends[piece] = ends[piece];
    for (int i = 0; i < NODES; i++)
      surface->missed[piece][i] = pieces[piece]->cuts ? 0 : pieces[piece]->chip[i];
  }
}

static inline void add_force(span *span, double force[restrict AXES][NODES]) {
  if (span->from > 0 || span->to < 1) {
    cubic_add_parts(AXES, span->force, span->from, span->to, force);
    return;
  }
  for (int axis = 0; axis < AXES; axis++)
    for (int i = 0; i < NODES; i++) force[axis][i] += span->force[axis][i];
}

void machine_contact(machine *machine, const travel *now, contact_stage stage,
                     double force[AXES][NODES]) {
  const mesh *mesh = machine->mesh;
  travel difference;
  double damping[NODES] = {0};
  difference_by_pitch(machine, now, &difference);
  memset(force, 0, AXES * sizeof *force);
  int first = machine->cell->first_patch;
  for (int index = first; index < first + machine->cell->patch_count; index++) {
    const patch *patch = &mesh->patches[index];
    if (mesh->delayed) difference_of_patch(machine, now, index, &difference);
    if (mesh->cut.process_damping != 0) damping_chip(machine, patch, &difference, damping);
    double chip[NODES], runout = 0;
    if (mesh->runouts)
      runout = mesh->runouts[machine_tooth(machine, patch->back) * mesh->slices + patch->slice];
    for (int i = 0; i < NODES; i++)
      chip[i] = patch->static_chip[i] + runout + difference.position[AXIS_X][i] * patch->sine[i] +
                difference.position[AXIS_Y][i] * patch->cosine[i];
    span *spans = machine->spans + machine->span_count;
    int count = split(patch, &machine->surfaces[index], chip, spans);
    for (span *each = spans; each < spans + count; each++) {
      if (!each->cuts) continue;
      find_force(each, &difference, damping);
      add_force(each, force);
    }
    if (stage != CONTACT_TRIED && machine->remembers)
      leave_surface(&machine->surfaces[index], spans, count);
    if (stage == CONTACT_WATCHED) machine->span_count += count;
  }
}

cutting_instant machine_instant(const machine *machine, double u) {
  cutting_instant instant = {0};
  for (const span *each = machine->spans; each < machine->spans + machine->span_count; each++) {
    if (!each->cuts || u < each->from || (u >= each->to && each->to < 1)) continue;
    instant.cuts = true;
    instant.chip = larger(instant.chip, cubic_at(each->chip, u));
    for (int axis = 0; axis < AXES; axis++) instant.force[axis] += cubic_at(each->force[axis], u);
  }
  return instant;
}
