#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_clear(graze_error *error) {
  if (!error) return;
  error->status = GRAZE_OK;
  error->message[0] = '\0';
}

void error_set(graze_error *error, graze_status status, const char *format, ...) {
  if (!error) return;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(error->message, sizeof error->message, format, arguments);
  va_end(arguments);
  error->status = status;
}

void error_append(graze_error *error, const char *format, ...) {
  if (!error) return;
  size_t used = strlen(error->message);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(error->message + used, sizeof error->message - used, format, arguments);
  va_end(arguments);
}

void error_copy(graze_error *error, const graze_error *source) {
  if (error) *error = *source;
}
