/* The result of every computation: named columns of numbers or text. */
#ifndef GRAZE_TABLE_H
#define GRAZE_TABLE_H

#include <graze/error.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct graze_table graze_table;

void graze_table_free(graze_table *table);

size_t graze_table_rows(const graze_table *table);
int graze_table_columns(const graze_table *table);

/* The index of the named column, or -1. */
int graze_table_find(const graze_table *table, const char *name);

/* These give NULL for a column that does not exist. A column without a unit has "". */
const char *graze_table_name(const graze_table *table, int column);
const char *graze_table_unit(const graze_table *table, int column);

/* NaN for an empty cell, a text cell, or one outside the table. */
double graze_table_number(const graze_table *table, size_t row, int column);

/* NULL for a number cell, or one outside the table. */
const char *graze_table_text(const graze_table *table, size_t row, int column);

/* What a reader of the table should know, such as the points of a sweep that failed.
 * NULL past the last note. */
const char *graze_table_note(const graze_table *table, size_t index);

/* Writes CSV with one header row and numbers that round-trip, whole or not at all. */
bool graze_table_save(const graze_table *table, const char *path, graze_error *error);

#endif
