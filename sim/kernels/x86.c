#include "sim/kernels/x86.h"

enum { MAP_0F = 1, MAP_0F38 = 2, PREFIX_66 = 1, PREFIX_F2 = 3 };
enum { LOAD = 0x10, STORE = 0x11, BROADCAST = 0x19, EXCLUSIVE_OR = 0x57, FUSED_231 = 0xB8 };

typedef struct opcode {
  int map, prefix, byte;
  bool w_bit; /* in the VEX form; with EVEX it always marks doubles */
} opcode;

static void put(x86_writer *writer, int byte) {
  if (writer->length < writer->room) writer->bytes[writer->length] = (unsigned char)byte;
  writer->length++;
}

static void put_all(x86_writer *writer, const char *bytes) {
  for (; *bytes; bytes++) put(writer, *bytes);
}

/* The extension bits of the registers are stored inverted. */
static void encode(x86_writer *writer, int width, opcode op, int target, int source,
                   x86_operand last) {
  int extensions = (target < 8) << 7 | 1 << 6 | (last.number < 8) << 5,
      second = (15 - source) << 3 | op.prefix;
  if (width == 8) {
    put(writer, 0x62), put(writer, extensions | 1 << 4 | op.map),
        put(writer, 1 << 7 | second | 1 << 2), put(writer, 0x48);
  } else {
    put(writer, 0xC4), put(writer, extensions | op.map),
        put(writer, op.w_bit << 7 | second | (width == 4) << 2);
  }
  put(writer, op.byte);

  /* EVEX counts a short offset in vectors. */
  int unit = width == 8 && op.byte != BROADCAST ? 64 : width == 8 ? 8 : 1;
  bool is_short = last.offset % unit == 0 && last.offset / unit < 128;
  put(writer, (!last.in_memory ? 3
               : is_short      ? 1
                               : 2)
                      << 6 |
                  (target & 7) << 3 | (last.number & 7));
  if (last.in_memory && is_short) put(writer, last.offset / unit);
  for (int shift = 0; last.in_memory && !is_short && shift < 32; shift += 8)
    put(writer, last.offset >> shift);
}

static opcode on_doubles(const x86_writer *writer, int byte) {
  return (opcode){MAP_0F, writer->width == 1 ? PREFIX_F2 : PREFIX_66, byte, false};
}

void x86_begin(x86_writer *writer) {
  put_all(writer, "\xF3\x0F\x1E\xFA"); /* endbr64 */
}

void x86_return(x86_writer *writer) {
  put_all(writer, "\xC5\xF8\x77\xC3"); /* vzeroupper, ret */
}

void x86_clear(x86_writer *writer, int target) {
  encode(writer, 2, (opcode){MAP_0F, PREFIX_66, EXCLUSIVE_OR, false}, target, target,
         x86_register(target));
}

void x86_load(x86_writer *writer, int target, x86_operand memory) {
  encode(writer, writer->width, on_doubles(writer, LOAD), target, 0, memory);
}

void x86_broadcast(x86_writer *writer, int target, x86_operand memory) {
  opcode spread = {MAP_0F38, PREFIX_66, BROADCAST, false};
  encode(writer, writer->width, writer->width == 1 ? on_doubles(writer, LOAD) : spread, target, 0,
         memory);
}

void x86_store(x86_writer *writer, x86_operand memory, int source) {
  encode(writer, writer->width, on_doubles(writer, STORE), source, 0, memory);
}

void x86_compute(x86_writer *writer, x86_arithmetic op, int target, int a, x86_operand b) {
  encode(writer, writer->width, on_doubles(writer, (int)op), target, a, b);
}

void x86_add_product(x86_writer *writer, int target, int a, x86_operand b) {
  encode(writer, writer->width,
         (opcode){MAP_0F38, PREFIX_66, FUSED_231 + (writer->width == 1), true}, target, a, b);
}
