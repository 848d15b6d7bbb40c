/*
 * Threads read and replace the entries of a table, and none ever flushes. Odd workers store with a
 * budget of 0, as they would under a lock. The displaced entries that are still alive stay within a
 * bound for each thread, however long the run is.
 */
#include "scenario.h"

#include <stdatomic.h>
#include <time.h>

enum {
    ENTRIES = 400,
    STORE_ODDS = 5,
    /* Garbage is bounded by time, so a bound in objects needs a least time to make one. */
    MAKING_NANOSECONDS = 10000,
    GARBAGE_PER_THREAD = 100,
    HELD_BY_A_BATCH = 128
};

static arc_slot table[ENTRIES];
static atomic_size_t alive; /* always relaxed, so that it orders nothing */

static void destroy_entry(void *object)
{
    canary_destroy(object);
    atomic_fetch_sub_explicit(&alive, 1, memory_order_relaxed);
}

static const arc_type entry_type = {
    .name = "entry",
    .size = sizeof(struct canary),
    .destroy = destroy_entry,
};

static int64_t nanoseconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static struct canary *entry_new(struct worker *worker)
{
    const int64_t ready = nanoseconds_now() + MAKING_NANOSECONDS;
    while (nanoseconds_now() < ready) {
    }
    const size_t each = GARBAGE_PER_THREAD + (worker->batched ? HELD_BY_A_BATCH : 0);
    const size_t bound = ENTRIES + worker->threads * each;
    const size_t count = atomic_fetch_add_explicit(&alive, 1, memory_order_relaxed) + 1;
    CHECK(count <= bound, "garbage stays bounded (%zu entries are alive, and %zu may be)", count,
          bound);
    return canary_new_as(worker, &entry_type, 0);
}

static void replace(struct worker *worker, arc_slot *slot)
{
    struct canary *entry = entry_new(worker);
    const size_t budget = arc_set_budget(worker->index % 2 == 1 ? 0 : ARC_UNLIMITED);
    arc_slot_give(slot, entry);
    arc_set_budget(budget);
}

static void load(struct worker *worker, const arc_slot *slot)
{
    const struct canary *entry = arc_slot_load(slot);
    if (entry) {
        canary_watch(worker, entry);
    }
    arc_release(entry);
}

static void borrow(struct worker *worker, const arc_slot *slot)
{
    arc_guard guard = ARC_GUARD_INIT;
    const struct canary *entry = arc_slot_borrow(slot, &guard);
    if (entry) {
        canary_watch(worker, entry);
    }
    arc_guard_end(&guard);
}

static void step(struct worker *worker)
{
    arc_slot *slot = &table[random_below(&worker->random, ENTRIES)];
    if (random_one_in(&worker->random, STORE_ODDS)) {
        replace(worker, slot);
    } else if (random_one_in(&worker->random, 2)) {
        load(worker, slot);
    } else {
        borrow(worker, slot);
    }
}

static void tear_down(void)
{
    for (size_t i = 0; i < ENTRIES; i++) {
        arc_slot_store(&table[i], NULL);
    }
}

const struct scenario garbage_bounds_scenario = {
    .name = "garbage_bounds",
    .summary = "displaced objects stay few, though no thread flushes",
    .step = step,
    .tear_down = tear_down,
};
