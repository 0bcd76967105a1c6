#include "experiments/signals/block_waveform.h"

#include <stdlib.h>
#include <string.h>

enum { NO_BLOCK = -1 };

static bool read_blocks(waveform *self, long first, long count, double *values,
                        graze_error *error) {
  block_waveform *blocks = (block_waveform *)self;
  while (count > 0) {
    long block = first / BLOCK_LENGTH, slot = block % BLOCKS_KEPT;
    long length = block_length(self, block), skipped = first % BLOCK_LENGTH;
    if (blocks->kept[slot] != block) {
      blocks->kept[slot] = NO_BLOCK;
      if (!blocks->fill(blocks, first - skipped, length, blocks->blocks[slot], error)) return false;
      blocks->kept[slot] = block;
    }
    long taken = count < length - skipped ? count : length - skipped;
    memcpy(values, blocks->blocks[slot] + skipped, taken * sizeof *values);
    first += taken;
    values += taken;
    count -= taken;
  }
  return true;
}

static void release_blocks(waveform *self) {
  block_waveform *blocks = (block_waveform *)self;
  if (blocks->owns_source) waveform_free(blocks->source);
  free(blocks);
}

void *block_waveform_create(size_t size, waveform *source, bool owns_source, block_filler *fill,
                            graze_error *error) {
  block_waveform *made = calloc(1, size);
  if (!made) {
    if (owns_source) waveform_free(source);
    return out_of_memory(error), NULL;
  }
  made->waveform = *source;
  made->waveform.read = read_blocks;
  made->waveform.release = release_blocks;
  made->source = source;
  made->owns_source = owns_source;
  made->fill = fill;
  for (int i = 0; i < BLOCKS_KEPT; i++) made->kept[i] = NO_BLOCK;
  return made;
}

static bool copy_block(block_waveform *self, long first, long count, double *values,
                       graze_error *error) {
  return waveform_read(self->source, first, count, values, error);
}

waveform *waveform_buffered(waveform *source, graze_error *error) {
  return block_waveform_create(sizeof(block_waveform), source, false, copy_block, error);
}
