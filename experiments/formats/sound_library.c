#include "experiments/formats/sound_library.h"

#include "base/memory.h"

/* The Makefile gives the name of the version whose header this is compiled with. */
#ifndef SNDFILE_SONAME
#define SNDFILE_SONAME "libsndfile.so.1"
#endif

#define PLACE(name) {#name, offsetof(sound_library, name)},

bool sound_library_load(sound_library *library, graze_error *error) {
  static const library_function functions[] = {SOUND_FUNCTIONS(PLACE)};
  shared_library wanted = {SNDFILE_SONAME, "sound files", functions, LENGTH_OF(functions)};
  return shared_library_load(&wanted, library, error);
}
