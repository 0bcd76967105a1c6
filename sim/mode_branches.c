/* Which branch of each `if` and `floor` a mode takes. */
#include "sim/mode_equations.h"

#include <stdlib.h>
#include <string.h>

static int element_of(const node *branch) {
  return branch->op == OP_IF || branch->op == OP_FLOOR ? branch->index - 1 : -1;
}

/* The operand of an `if` that applies on this side of its surface. */
static int operand_on(const node *branch, side taken) {
  return taken == (branch->value > 0 ? SIDE_POSITIVE : SIDE_NEGATIVE) ? 1 : 2;
}

bool mode_find_live(dynamics *dynamics, const side *sides, bool *live) {
  const graph *graph = &dynamics->graph;
  int always = dynamics->model->force_count + dynamics->model->reset_count;
  bool *needed = calloc(graph->count, sizeof *needed);
  if (!needed) return false;
  for (int e = 0; e < dynamics->element_count; e++) live[e] = e < always;
  for (int i = 0; i < dynamics->layout.arguments + 3 * always; i++)
    needed[dynamics->equations[i]] = true;
  for (node_id id = graph->count - 1; id >= 0; id--) {
    if (!needed[id]) continue;
    const node *self = &graph->nodes[id];
    int e = element_of(self);
    if (e >= 0) live[e] = true;
    for (int i = 0; i < op_arity(self->op); i++)
      if (i == 0 || e < 0 || sides[e] == SIDE_HELD || i == operand_on(self, sides[e]))
        needed[self->operand[i]] = true;
  }
  free(needed);
  return true;
}

typedef struct choice {
  const dynamics *dynamics;
  const side *sides;
} choice;

static node_id take_branch(graph *graph, const node *updated, void *context) {
  const choice *chosen = context;
  int e = element_of(updated);
  if (e < 0 || chosen->sides[e] == SIDE_HELD) return NO_NODE;
  if (updated->op == OP_IF) return updated->operand[operand_on(updated, chosen->sides[e])];
  node_id level = graph_leaf(graph, OP_VARIABLE, level_variable(chosen->dynamics, e));
  return chosen->sides[e] == SIDE_NEGATIVE ? graph_subtract(graph, level, NODE_ONE) : level;
}

static node_id zero_surface(graph *graph, const node *updated, void *context) {
  int sign = 1;
  return surface_of(graph, graph_build(graph, *updated), true, &sign) == *(node_id *)context
             ? NODE_ZERO
             : NO_NODE;
}

/* Filippov's field on a surface: f = f- + share (f+ - f-). */
static void blend(mode_equations *equations, int e, side *sides) {
  graph *graph = &equations->graph;
  int count = equations->dynamics->layout.resets;
  node_id *below = equations->all, *above = ARENA_ARRAY(&equations->arena, node_id, count);
  if (!above) return;
  memcpy(above, below, count * sizeof *above);
  choice chosen = {equations->dynamics, sides};
  sides[e] = SIDE_POSITIVE;
  graph_rewrite(graph, above, count, take_branch, &chosen);
  sides[e] = SIDE_NEGATIVE;
  graph_rewrite(graph, below, count, take_branch, &chosen);
  node_id *jumps = above;
  for (int i = 0; i < count; i++) jumps[i] = graph_subtract(graph, above[i], below[i]);
  /* What vanishes on the surface, as the jump of abs(x) does, gives the share no hold on it. */
  int sign = 1;
  node_id surface = surface_of(graph, equations->arguments[3 * e], true, &sign);
  if (equations->dynamics->elements[e].kind == ELEMENT_SWITCH)
    graph_rewrite(graph, jumps, count, zero_surface, &surface);
  for (int i = 0; i < count; i++)
    below[i] = graph_add(graph, below[i], graph_multiply(graph, equations->forces[e], jumps[i]));
}

/* In max(x, 0)^1.5 the mode keeps the base positive, but an engine looks a little past the surface
 * to find it, and must not meet NaN there. */
static node_id clamp_guarded_power(graph *graph, const node *updated, void *context) {
  const mode_equations *equations = context;
  if (updated->op != OP_POWER) return NO_NODE;
  int base_sign = 1;
  node_id base = surface_of(graph, updated->operand[0], true, &base_sign);
  for (int e = 0; e < equations->dynamics->element_count; e++) {
    if (equations->dynamics->elements[e].kind != ELEMENT_SWITCH || !equations->mode->live[e])
      continue;
    int sign = base_sign;
    if (surface_of(graph, equations->arguments[3 * e], true, &sign) != base) continue;
    if (equations->mode->sides[e] == SIDE_HELD)
      return graph_binary(graph, OP_POWER, NODE_ZERO, updated->operand[1]);
    if (equations->mode->sides[e] != (sign > 0 ? SIDE_NEGATIVE : SIDE_POSITIVE))
      return graph_binary(graph, OP_CLAMPED_POWER, updated->operand[0], updated->operand[1]);
  }
  return NO_NODE;
}

void mode_take_branches(mode_equations *equations) {
  const dynamics *dynamics = equations->dynamics;
  side sides[MOST_ELEMENTS];
  memcpy(sides, equations->mode->sides, dynamics->element_count);
  graph_rewrite(&equations->graph, equations->all, dynamics->layout.resets, take_branch,
                &(choice){dynamics, sides});
  for (int e = dynamics->model->force_count; e < dynamics->element_count; e++)
    if (sides[e] == SIDE_HELD) blend(equations, e, sides);
  graph_rewrite(&equations->graph, equations->all, dynamics->layout.resets, clamp_guarded_power,
                equations);
}
