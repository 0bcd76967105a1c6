/* Writes the few x86-64 vector instructions that a tape needs (Intel SDM, volume 2, chapter 2). */
#ifndef SIM_KERNELS_X86_H
#define SIM_KERNELS_X86_H

#include <stdbool.h>
#include <stddef.h>

enum { X86_REGISTERS = 16 };

/* The first four pointer arguments of a function, by their numbers in an instruction. */
typedef enum x86_base { X86_FIRST = 7, X86_SECOND = 6, X86_THIRD = 2, X86_FOURTH = 1 } x86_base;

/* A vector register, or the memory at base + offset. */
typedef struct x86_operand {
  bool in_memory;
  int number, offset;
} x86_operand;

static inline x86_operand x86_register(int number) {
  return (x86_operand){false, number, 0};
}

static inline x86_operand x86_memory(x86_base base, int offset) {
  return (x86_operand){true, (int)base, offset};
}

/* Past its room it only counts, so a first pass without bytes gives the length. */
typedef struct x86_writer {
  unsigned char *bytes;
  size_t length, room;
  int width; /* the doubles in a vector: 1, 4 or 8 */
} x86_writer;

typedef enum x86_arithmetic {
  X86_ADD = 0x58,
  X86_MULTIPLY = 0x59,
  X86_SUBTRACT = 0x5C,
  X86_DIVIDE = 0x5E
} x86_arithmetic;

void x86_begin(x86_writer *writer);
void x86_return(x86_writer *writer);

void x86_clear(x86_writer *writer, int target);
void x86_load(x86_writer *writer, int target, x86_operand memory);
void x86_broadcast(x86_writer *writer, int target, x86_operand memory);
void x86_store(x86_writer *writer, x86_operand memory, int source);

/* target = a (op) b; and target += a b, rounded once. */
void x86_compute(x86_writer *writer, x86_arithmetic op, int target, int a, x86_operand b);
void x86_add_product(x86_writer *writer, int target, int a, x86_operand b);

#endif
