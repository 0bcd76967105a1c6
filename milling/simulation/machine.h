/* A cut in progress: the modes, their recent motion, and the surface that the teeth have left.
 * The spindle's angle is the independent variable, so the delay is exact at any speed. */
#ifndef MILLING_SIMULATION_MACHINE_H
#define MILLING_SIMULATION_MACHINE_H

#include "milling/simulation/mesh.h"
#include "milling/simulation/response.h"

enum { SURFACE_PIECES = 4, MOST_SPANS = SURFACE_PIECES * (MOST_ROOTS + 1), PASSES_HELD = 3 };

/* The tool's motion through a cell. */
typedef struct travel {
  double position[AXES][NODES], velocity[AXES][NODES];
} travel;

/* By how much the last tooth missed the material of a patch, as a chip of zero or less: a cubic
 * between each two events. With no pieces, it cut throughout. */
typedef struct surface {
  int count;
  double ends[SURFACE_PIECES], missed[SURFACE_PIECES][NODES];
} surface;

/* A patch between two events. */
typedef struct span {
  const patch *patch;
  double from, to;
  bool cuts;
  double chip[NODES], force[AXES][NODES];
} span;

typedef struct machine {
  const mesh *mesh;
  bool remembers; /* or else the chip is only clipped */
  bool diverged;
  long pass;
  double complex poles[MOST_CUT_MODES], states[MOST_CUT_MODES];
  double force[AXES];             /* at the end of the last cell */
  double least[AXES], most[AXES]; /* the positions in the last pass */
  travel *travels;                /* a ring of PASSES_HELD passes */
  int ring_start;                 /* where the present pass begins in it */
  surface *surfaces;              /* for each patch */
  response *responses;            /* for each mode */
  response *known_responses;      /* for each cell and mode, if they can be kept; or NULL */

  /* The cell that was just crossed. */
  const mesh_cell *cell;
  const travel *travel;
  double times[NODES], speeds[NODES];
  span *spans; /* only while it is watched */
  int span_count;
  arena arena;
} machine;

/* At rest, before an uncut surface. Free it even after a failure. */
bool machine_init(machine *machine, const mesh *mesh, bool remembers, graze_error *error);
void machine_free(machine *machine);

/* resume.c: takes up the motion of another, whose cut may differ in its settings but has the same
 * modes. */
void machine_resume(machine *machine, const struct machine *other);

/* Cuts one tooth pass, calling `watch`, unless it is NULL, after each cell. False once the motion
 * is larger than the tool's radius. */
typedef void machine_watcher(void *context, const machine *machine);
bool machine_pass(machine *machine, machine_watcher *watch, void *context);

/* The time at an angle past the entry of the tooth that begins a pass. */
double machine_time_at(const machine *machine, long pass, double past);

/* The share of the cell that was just watched at a time within it. */
double machine_share_at(const machine *machine, double time);

/* The tooth that entered `back` passes before the latest, from 0. */
static inline int machine_tooth(const machine *machine, int back) {
  int teeth = machine->mesh->cut.teeth;
  return (int)(((machine->pass - back) % teeth + teeth) % teeth);
}

/* `cell` counts from the first of the present pass, and may be negative. */
static inline travel *machine_travel(const machine *machine, int cell) {
  int size = PASSES_HELD * machine->mesh->cell_count, place = machine->ring_start + cell;
  return &machine->travels[place < 0 ? place + size : place];
}

typedef struct cutting_instant {
  double force[AXES];
  double chip; /* the thickest; 0 if nothing cuts */
  bool cuts;
} cutting_instant;

/* contact.c: at a share of the cell that was just watched. */
cutting_instant machine_instant(const machine *machine, double u);

/* contact.c: the force in the present cell if the tool moves like this. */
typedef enum contact_stage { CONTACT_TRIED, CONTACT_CUT, CONTACT_WATCHED } contact_stage;
void machine_contact(machine *machine, const travel *travel, contact_stage stage,
                     double force[AXES][NODES]);

#endif
