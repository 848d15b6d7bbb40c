/* Maps. A key's value is a cell, so most calls find its entry and then do what a slot's would. */
#include "containers/hash.h"
#include "debug/holdings.h"
#include "map/table.h"
#include "map/walk.h"
#include "platform/fail.h"
#include "slot/cell.h"
#include "values/value.h"

#include <pthread.h>

/* The shards' locks are held, so each table is the present one and its entries are alive. */
static void list_contents(arc_holdings *holdings, const void *map)
{
    for (unsigned shard = 0; shard < ARC_MAP_SHARDS; shard++) {
        const arc_map_table *table = arc_table_of(map, shard);
        for (size_t place = 0; table && place < table->capacity; place++) {
            const arc_map_entry *entry = arc_entry_at(table, place);
            if (entry)
                arc_holdings_note(holdings,
                                  atomic_load_explicit(&entry->value, memory_order_relaxed));
        }
    }
}

static const arc_builtin_type map_type = {
    .type = {.name = "map",
             .size = sizeof(arc_map),
             .destroy = arc_map_destroy,
             .flags = ARC_TYPE_BUILTIN | ARC_TYPE_MAP},
    .kind = ARC_KIND_OBJECT,
    .list_contents = list_contents,
};

arc_map *arc_new_map(void)
{
    static atomic_size_t maps_made;
    ARC_ENTER();
    arc_map *map = arc_object_make(&map_type.type, sizeof *map, ARC_TAG_TRACED);
    if (!map)
        return NULL;
    arc_note_urgent_object(); /* It may grow large after it is stored. */
    arc_secret_choose();
    size_t serial = atomic_fetch_add_explicit(&maps_made, 1, memory_order_relaxed);
    for (size_t i = 0; i < 2; i++)
        map->seeds[i] = arc_siphash(&arc_secret.pad[2 * i], (const char *)&serial, sizeof serial);
    return map;
}

static inline bool is_map(const arc_map *map)
{
    return arc_has_type(map, &map_type) || arc_fail(EINVAL);
}

/* False with EINVAL. */
static ARC_ALWAYS_INLINE bool make_key(arc_key *key, const arc_map *map, const void *bytes,
                                       size_t length)
{
    if (ARC_UNLIKELY(!arc_has_type(map, &map_type)) || ARC_UNLIKELY(!bytes && length > 0)) {
        errno = EINVAL;
        return false;
    }
    *key = arc_key_in(map, ARC_LIKELY(bytes) ? bytes : "", length);
    return true;
}

size_t arc_map_size(const arc_map *map)
{
    ARC_ENTER(.reads = {map});
    if (!is_map(map))
        return 0;
    size_t size = 0;
    for (size_t shard = 0; shard < ARC_MAP_SHARDS; shard++)
        size += arc_map_count(map, shard);
    return size;
}

void *arc_map_get(const arc_map *map, const void *bytes, size_t length)
{
    ARC_ENTER(.reads = {map});
    arc_key key;
    if (!make_key(&key, map, bytes, length))
        return NULL;
    bool lent = arc_hazards_begin();
    arc_cell *hazards = arc_self.record->hazards.cells;
    void *object = NULL;
    const arc_map_entry *entry = arc_map_find(hazards, map, &key, NULL);
    if (entry) {
        object = arc_cell_load(&entry->value);
        arc_entry_let_go(hazards, entry);
    }
    arc_hazards_end(lent);
    return object;
}

void *arc_map_borrow(const arc_map *map, const void *bytes, size_t length, arc_guard *guard)
{
    ARC_ENTER(.reads = {map});
    arc_key key;
    if (ARC_UNLIKELY(!guard) || !make_key(&key, map, bytes, length))
        return arc_fail_null(EINVAL);
    const arc_record *record = arc_thread_record();
    if (ARC_UNLIKELY(!record))
        return arc_guard_hold(guard, NULL, arc_map_get(map, bytes, length));
    arc_cell *hazards = arc_self.record->hazards.cells;
    const arc_map_entry *entry = arc_map_find(hazards, map, &key, NULL);
    if (!entry)
        return arc_guard_hold(guard, NULL, NULL);
    /* Now, since the guard may be all that keeps the map and its entries alive. */
    arc_debug_letting_go(entry);
    void *object = arc_cell_read_untold(&entry->value);
    if (ARC_UNLIKELY(!arc_cell_try_borrow(&entry->value, object, guard)))
        object = arc_cell_borrow_slowly(&entry->value, guard);
    arc_hazard_clear(&hazards[ARC_SECOND_CELL]);
    return object;
}

/* Like arc_entry_replace(), for the key's entry. `desired` is not NULL. */
static ARC_ALWAYS_INLINE void *replace(arc_map *map, const arc_key *key, const void *expected,
                                       void *desired)
{
    bool lent = arc_hazards_begin();
    arc_cell *hazards = arc_self.record->hazards.cells;
    void *found = NULL;
    arc_map_entry *entry = arc_map_find(hazards, map, key, desired);
    if (entry) {
        found = arc_entry_replace(entry, expected, desired);
        arc_entry_let_go(hazards, entry);
    }
    arc_hazards_end(lent);
    return found;
}

/* Consumes a reference to `desired`, which is not NULL. False with errno set. */
static ARC_ALWAYS_INLINE bool put(arc_map *map, const arc_key *key, const void *expected,
                                  void *desired, bool marks)
{
    bool outermost = arc_change_begin();
    void *found = replace(map, key, expected, desired);
    if (!found && arc_is_expected(NULL, expected))
        found = arc_map_insert(map, key, expected, desired);
    bool stored =
        found != ARC_ABSENT && (ARC_LIKELY(arc_is_expected(found, expected)) || arc_fail(EAGAIN));
    if (stored)
        arc_finish_store(marks ? desired : NULL, found);
    else
        arc_release_reference(desired);
    arc_change_end(outermost);
    return stored;
}

static bool put_borrowed(arc_map *map, const arc_key *key, const void *expected, void *desired)
{
    arc_retain_reference(desired);
    return put(map, key, expected, desired, true);
}

bool arc_map_set(arc_map *map, const void *bytes, size_t length, void *object)
{
    ARC_ENTER(.reads = {map}, .retains = {object});
    arc_key key;
    if (ARC_UNLIKELY(!object) || !make_key(&key, map, bytes, length))
        return arc_fail(EINVAL);
    return put_borrowed(map, &key, ARC_ANY_VALUE, object);
}

bool arc_map_give(arc_map *map, const void *bytes, size_t length, void *object)
{
    ARC_ENTER(.reads = {map}, .consumes = object);
    arc_key key;
    bool valid = ARC_LIKELY(object) && make_key(&key, map, bytes, length);
    if (ARC_LIKELY(valid) && ARC_LIKELY(!arc_is_new_candidate(object)))
        return put(map, &key, ARC_ANY_VALUE, object, false);
    /* Marking it must wait until the store has succeeded, and then still needs a reference. */
    bool outermost = arc_change_begin();
    bool stored = valid ? put_borrowed(map, &key, ARC_ANY_VALUE, object) : arc_fail(EINVAL);
    arc_release_reference(object);
    arc_change_end(outermost);
    return stored;
}

void *arc_map_take(arc_map *map, const void *bytes, size_t length)
{
    ARC_ENTER(.reads = {map});
    arc_key key;
    if (!make_key(&key, map, bytes, length))
        return NULL;
    bool outermost = arc_change_begin();
    void *object = arc_hand_over(NULL, arc_map_remove(map, &key, ARC_ANY_VALUE));
    arc_change_end(outermost);
    return object;
}

bool arc_map_compare_exchange(arc_map *map, const void *bytes, size_t length, const void *expected,
                              void *desired)
{
    ARC_ENTER(.reads = {map}, .retains = {desired});
    arc_key key;
    if (!make_key(&key, map, bytes, length))
        return false;
    if (desired)
        return put_borrowed(map, &key, expected, desired);
    bool outermost = arc_change_begin();
    void *found = arc_map_remove(map, &key, expected);
    if (found == expected)
        arc_after_store(found);
    arc_change_end(outermost);
    return found == expected || arc_fail(EAGAIN);
}

bool arc_map_each(const arc_map *map,
                  bool (*visit)(void *context, const void *key, size_t length, void *object),
                  void *context)
{
    ARC_ENTER(.reads = {map});
    if (!visit || !is_map(map))
        return arc_fail(EINVAL);
    int cancel_state; /* The walk holds references. */
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    bool wanted = true;
    arc_map_walk walk = {.map = map};
    while (wanted && arc_map_walk_next(&walk)) {
        void *object = arc_cell_load(&walk.entry->value);
        wanted = !object || visit(context, walk.key.bytes, walk.key.length, object);
        arc_release_reference(object);
    }
    arc_map_walk_end(&walk);
    (void)pthread_setcancelstate(cancel_state, &cancel_state);
    return wanted;
}
