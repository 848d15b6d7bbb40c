/*
 * The storage of a map. A key's hash picks one of its shards, and each shard has a hash table.
 *
 *     map --> table for each shard --> entry for each key --> the user's object
 *
 * Tables and entries are hidden objects, so that hazards can protect them. The map owns both. An
 * entry never moves, and a new table is given the same pointers, so a resize loses no store and
 * moves no reference from one cell to another. map/table.c has the protocol.
 */
#ifndef ARC_OBJECT_MAP_STORAGE_H
#define ARC_OBJECT_MAP_STORAGE_H

#include "thread/record.h"

#include <arc/map.h>

enum {
    ARC_MAP_SHARDS = 16 /* so that writers seldom meet, and a resize copies a part at a time */
};

typedef struct arc_map_entry {
    arc_cell value; /* NULL once the key has been removed, and from then on */
    size_t length;
    char key[];
} arc_map_entry;

typedef struct arc_map_place {
    arc_cell entry;
    _Atomic uint32_t tag; /* 31 bits of the key's hash, or 0 if the place was never used */
    _Atomic int32_t hint; /* where the entry's value probably is; map/probe.h */
} arc_map_place;

/* Linear probing. */
typedef struct arc_map_table {
    size_t capacity;
    uint64_t multiplier; /* secret; turns a tag into a place */
    arc_map_place places[];
} arc_map_table;

/* Written only under the stripe of its address. */
typedef struct arc_map_shard {
    _Atomic uint32_t count;
    uint32_t tags_written; /* in the present table */
    uint32_t walk_start;   /* a place, perhaps of an earlier table; map/walk.c */
    atomic_size_t entry_bytes;
} arc_map_shard;

struct arc_map {
    uint64_t seeds[2];
    arc_cell tables[ARC_MAP_SHARDS]; /* NULL until the shard has had a key */
    char gap[ARC_CACHE_LINE - 16];   /* keeps what writers change off the readers' cache lines */
    arc_map_shard shards[ARC_MAP_SHARDS];
};

static inline size_t arc_map_count(const arc_map *map, size_t shard)
{
    return atomic_load_explicit(&map->shards[shard].count, memory_order_relaxed);
}

static inline size_t arc_map_entry_bytes(const arc_map *map)
{
    size_t bytes = 0;
    for (size_t i = 0; i < ARC_MAP_SHARDS; i++)
        bytes += atomic_load_explicit(&map->shards[i].entry_bytes, memory_order_relaxed);
    return bytes;
}

#endif
