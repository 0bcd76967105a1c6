/* WAV, and all else that libsndfile reads. */
#include "base/number.h"
#include "experiments/formats/format.h"
#include "experiments/formats/sound_library.h"
#include "experiments/formats/sound_repair.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_VALUES = 1 << 16, LABEL_SIZE = 160 };

typedef struct sound_reader {
  sound_library library;
  SNDFILE *file;
  SF_INFO info;
  const char *comment;
  double *scales;
  void *block;       /* the latest frames, as short, float or double: the least that holds them */
  size_t value_size; /* tells which */
  long capacity, first, count;
} sound_reader;

static bool recognises(const unsigned char *head, size_t size) {
  static const char *const marks[] = {"RIFF",  "RIFX",  "RF64",       "riff",      "FORM",
                                      "fLaC",  "OggS",  ".snd",       "dns.",      "caff",
                                      "ID3",   " paf",  "fap ",       "2BIT",      "ALawSound",
                                      "d\xA3", "\xF0~", "Creative V", "Extended I"};
  if (size < 12) return false;
  if (memcmp(head, "NIST_1A\n", 8) == 0 || memcmp(head, "PVF1\n", 5) == 0) return true;
  if (!memchr(head, 0, size)) return false;
  for (int i = 0; i < LENGTH_OF(marks); i++)
    if (memcmp(head, marks[i], strlen(marks[i])) == 0) return true;
  /* An MPEG frame. FF FE is the byte-order mark of UTF-16. */
  return head[0] == 0xFF && head[1] >= 0xE2 && head[1] < 0xFE;
}

/* Of an integer encoding; else 0. */
static int bits_of(int encoding) {
  switch (encoding & SF_FORMAT_SUBMASK) {
  case SF_FORMAT_PCM_S8:
  case SF_FORMAT_PCM_U8: return 8;
  case SF_FORMAT_PCM_16:
  case SF_FORMAT_ALAC_16: return 16;
  case SF_FORMAT_PCM_24:
  case SF_FORMAT_ALAC_24: return 24;
  case SF_FORMAT_PCM_32:
  case SF_FORMAT_ALAC_32: return 32;
  default: return 0;
  }
}

static bool make_block(sound_reader *reader) {
  int bits = bits_of(reader->info.format);
  bool single = bits == 24 || (reader->info.format & SF_FORMAT_SUBMASK) == SF_FORMAT_FLOAT;
  reader->value_size = bits && bits <= 16 ? sizeof(short) : single ? sizeof(float) : sizeof(double);
  reader->capacity = BLOCK_VALUES / reader->info.channels;
  if (reader->capacity < STRETCH) reader->capacity = STRETCH;
  reader->block = malloc(reader->capacity * reader->info.channels * reader->value_size);
  return reader->block;
}

static bool load_block(sound_reader *reader, long first) {
  const sound_library *library = &reader->library;
  bool follows = reader->count > 0 && first == reader->first + reader->count;
  long wanted = reader->info.frames - first;
  if (wanted > reader->capacity) wanted = reader->capacity;
  reader->first = first;
  reader->count = 0;
  if (!follows && library->sf_seek(reader->file, first, SEEK_SET) != first) return false;
  reader->count = reader->value_size == sizeof(short)
                      ? library->sf_readf_short(reader->file, reader->block, wanted)
                  : reader->value_size == sizeof(float)
                      ? library->sf_readf_float(reader->file, reader->block, wanted)
                      : library->sf_readf_double(reader->file, reader->block, wanted);
  return reader->count > 0;
}

static void close_file(sound_reader *reader) {
  if (reader->file) reader->library.sf_close(reader->file);
  reader->file = NULL;
  reader->count = 0;
}

static void reopen_raw(sound_reader *reader, const char *file, wav_repair *repair) {
  close_file(reader);
  reader->info = repair->raw;
  reader->file = reader->library.sf_open(file, SFM_READ, &reader->info);
  if (reader->file)
    reader->library.sf_command(reader->file, SFC_SET_RAW_START_OFFSET, &repair->offset,
                               sizeof repair->offset);
  reader->info.frames = repair->raw.frames;
}

/* A compressed file that was cut off keeps its count, so what is left has to be decoded. A decoder
 * that has failed does not recover, so the file is opened afresh. */
static bool recount(sound_reader *reader, const char *file) {
  if (!reader->info.frames || load_block(reader, reader->info.frames - 1)) return false;
  long frames = 0;
  for (int pass = 0; pass < 2; pass++) {
    close_file(reader);
    SF_INFO again = {0};
    reader->file = reader->library.sf_open(file, SFM_READ, &again);
    while (!pass && reader->file && load_block(reader, frames)) frames += reader->count;
  }
  bool is_short = frames < reader->info.frames;
  reader->info.frames = frames;
  return is_short;
}

/* libsndfile mends the sizes in other headers itself, and tells only its log. */
static bool log_tells_of_wrong_size(const sound_reader *reader) {
  int container = reader->info.format & SF_FORMAT_TYPEMASK;
  if (container == SF_FORMAT_WAV || container == SF_FORMAT_WAVEX) return false;
  char log[2048] = "";
  reader->library.sf_command(reader->file, SFC_GET_LOG_INFO, log, sizeof log);
  return strstr(log, "(should be");
}

/* Reads the line "channel N: NAME; UNIT; FULL_SCALE". */
static bool read_label(const char *comment, int number, char *name, char *unit, double *scale) {
  char key[32];
  snprintf(key, sizeof key, "\nchannel %d: ", number);
  const char *text = strstr(comment, key);
  if (!text) return false;
  text += strlen(key);
  char *const fields[] = {name, unit};
  for (int i = 0; i < 2; i++) {
    size_t length = strcspn(text, ";\n");
    if (text[length] != ';') return false;
    snprintf(fields[i], LABEL_SIZE, "%.*s", (int)length, text);
    text += length + 1 + strspn(text + length + 1, " ");
  }
  return *name && number_parse(text, scale) && isfinite(*scale) && *scale > 0;
}

static bool add_channels(recording *recording, sound_reader *reader, graze_error *error) {
  bool simulated =
      reader->comment && strncmp(reader->comment, SIMULATED_MARK, strlen(SIMULATED_MARK)) == 0;
  if (simulated) recording_mark_simulated(recording);
  int bits = bits_of(reader->info.format);
  for (int i = 0; i < reader->info.channels; i++) {
    char name[LABEL_SIZE], unit[LABEL_SIZE];
    if (!simulated || !read_label(reader->comment, i + 1, name, unit, &reader->scales[i])) {
      snprintf(name, sizeof name, "ch%d", i + 1);
      snprintf(unit, sizeof unit, FULL_SCALE_UNIT);
      reader->scales[i] = 1;
    }
    channel added = {name,
                     unit,
                     CHANNEL_TIME,
                     .length = reader->info.frames,
                     .step = 1.0 / reader->info.samplerate,
                     .full_scale = bits ? (1 - ldexp(1, 1 - bits)) * reader->scales[i] : 0};
    if (!format_add_channel(recording, added, error)) return false;
  }
  return true;
}

static bool open_sound(recording *recording, const char *file, graze_error *error) {
  sound_reader *reader = recording->reader = calloc(1, sizeof *reader);
  if (!reader) return out_of_memory(error);
  const sound_library *library = &reader->library;
  if (!sound_library_load(&reader->library, error)) return false;
  if (wav_has_endless_list(file))
    return BAD_INPUT(error, "%s is damaged in its list of tags", recording->path);
  reader->file = library->sf_open(file, SFM_READ, &reader->info);
  const char *comment = reader->file ? library->sf_get_string(reader->file, SF_STR_COMMENT) : NULL;
  if (comment) reader->comment = arena_copy_text(&recording->arena, comment, strlen(comment));

  wav_repair repair;
  bool cut_off = wav_needs_repair(file, &repair);
  if (cut_off && repair.raw.format) reopen_raw(reader, file, &repair);
  if (reader->file) {
    reader->scales = ARENA_ARRAY(&recording->arena, double, reader->info.channels);
    if (recording->arena.failed || !make_block(reader)) return out_of_memory(error);
    cut_off = cut_off || log_tells_of_wrong_size(reader);
    if ((reader->info.format & SF_FORMAT_TYPEMASK) != SF_FORMAT_RAW && reader->info.seekable)
      cut_off |= recount(reader, file);
  }
  if (!reader->file)
    return BAD_INPUT(error, "%s cannot be read as a sound file: %s", recording->path,
                     library->sf_strerror(NULL));
  if (!reader->info.seekable)
    return BAD_INPUT(error, "%s has an encoding that can only be played; convert it to PCM WAV",
                     recording->path);
  if (cut_off)
    recording_warn(recording,
                   "the size in its header is wrong, as when a recording is interrupted or cut "
                   "off; the %ld whole samples that are there are used",
                   (long)reader->info.frames);
  return add_channels(recording, reader, error);
}

static void copy_channel(const sound_reader *reader, int index, long first, long count,
                         double *values) {
  long stride = reader->info.channels, at = (first - reader->first) * stride + index;
  double scale = reader->scales[index];
  const short *shorts = reader->block;
  const float *floats = reader->block;
  const double *doubles = reader->block;
  if (reader->value_size == sizeof(short))
    for (long i = 0; i < count; i++) values[i] = shorts[at + i * stride] * (scale / 32768);
  else if (reader->value_size == sizeof(float))
    for (long i = 0; i < count; i++) values[i] = floats[at + i * stride] * scale;
  else
    for (long i = 0; i < count; i++) values[i] = doubles[at + i * stride] * scale;
}

static bool read_sound(recording *recording, int index, channel_part part, long first, long count,
                       double *values, graze_error *error) {
  (void)part;
  sound_reader *reader = recording->reader;
  while (count > 0) {
    bool held = first >= reader->first && first < reader->first + reader->count;
    if (!held && !load_block(reader, first))
      return BAD_INPUT(error, "%s is damaged at sample %ld: %s", recording->path, first + 1,
                       reader->library.sf_strerror(reader->file));
    long taken = reader->first + reader->count - first;
    if (taken > count) taken = count;
    copy_channel(reader, index, first, taken, values);
    first += taken, values += taken, count -= taken;
  }
  return true;
}

static void close_sound(recording *recording) {
  sound_reader *reader = recording->reader;
  if (!reader) return;
  close_file(reader);
  free(reader->block);
  free(reader);
}

const format sound_format = {"sound", recognises, open_sound, read_sound, close_sound};
