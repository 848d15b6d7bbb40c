/*
 * Going through a map's entries while other threads change it:
 *
 *     arc_map_walk walk = {.map = map};
 *     while (wanted && arc_map_walk_next(&walk))
 *         ... walk.entry ...
 *     arc_map_walk_end(&walk);
 *
 * It meets each entry at most once, and every one that is there throughout. It needs no memory,
 * holds no lock between its steps, and runs no user's destructor.
 */
#ifndef ARC_MAP_WALK_H
#define ARC_MAP_WALK_H

#include "map/probe.h"

typedef struct arc_map_walk {
    const arc_map *map;
    arc_map_entry *entry;       /* retained; its value is NULL if the key has since been removed */
    arc_key key;                /* the entry's */
    const arc_map_table *table; /* retained; NULL between shards */
    size_t place;
    size_t places_left;
} arc_map_walk;

bool arc_map_walk_next(arc_map_walk *walk);
void arc_map_walk_end(arc_map_walk *walk);

#endif
