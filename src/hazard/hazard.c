/*
 * What a hazard holds back is the cell's *reference*, not just the memory. So between reading a
 * pointer and retaining it, a reader never meets a count of zero.
 *
 * A reference that came out of a cell may be dropped once a scan finds no hazard on its object, if
 * the scan began after one of these:
 *
 * - arc_readers_sync(), following the store that displaced it; see readers.c.
 * - The death of the cell's container. A reader needs the container while it borrows from it, so it
 *   published its hazard before it let go of the container. Letting go is a release (a decrement,
 *   or a hazard's change) that the death acquired, so the scan sees the hazard with no fence.
 *
 * A scan can miss an object that moves from one hazard cell to another. But a hazard only comes
 * from reading some cell, whose own reference then keeps the object alive.
 */
#include "hazard/hazard.h"

#include "thread/handlers.h"
#include "thread/registry.h"

#include <string.h>

void *arc_hazard_protect_slowly(arc_cell *hazard, const arc_cell *source)
{
    void *object = arc_cell_read(source);
    while (arc_is_counted(object)) {
        arc_hazard_set(hazard, object);
        uint64_t epoch = arc_reader_fence();
        void *now = arc_cell_read(source);
        if (now == object) {
            if (epoch & ARC_EPOCH_WATCHED)
                arc_count_touch(arc_header_of(object), arc_word_peek(arc_header_of(object)));
            return object;
        }
        object = now;
    }
    arc_hazard_set(hazard, NULL);
    return object;
}

void arc_record_lend(void)
{
    arc_self.record = arc_registry_claim_briefly();
}

void arc_record_take_back(void)
{
    arc_record *record = arc_self.record;
    arc_reader_leave();
    arc_self.record = NULL;
    arc_registry_return(record);
}

void *arc_with_hazards(void *(*read)(arc_cell *hazards, const arc_cell *source),
                       const arc_cell *source)
{
    /* With nothing to protect, the library may not have started, and starting takes a lock. */
    void *content = arc_cell_read(source);
    if (!arc_is_counted(content))
        return content;
    bool lent = arc_hazards_begin();
    void *object = read(arc_self.record->hazards.cells, source);
    arc_hazards_end(lent);
    return object;
}

static void *read_hazard(const arc_hazards *hazards, size_t cell)
{
    /* Acquire: pairs with arc_hazard_set(). */
    return atomic_load_explicit(&hazards->cells[cell], memory_order_acquire);
}

static ARC_ALWAYS_INLINE arc_hazard_place find(const void *object)
{
    ARC_EACH_GROUP (group) {
        for (uint32_t left = arc_listed_readers(group); left; arc_self.records_scanned++) {
            unsigned index = arc_take_lowest_bit(&left);
            for (unsigned cell = 0; cell < ARC_HAZARD_CELLS; cell++) {
                if (read_hazard(&group->records[index].hazards, cell) == object)
                    return (arc_hazard_place){group, index, cell};
            }
        }
    }
    return (arc_hazard_place){0};
}

arc_hazard_place arc_hazard_find(const void *object)
{
    return find(object);
}

bool arc_is_hazard(const void *object)
{
    return find(object).group != NULL;
}

static void filter_add(arc_hazard_filter *filter, const void *object)
{
    if (filter->empty)
        memset(filter->bits, 0, sizeof filter->bits);
    filter->empty = false;
    size_t bit = arc_hash_address(object, ARC_FILTER_BITS);
    filter->bits[bit / 64] |= UINT64_C(1) << bit % 64;
}

void arc_filter_fill(arc_hazard_filter *filter)
{
    filter->empty = true;
    ARC_EACH_GROUP (group) {
        for (uint32_t left = arc_listed_readers(group); left; arc_self.records_scanned++) {
            const arc_hazards *hazards = &group->records[arc_take_lowest_bit(&left)].hazards;
            for (size_t cell = 0; cell < ARC_HAZARD_CELLS; cell++) {
                const void *object = read_hazard(hazards, cell);
                if (object)
                    filter_add(filter, object);
            }
        }
    }
}

void arc_hazards_clear(arc_record *record)
{
    for (size_t i = 0; i < ARC_HAZARD_CELLS; i++)
        arc_hazard_set(&record->hazards.cells[i], NULL);
}

static void exit_thread(void)
{
    if (!arc_self.exit_postponed)
        arc_reader_leave();
}

static void repair_child(void)
{
    ARC_EACH_RECORD (record) {
        if (record != arc_self.record)
            arc_hazards_clear(record);
    }
    arc_readers_after_fork();
}

ARC_HANDLERS(
    ARC_LAYER_HAZARD, [ARC_THREAD_EXIT] = exit_thread, [ARC_AFTER_FORK_IN_CHILD] = repair_child)
