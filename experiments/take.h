/* One file of an experiment, with its channels in their roles. */
#ifndef EXPERIMENTS_TAKE_H
#define EXPERIMENTS_TAKE_H

#include "experiments/recording.h"
#include "experiments/signals/drive.h"
#include "experiments/signals/filter.h"

enum { ROLE_RESPONSE, ROLE_DRIVE, ROLE_FORCE, ROLES };

typedef struct take {
  recording *recording; /* NULL for a simulation */
  waveform *recorded;   /* the response, before filters */
  waveform *response;   /* after them; it may be the same */
  waveform *drive;      /* or NULL */
  waveform *force;      /* or NULL */
  double from, to;      /* the times between which the response is sure */
  filter_plan filter;   /* that leads from the one to the other */
  drive cycles;         /* once take_find_cycles has been called */
  int roles[ROLES];     /* their channels, or -1 */
} take;

/* Copies and checks a caller's source. */
bool source_read(graze_source *copy, const graze_source *given, graze_error *error);

/* Roles that the source leaves open go to channels with telling names, with a note. Close it even
 * after a failure. */
bool take_open(take *take, const graze_source *source, const char *path, graze_table *notes,
               graze_error *error);
void take_close(take *take);

/* Where only the response matters: no channel is looked for as the drive or the force. */
bool take_open_response(take *take, const graze_source *source, const char *path,
                        graze_table *notes, graze_error *error);

/* For going through all the channels: the choice of the response gets no note, and can be changed.
 */
bool take_open_first(take *take, const graze_source *source, const char *path, graze_table *notes,
                     graze_error *error);
bool take_change_response(take *take, const graze_source *source, int channel, graze_error *error);

/* Whether a channel is a signal in time, with enough samples to look at. */
bool channel_is_signal(const channel *channel);

/* From the drive channel, else from source->frequency; with neither there are none. */
bool take_find_cycles(take *take, const graze_source *source, graze_error *error);

#endif
