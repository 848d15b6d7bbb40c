/* A map, and keys that all fall in one of its shards, so that they share a table and a lock. */
#ifndef EXPLORE_CROWD_H
#define EXPLORE_CROWD_H

#include "item.h"

enum {
    CROWD_KEYS = 12
};

extern arc_map *crowd;
extern uint32_t crowd_keys[CROWD_KEYS];

/* The two arguments that name a key. */
#define CROWD_KEY(number) &crowd_keys[number], sizeof *crowd_keys

/* Makes an empty map, and finds that many keys for it. */
void make_crowd(unsigned key_count);

/* Of the keys' table, which must exist. Not for use during the race. */
size_t crowd_capacity(void);

#endif
