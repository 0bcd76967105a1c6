/* How a call went. Every function that can fail takes a graze_error, which may be NULL. */
#ifndef GRAZE_ERROR_H
#define GRAZE_ERROR_H

typedef enum graze_status {
  GRAZE_OK = 0,
  GRAZE_FAILED = 1,    /* the computation or the system failed */
  GRAZE_BAD_INPUT = 2, /* a model, value or option was wrong */
  GRAZE_STOPPED = 3    /* a callback asked to stop; the finished rows are still returned */
} graze_status;

typedef struct graze_error {
  graze_status status;
  char message[1024]; /* UTF-8, names the place and the cause, may span lines */
} graze_error;

#endif
