#include "sim/kernels/machine_code.h"

#include "sim/kernels/x86.h"

#include <string.h>
#include <sys/mman.h>

enum { USES_BEFORE_COMPILING = 200, MOST_CODE_BYTES = 1 << 18, MOST_SLOTS = 512 };

/* The other registers each keep the newest coefficient of a slot, as a trip through memory takes as
 * long as three operations. */
enum { SUM, OTHER, SPARE, FACTOR, FIRST_KEPT };

/* Whole numbers from 0, and then their reciprocals. */
enum { SERIES = TAYLOR_ORDER + 1, NUMBER_COUNT = 2 * SERIES };

typedef struct translator {
  x86_writer writer;
  const tape *tape;
  int pack_size;
  int register_of[MOST_SLOTS];   /* or SUM */
  int order_kept[X86_REGISTERS]; /* or -1 */
} translator;

static x86_operand in_memory(const translator *self, int slot, int k) {
  return x86_memory(X86_FIRST, (slot * SERIES + k) * self->pack_size);
}

static x86_operand coefficient(const translator *self, int slot, int k) {
  int own = self->register_of[slot];
  return own != SUM && self->order_kept[own] == k ? x86_register(own) : in_memory(self, slot, k);
}

static x86_operand constant(const translator *self, int index) {
  return x86_memory(X86_SECOND, index * self->pack_size);
}

static void load_number(translator *self, int target, int number, bool reciprocal) {
  x86_broadcast(&self->writer, target,
                x86_memory(X86_FOURTH, (int)sizeof(double) * (reciprocal * SERIES + number)));
}

static int in_register(translator *self, x86_operand operand) {
  if (operand.in_memory) x86_load(&self->writer, SPARE, operand);
  return operand.in_memory ? SPARE : operand.number;
}

static void add_product(translator *self, int target, x86_operand a, x86_operand b) {
  x86_add_product(&self->writer, target, in_register(self, b.in_memory ? a : b),
                  b.in_memory ? b : a);
}

static void sum_products(translator *self, int target, int a, int b, int first, int k, int count) {
  x86_clear(&self->writer, target);
  if (count > 1) x86_clear(&self->writer, OTHER);
  for (int j = 0; j < count; j++)
    add_product(self, j % 2 ? OTHER : target, coefficient(self, a, first + j),
                coefficient(self, b, k - first - j));
  if (count > 1) x86_compute(&self->writer, X86_ADD, target, target, x86_register(OTHER));
}

static void convolve(translator *self, int target, int a, int b, int k, int count) {
  sum_products(self, target, a, b, 1, k, count - 2);
  if (count > 1)
    add_product(self, target, coefficient(self, a, count - 1), coefficient(self, b, k + 1 - count));
  add_product(self, target, coefficient(self, a, 0), coefficient(self, b, k));
}

static void divide(translator *self, int target, const tape_instruction *step, int k) {
  x86_writer *writer = &self->writer;
  convolve(self, target, step->slot, step->b, k, k);
  x86_compute(writer, X86_SUBTRACT, target, in_register(self, coefficient(self, step->a, k)),
              x86_register(target));
  load_number(self, SPARE, 1, false);
  x86_compute(writer, X86_DIVIDE, SPARE, SPARE, in_memory(self, step->b, 0));
  x86_compute(writer, X86_MULTIPLY, target, target, x86_register(SPARE));
}

static void chain(translator *self, int target, const tape_instruction *step, int k) {
  x86_writer *writer = &self->writer;
  x86_clear(writer, target);
  for (int j = 1; j <= k; j++) {
    load_number(self, SPARE, j, false);
    x86_compute(writer, X86_MULTIPLY, SPARE, SPARE, coefficient(self, step->a, j));
    x86_add_product(writer, target, SPARE, coefficient(self, step->b, k - j));
  }
  load_number(self, SPARE, k, true);
  x86_compute(writer, X86_MULTIPLY, target, target, x86_register(SPARE));
}

static void keep(translator *self, int target, int slot, int k) {
  x86_store(&self->writer, in_memory(self, slot, k), target);
  self->order_kept[target] = k;
}

static void translate_step(translator *self, const tape_instruction *step, int k) {
  if (step->op == TAPE_WAVE || step->op == TAPE_TIME) return;
  int target = self->register_of[step->slot];
  self->order_kept[target] = -1;
  if (step->op == TAPE_LINEAR) {
    x86_clear(&self->writer, target);
    for (const tape_term *term = self->tape->terms + step->a; term < self->tape->terms + step->b;
         term++)
      add_product(self, target, constant(self, term->constant), coefficient(self, term->slot, k));
  } else if (step->op == TAPE_MULTIPLY) {
    convolve(self, target, step->a, step->b, k, k + 1);
  } else if (step->op == TAPE_SQUARE) {
    convolve(self, target, step->a, step->a, k, (k + 1) / 2);
    x86_compute(&self->writer, X86_ADD, target, target, x86_register(target));
    if (k % 2 == 0)
      add_product(self, target, coefficient(self, step->a, k / 2),
                  coefficient(self, step->a, k / 2));
  } else {
    (step->op == TAPE_DIVIDE ? divide : chain)(self, target, step, k);
  }
  keep(self, target, step->slot, k);
}

static void translate(translator *self) {
  const tape *tape = self->tape;
  x86_writer *writer = &self->writer;
  int states = tape->shape.extended_count;
  for (int i = 0, next = FIRST_KEPT; i < states + tape->length && next < X86_REGISTERS; i++)
    if (i < states || tape->code[i - states].op < TAPE_WAVE)
      self->register_of[i < states ? i : tape->code[i - states].slot] = next++;
  memset(self->order_kept, -1, sizeof self->order_kept);
  x86_begin(writer);
  for (int k = 1; k <= TAYLOR_ORDER; k++) {
    load_number(self, FACTOR, k, true);
    x86_compute(writer, X86_MULTIPLY, FACTOR, FACTOR, x86_memory(X86_THIRD, 0));
    for (int state = 0; state < states; state++) {
      x86_compute(writer, X86_MULTIPLY, self->register_of[state], FACTOR,
                  coefficient(self, tape->rates[state], k - 1));
      keep(self, self->register_of[state], state, k);
    }
    for (const tape_instruction *step = tape->code; step < tape->code + tape->length; step++)
      if (k < TAYLOR_ORDER || step->feeds_signal) translate_step(self, step, k);
  }
  x86_return(writer);
}

static void compile(machine_code *code, const tape *tape, int lanes, int width) {
  translator self = {{.width = width}, tape, .pack_size = lanes * (int)sizeof(double)};
  translate(&self);
  size_t length = self.writer.length, size = NUMBER_COUNT * sizeof(double) + length;
  double *numbers = length > MOST_CODE_BYTES ? MAP_FAILED
                                             : mmap(NULL, size, PROT_READ | PROT_WRITE,
                                                    MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (numbers == MAP_FAILED) return;
  for (int k = 1; k < SERIES; k++) numbers[k] = k, numbers[SERIES + k] = 1.0 / k;
  self.writer = (x86_writer){(unsigned char *)(numbers + NUMBER_COUNT), 0, length, width};
  translate(&self);
  code->numbers = code->memory = numbers;
  code->size = size;
  if (mprotect(numbers, size, PROT_READ | PROT_EXEC) == 0)
    memcpy(&code->function, &self.writer.bytes, sizeof code->function);
}

void machine_code_use(machine_code *code, const tape *tape, int lanes, int width) {
  if (code->uses <= USES_BEFORE_COMPILING && code->uses++ == USES_BEFORE_COMPILING &&
      tape->slot_count <= MOST_SLOTS)
    compile(code, tape, lanes, width);
}

void machine_code_free(machine_code *code) {
  if (code->memory) munmap(code->memory, code->size);
}
