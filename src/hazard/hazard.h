/* Hazard cells: what a reader publishes, and the scans that look for it. */
#ifndef ARC_HAZARD_HAZARD_H
#define ARC_HAZARD_HAZARD_H

#include "count/count.h"
#include "hazard/readers.h"
#include "object/urgency.h"
#include "platform/fence.h"
#include "platform/tools.h"

/* Guards take the first cells. The last two are only ever used within one call. */
enum {
    ARC_GUARD_CELLS = ARC_HAZARD_CELLS - 2,
    ARC_LOAD_CELL = ARC_GUARD_CELLS,
    ARC_SECOND_CELL
};

static inline void arc_hazard_set(arc_cell *hazard, void *object)
{
    /*
     * Release: pairs with the acquires of every scan. One that sees the cell let go of an object
     * also sees this thread's uses of that object, and the hazards that it has taken through it.
     */
    atomic_store_explicit(hazard, object, memory_order_release);
}

/* Empties a hazard off the fast paths, where the thread may have to supply its own fence. */
static inline void arc_hazard_clear(arc_cell *hazard)
{
    arc_hazard_set(hazard, NULL);
    /* Pairs with the second fence in handoff.c. */
    if (arc_epoch_is_fenced())
        arc_fence_full();
}

static inline void *arc_cell_read_untold(const arc_cell *source)
{
    /*
     * Acquire: pairs with the store that put the object there, so its contents are visible.
     * Sequentially consistent, like those stores, so that calls on different cells fit one order.
     */
    return atomic_load_explicit(source, memory_order_seq_cst);
}

/* Like that, but ThreadSanitizer hears of it. Only a read that may be final needs this. */
static inline void *arc_cell_read(const arc_cell *source)
{
    void *content = arc_cell_read_untold(source);
    arc_tsan_acquire(source);
    return content;
}

/*
 * Every write is sequentially consistent. As a release it pairs with arc_cell_read() and publishes
 * the new object; as an acquire it pairs with the last write, for the object that it displaces.
 */
static inline void *arc_cell_swap(arc_cell *cell, void *object)
{
    arc_note_storing(object);
    arc_tsan_release(cell);
    void *displaced = atomic_exchange_explicit(cell, object, memory_order_seq_cst);
    arc_tsan_acquire(cell);
    return displaced;
}

/* Ordered like arc_cell_swap(), or on failure like arc_cell_read(); then it updates `*expected`. */
static inline bool arc_cell_replace(arc_cell *cell, void **expected, void *object)
{
    arc_note_storing(object);
    arc_tsan_release(cell);
    bool replaced = atomic_compare_exchange_strong_explicit(
        cell, expected, object, memory_order_seq_cst, memory_order_seq_cst);
    arc_tsan_acquire(cell);
    return replaced;
}

/* The caller must then check that the object is still where it was found. */
static inline void arc_hazard_publish(arc_cell *hazard, void *object)
{
    arc_hazard_set(hazard, object);
    if (ARC_UNLIKELY(!arc_reader_may_skip_fence()))
        (void)arc_reader_fence();
}

/* One try at protecting a counted object just read from `source`. */
static inline bool arc_hazard_try_protect(arc_cell *hazard, const arc_cell *source, void *object)
{
    arc_hazard_set(hazard, object);
    return ARC_LIKELY(arc_reader_may_skip_fence()) &&
           ARC_LIKELY(arc_cell_read_untold(source) == object);
}

/* Reads `source` and protects what it held. If that is not counted, leaves the hazard empty. */
void *arc_hazard_protect_slowly(arc_cell *hazard, const arc_cell *source);

static inline void *arc_hazard_protect(arc_cell *hazard, const arc_cell *source)
{
    void *object = arc_cell_read_untold(source);
    if (arc_is_counted(object) ? arc_hazard_try_protect(hazard, source, object)
                               : !arc_tsan_needs_telling())
        return object;
    return arc_hazard_protect_slowly(hazard, source);
}

void arc_record_lend(void);
void arc_record_take_back(void);

/* Makes sure that the thread has a record, and so hazard cells, if only by lending it one. */
static inline bool arc_hazards_begin(void)
{
    if (ARC_LIKELY(arc_thread_record()))
        return false;
    arc_record_lend();
    return true;
}

static inline void arc_hazards_end(bool lent)
{
    if (ARC_UNLIKELY(lent))
        arc_record_take_back();
}

/* Calls `read` between those two, unless `source` has nothing to protect. */
void *arc_with_hazards(void *(*read)(arc_cell *hazards, const arc_cell *source),
                       const arc_cell *source);

typedef struct arc_hazard_place {
    arc_group *group; /* NULL if there is none */
    unsigned record;
    unsigned cell;
} arc_hazard_place;

/* A hazard of any thread that names the object. */
arc_hazard_place arc_hazard_find(const void *object);
bool arc_is_hazard(const void *object);

/* For a thread that is exiting, or that a fork left behind. */
void arc_hazards_clear(arc_record *record);

/* A summary of all hazards, for testing many objects against one scan. */
enum {
    ARC_FILTER_BITS = 13
};

typedef struct arc_hazard_filter {
    bool empty;
    uint64_t bits[(1 << ARC_FILTER_BITS) / 64];
} arc_hazard_filter;

void arc_filter_fill(arc_hazard_filter *filter);

static inline bool arc_filter_may_hold(const arc_hazard_filter *filter, const void *object)
{
    if (filter->empty)
        return false;
    size_t bit = arc_hash_address(object, ARC_FILTER_BITS);
    return filter->bits[bit / 64] >> bit % 64 & 1;
}

#endif
