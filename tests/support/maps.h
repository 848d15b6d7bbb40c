/* Maps whose keys are numbers, each holding a probe with that id. Safe on any thread. */
#ifndef TESTS_MAPS_H
#define TESTS_MAPS_H

#include "probe.h"

/* A string literal as a key and its length. */
#define KEY(literal) (literal), sizeof(literal) - 1

/* With the keys from 0 up to `count`. */
arc_map *new_numbered_map(size_t count);
/* These take the keys from `first` up to `end`. Each that is removed must be there. */
void add_numbers(arc_map *map, size_t first, size_t end);
void remove_numbers(arc_map *map, size_t first, size_t end);
bool has_number(const arc_map *map, size_t number);

/* Whether a get gives just this object, which may be NULL. */
bool map_holds(const arc_map *map, const void *key, size_t length, const void *object);

/* A visitor that adds one to a size_t. */
bool count_visit(void *count, const void *key, size_t length, void *object);

#endif
