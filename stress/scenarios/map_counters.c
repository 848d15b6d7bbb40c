/* Workers add to counters in a map, and remove them, on the same few keys. No unit may be lost. */
#include "scenario.h"

#include <errno.h>
#include <stdatomic.h>

enum {
    HOT_KEYS = 2,
    KEYS = 200
};

struct counter {
    struct canary canary;
    int64_t units;
};

static const arc_type counter_type = {
    .name = "counter",
    .size = sizeof(struct counter),
    .destroy = canary_destroy,
};

static arc_map *map;
static _Atomic int64_t balance; /* units put in, less those taken out */

static void account(int64_t units)
{
    atomic_fetch_add_explicit(&balance, units, memory_order_relaxed);
}

static struct counter *new_counter(struct worker *worker, int64_t units)
{
    struct counter *counter = canary_new_as(worker, &counter_type, 0);
    counter->units = units;
    return counter;
}

static void increment_or_remove(struct worker *worker, size_t key)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    const struct counter *old = arc_map_borrow(map, &key, sizeof key, &guard);
    const int64_t units = old ? old->units : 0;
    if (old) {
        canary_watch(worker, &old->canary);
    }
    const bool removes = random_one_in(&worker->random, 3);
    ARC_AUTO struct counter *next = removes ? NULL : new_counter(worker, units + 1);
    worker_dawdle(worker);
    if (arc_map_compare_exchange(map, &key, sizeof key, old, next)) {
        account(removes ? -units : 1);
        return;
    }
    CHECK(errno == EAGAIN, "a mismatch is EAGAIN (errno is %d)", errno);
    ARC_AUTO struct counter *now = arc_map_get(map, &key, sizeof key);
    CHECK(!old || now != old, "a compare-exchange fails only if the key has changed");
}

static void take(size_t key)
{
    ARC_AUTO struct counter *counter = arc_map_take(map, &key, sizeof key);
    if (counter) {
        canary_check(&counter->canary);
        account(-counter->units);
    }
}

static void set_up(unsigned threads)
{
    (void)threads;
    map = MUST(arc_new_map());
}

static void step(struct worker *worker)
{
    const size_t keys = random_one_in(&worker->random, 2) ? HOT_KEYS : KEYS;
    const size_t key = random_below(&worker->random, keys);
    if (random_one_in(&worker->random, 4)) {
        take(key);
    } else {
        increment_or_remove(worker, key);
    }
    worker_maybe_flush(worker);
}

static void tear_down(void)
{
    for (size_t key = 0; key < KEYS; key++) {
        take(key);
    }
    CHECK(atomic_load_explicit(&balance, memory_order_relaxed) == 0, "each unit comes out once");
    CHECK(arc_map_size(map) == 0, "no key was added twice (%zu are left)", arc_map_size(map));
    arc_release(map);
}

const struct scenario map_counters_scenario = {
    .name = "map_counters",
    .summary = "compare-exchanges that add, replace and remove the same keys, against takes",
    .set_up = set_up,
    .step = step,
    .tear_down = tear_down,
};
