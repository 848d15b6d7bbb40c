/*
 * Places change when a table is resized, so a walk remembers a key instead. It takes the keys of a
 * shard in the order of their tags, and each step looks for the least that follows the last.
 */
#include "map/walk.h"

#include "platform/lock.h"
#include "release/release.h"

typedef struct position {
    uint32_t tag; /* 0 comes before every key */
    arc_map_entry *entry;
} position;

static bool precedes(position a, position b)
{
    if (a.tag != b.tag)
        return a.tag < b.tag;
    if (a.entry->length != b.entry->length)
        return a.entry->length < b.entry->length;
    return a.entry != b.entry && memcmp(a.entry->key, b.entry->key, a.entry->length) < 0;
}

static position least_after(const arc_map_table *table, position last)
{
    position least = {0};
    bool wrapped = false;
    for (size_t place = arc_home_of(table, last.tag);;) {
        position here = {arc_tag_at(table, place), arc_entry_at(table, place)};
        if (here.entry && precedes(last, here) && (!least.entry || precedes(here, least)))
            least = here;
        /* No entry lies beyond the first 0 after its home, so we have seen all with homes so far.
         */
        if (here.tag == 0 && (wrapped || (least.entry && arc_home_of(table, least.tag) <= place)))
            return least;
        __builtin_prefetch(here.entry);
        place = arc_place_after(table, place);
        wrapped |= place == 0;
    }
}

bool arc_map_walk_next(arc_map_walk *walk)
{
    position last = {walk->key.tag, walk->entry};
    for (unsigned shard = walk->key.shard; shard < ARC_MAP_SHARDS; shard++, last.tag = 0) {
        arc_lock(arc_lock_of(&walk->map->shards[shard]));
        const arc_map_table *table = arc_table_of(walk->map, shard);
        position next = table ? least_after(table, last) : (position){0};
        if (next.entry)
            (void)arc_count_increment(next.entry);
        arc_unlock(arc_lock_of(&walk->map->shards[shard]));
        if (next.entry) {
            arc_map_walk_end(walk);
            walk->entry = next.entry;
            walk->key = (arc_key){next.entry->key, next.entry->length, next.tag, shard};
            return true;
        }
    }
    return false;
}

void arc_map_walk_end(arc_map_walk *walk)
{
    arc_release_within(walk->entry, ARC_BUILTINS_ONLY);
    walk->entry = NULL;
}
