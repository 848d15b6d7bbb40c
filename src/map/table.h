/* Finding, adding and removing a map's entries. */
#ifndef ARC_MAP_TABLE_H
#define ARC_MAP_TABLE_H

#include "debug/debug.h"
#include "hazard/hazard.h"
#include "map/probe.h"
#include "object/sequence.h"

/* As the value expected: any will do, and so will none. */
#define ARC_ANY_VALUE ARC_ABSENT

static inline bool arc_is_expected(const void *value, const void *expected)
{
    return expected == ARC_ANY_VALUE || value == expected;
}

static inline void arc_entry_let_go(arc_cell *hazards, const arc_map_entry *entry)
{
    arc_debug_letting_go(entry);
    arc_hazard_clear(&hazards[ARC_SECOND_CELL]);
}

/* False if the search must start again. Otherwise `*found` is NULL or has a hazard. */
static ARC_ALWAYS_INLINE bool arc_table_search(arc_cell *hazards, const arc_cell *source,
                                               const arc_key *key, const void *next_value,
                                               arc_map_entry **found)
{
    arc_map_table *table = arc_hazard_protect(&hazards[ARC_LOAD_CELL], source);
    *found = NULL;
    if (ARC_UNLIKELY(!table))
        return true;
    size_t place = arc_home_of(table, key->tag);
    for (;; place = arc_place_after(table, place)) {
        arc_map_place *here = &table->places[place];
        /* Pairs with link_entry(). Ordered like a cell, since finding 0 is also an answer. */
        uint32_t tag = atomic_load_explicit(&here->tag, memory_order_seq_cst);
        if (tag == 0)
            return true;
        arc_map_entry *entry = tag == key->tag ? arc_cell_read(&here->entry) : NULL;
        if (!entry)
            continue;
        arc_prefetch_value(here, entry);
        arc_hazard_publish(&hazards[ARC_SECOND_CELL], entry);
        if (ARC_UNLIKELY(arc_cell_read(&here->entry) != entry ||
                         arc_cell_read_untold(source) != table)) {
            arc_hazard_clear(&hazards[ARC_SECOND_CELL]);
            return false;
        }
        if (ARC_LIKELY(arc_entry_has_key(entry, key))) {
            if (next_value)
                atomic_store_explicit(&here->hint, arc_hint_for(entry, next_value),
                                      memory_order_relaxed);
            *found = entry;
            return true;
        }
        arc_entry_let_go(hazards, entry);
    }
}

/*
 * The key's entry, protected until arc_entry_let_go(); NULL if it has none. Takes no lock. A caller
 * that means to store a value names it, for the hint.
 */
static ARC_ALWAYS_INLINE arc_map_entry *arc_map_find(arc_cell *hazards, const arc_map *map,
                                                     const arc_key *key, const void *next_value)
{
    arc_map_entry *entry;
    while (
        ARC_UNLIKELY(!arc_table_search(hazards, &map->tables[key->shard], key, next_value, &entry)))
        continue;
    arc_hazard_clear(&hazards[ARC_LOAD_CELL]);
    return entry;
}

/*
 * These three return the value that they found, or NULL if there was none. They change the map only
 * if that was as expected. The caller's reference to `desired` is then the map's, and the map's
 * reference to what they found is the caller's to pass to arc_after_store().
 */

/* Adds nothing. `desired` may be NULL only under the shard's lock. */
static inline void *arc_entry_replace(arc_map_entry *entry, const void *expected, void *desired)
{
    void *found = arc_cell_read(&entry->value);
    while (found && arc_is_expected(found, expected) &&
           !arc_cell_replace(&entry->value, &found, desired))
        continue;
    return found;
}

/* Replaces or adds, so `expected` is NULL or any. Returns ARC_ABSENT with ENOMEM. */
void *arc_map_insert(arc_map *map, const arc_key *key, const void *expected, void *desired);

void *arc_map_remove(arc_map *map, const arc_key *key, const void *expected);

/* For the collector, which has emptied an entry that it holds, in a map that nobody can reach. */
void arc_map_unlink(arc_map *map, const arc_key *key);

/* A map's destructor. */
void arc_map_destroy(void *object);

#endif
