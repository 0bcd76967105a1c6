/* Carries a motion over to another machine, whose cells and slices may differ. */
#include "milling/simulation/machine.h"

#include <string.h>

static void resample_travels(machine *machine, const struct machine *other) {
  const mesh *mesh = machine->mesh;
  for (int back = 1; back < PASSES_HELD; back++)
    for (int c = 0; c < mesh->cell_count; c++) {
      travel *made = machine_travel(machine, c - back * mesh->cell_count);
      for (int i = 0; i < NODES; i++) {
        double past = mesh->cells[c].from + CUBIC_NODES[i] * mesh->cells[c].width;
        mesh_place place =
            mesh_locate(other->mesh, smaller(past, mesh->cutter.pitch * (1 - 1e-12)));
        const travel *known = machine_travel(other, place.cell - back * other->mesh->cell_count);
        for (int axis = 0; axis < AXES; axis++) {
          made->position[axis][i] = cubic_at(known->position[axis], place.u);
          made->velocity[axis][i] = cubic_at(known->velocity[axis], place.u);
        }
      }
    }
}

/* What a slice missed when the tip of its tooth was this far past the entry. */
static double missed_at(const machine *machine, int slice, double past) {
  const mesh *mesh = machine->mesh;
  if (past < 0) return 0;
  mesh_place place = mesh_locate(mesh, past);
  const mesh_cell *cell = &mesh->cells[place.cell % mesh->cell_count];
  for (int i = cell->first_patch; i < cell->first_patch + cell->patch_count; i++) {
    if (mesh->patches[i].slice != slice || mesh->patches[i].back != place.cell / mesh->cell_count)
      continue;
    const surface *surface = &machine->surfaces[i];
    for (int piece = 0; piece < surface->count; piece++)
      if (place.u <= surface->ends[piece]) return cubic_at(surface->missed[piece], place.u);
  }
  return 0;
}

static void resample_surfaces(machine *machine, const struct machine *other) {
  const mesh *mesh = machine->mesh, *known = other->mesh;
  for (const mesh_cell *cell = mesh->cells; cell < mesh->cells + mesh->cell_count; cell++)
    for (int index = cell->first_patch; index < cell->first_patch + cell->patch_count; index++) {
      const patch *patch = &mesh->patches[index];
      int slice = (int)((patch->slice + 0.5) * known->slices / mesh->slices);
      double start = cell->from + patch->back * mesh->cutter.pitch +
                     mesh->cutter.lag *
                         (mesh_slice_height(known, slice) - mesh_slice_height(mesh, patch->slice));
      surface *made = &machine->surfaces[index];
      *made = (surface){.count = 1, .ends = {1}};
      for (int i = 0; i < NODES; i++)
        made->missed[0][i] = missed_at(other, slice, start + CUBIC_NODES[i] * cell->width);
    }
}

void machine_resume(machine *machine, const struct machine *other) {
  const mesh *mesh = machine->mesh;
  machine->pass = other->pass;
  machine->ring_start = 0;
  memcpy(machine->states, other->states, sizeof machine->states);
  memcpy(machine->force, other->force, sizeof machine->force);
  if (mesh == other->mesh) {
    machine->ring_start = other->ring_start;
    memcpy(machine->travels, other->travels, sizeof(travel) * PASSES_HELD * mesh->cell_count);
    memcpy(machine->surfaces, other->surfaces, sizeof(surface) * mesh->patch_count);
    return;
  }
  resample_travels(machine, other);
  if (machine->remembers) resample_surfaces(machine, other);
}
