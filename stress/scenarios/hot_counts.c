/*
 * Threads use a few objects so much that they count them locally, and hand references to each
 * other, while the objects are replaced. Where objects can be hot, only a recall counts as work.
 */
#include "scenario.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/syscall.h>
#endif

enum {
    PLACES = 2,
    USES = 128,
    REPLACE_ODDS = 128,
    HAND_OVER_ODDS = 8,
    COUNT_ODDS = 64,
    MEMBARRIER_REGISTER = 1 << 4
};

static arc_slot places[PLACES];
static arc_slot mailbox;
static bool has_membarrier;

static bool is_hot(const void *object)
{
    return __atomic_load_n(arc_count_word(object), __ATOMIC_RELAXED) >> 62 == 3;
}

/* A sanitizer closes the gate, except in the paged builds. */
static bool promotes(void)
{
#ifdef ARC_INLINE_CALLS
    return has_membarrier && arc_current_gate();
#else
    return false;
#endif
}

static void use(struct worker *worker, const arc_slot *place, const struct canary *held)
{
    const uint64_t serial = canary_check(held);
    for (size_t i = 0; i < USES; i++) {
        const struct canary *canary = i % 2 ? arc_retain(held) : arc_slot_load(place);
        canary_check(canary);
        arc_release(canary);
    }
    worker_dawdle(worker);
    CHECK(canary_check(held) == serial, "the memory of an object in use is not reused");
}

static void count(const struct worker *worker, const struct canary *held)
{
    const bool was_hot = is_hot(held);
    CHECK(arc_count(held) > 0, "the count includes a reference that is counted locally");
    const bool recalled = was_hot && !is_hot(held);
    if (promotes() ? recalled : held->maker != worker->index) {
        tally_add(TALLY_WORK);
    }
}

static void step(struct worker *worker)
{
    arc_slot *place = &places[random_below(&worker->random, PLACES)];
    /* Nothing is promoted inside a batch, so odd workers stay outside theirs. */
    const bool leaves_batch = worker->batched && worker->index % 2 == 1;
    if (leaves_batch) {
        arc_batch_end();
    }
    struct canary *held = arc_slot_load(place);
    if (!held || random_one_in(&worker->random, REPLACE_ODDS)) {
        arc_slot_give(place, canary_new(worker));
        worker_maybe_flush(worker);
    }
    if (held) {
        use(worker, place, held);
        if (random_one_in(&worker->random, COUNT_ODDS)) {
            count(worker, held);
        }
        if (random_one_in(&worker->random, HAND_OVER_ODDS)) {
            struct canary *received = arc_slot_exchange(&mailbox, held);
            if (received) {
                canary_check(received);
            }
            arc_release(received);
        }
        arc_release(held);
    }
    if (leaves_batch) {
        arc_batch_begin();
    }
}

static void set_up(unsigned threads)
{
    (void)threads;
#ifdef SYS_membarrier
    const char *fence = getenv("ARC_FENCE");
    has_membarrier = !(fence && strcmp(fence, "full") == 0) &&
                     syscall(SYS_membarrier, MEMBARRIER_REGISTER, 0, 0) == 0;
#endif
}

static void tear_down(void)
{
    for (size_t i = 0; i < PLACES; i++) {
        arc_slot_store(&places[i], NULL);
    }
    arc_slot_store(&mailbox, NULL);
}

const struct scenario hot_counts_scenario = {
    .name = "hot_counts",
    .summary = "threads count a few objects locally while others replace and recall them",
    .set_up = set_up,
    .step = step,
    .tear_down = tear_down,
};
