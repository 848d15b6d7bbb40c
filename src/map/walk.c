/*
 * Places change when a table is replaced, so a walk keeps the table that it began a shard with, and
 * goes once round that. An entry that is there throughout has exactly one place in it.
 *
 * Once replaced, that table may point at entries that are gone. So the walk uses a pointer only if
 * the shard's present table has it too.
 */
#include "map/walk.h"

#include "platform/lock.h"
#include "release/release.h"

/*
 * Begins where the last walk found its first key, or a program that takes the first key of each
 * walk would search an ever longer gap. Begins where no probe passes, so that a key put back by its
 * visit stays behind.
 */
static void begin_shard(arc_map_walk *walk)
{
    const arc_map_table *table = arc_table_of(walk->map, walk->key.shard);
    (void)arc_count_increment(table);
    walk->table = table;
    walk->places_left = table->capacity;
    walk->place = walk->map->shards[walk->key.shard].walk_start % table->capacity;
    while (arc_tag_at(table, walk->place) != 0)
        walk->place = (walk->place > 0 ? walk->place : table->capacity) - 1;
}

static bool table_has(const arc_map_table *table, uint32_t tag, const arc_map_entry *entry)
{
    for (size_t place = arc_home_of(table, tag); arc_tag_at(table, place) != 0;
         place = arc_place_after(table, place)) {
        if (arc_entry_at(table, place) == entry && arc_tag_at(table, place) == tag)
            return true;
    }
    return false;
}

/* Under the shard's lock. Retains what it finds. */
static arc_map_entry *next_in_shard(arc_map_walk *walk)
{
    enum {
        PREFETCH_DISTANCE = 8
    };
    unsigned shard = walk->key.shard;
    if (arc_map_count(walk->map, shard) == 0)
        return NULL;
    bool is_first = !walk->table;
    if (is_first)
        begin_shard(walk);
    const arc_map_table *table = walk->table;
    const arc_map_table *present = arc_table_of(walk->map, shard);
    while (walk->places_left > 0) {
        walk->places_left--;
        size_t place = walk->place = arc_place_after(table, walk->place);
        if (place + PREFETCH_DISTANCE < table->capacity)
            __builtin_prefetch(arc_entry_at(table, place + PREFETCH_DISTANCE));
        arc_map_entry *entry = arc_entry_at(table, place);
        uint32_t tag = arc_tag_at(table, place);
        if (entry && (table == present || table_has(present, tag, entry))) {
            if (is_first) /* Only other walks can tell. */
                ((arc_map *)(uintptr_t)walk->map)->shards[shard].walk_start = (uint32_t)place;
            (void)arc_count_increment(entry);
            walk->key = (arc_key){entry->key, entry->length, tag, shard};
            return entry;
        }
    }
    return NULL;
}

bool arc_map_walk_next(arc_map_walk *walk)
{
    arc_release_within(walk->entry, ARC_BUILTINS_ONLY);
    walk->entry = NULL;
    for (; walk->key.shard < ARC_MAP_SHARDS; walk->key.shard++) {
        arc_lock_id lock = arc_lock_of(&walk->map->shards[walk->key.shard]);
        arc_lock(lock);
        walk->entry = next_in_shard(walk);
        arc_unlock(lock);
        if (walk->entry)
            return true;
        arc_map_walk_end(walk);
    }
    return false;
}

void arc_map_walk_end(arc_map_walk *walk)
{
    arc_release_within(walk->entry, ARC_BUILTINS_ONLY);
    arc_release_within(walk->table, ARC_BUILTINS_ONLY);
    walk->entry = NULL;
    walk->table = NULL;
}
