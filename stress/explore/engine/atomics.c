/*
 * Each atomic keeps its last few stores, and each store the time at which each thread first saw it.
 * A load may return any store that is no older than the newest one seen at a time visible to the
 * loading thread; that is coherence. A release leaves its thread's knowledge with the store for an
 * acquire to learn, and read-modify-writes pass it on.
 *
 * Sequentially consistent accesses are also stamped in one order, which other such loads and later
 * fences respect. Full fences share what is visible, but create no happens-before of their own.
 */
#include "engine/atomics.h"

#include "engine/order.h"
#include "engine/running.h"
#include "engine/shadow.h"
#include "engine/trace.h"

#include <string.h>

enum {
    KEPT_STORES = 6,
    MOST_HISTORIES = 1 << 14,
    MOST_STALE_READS = 3,
    NEVER = 0
};

struct store {
    uint64_t value;
    struct clock seen;
    struct knowledge released;
};

struct history {
    unsigned count; /* the newest is at (count - 1) % KEPT_STORES */
    uint8_t stale_reads[THREADS];
    struct store stores[KEPT_STORES];
};

static struct model {
    struct {
        struct knowledge to_acquire; /* what its relaxed loads have found, for an acquire fence */
        struct knowledge to_release; /* as of its last release fence, for its relaxed stores */
    } threads[THREADS];
    uint32_t sc_time;
    struct clock before_full_fences;
    struct clock before_light_fences;
    struct clock before_heavy_fences;
    unsigned staleness; /* in eighths: how often a load that may be stale is */
    size_t history_count;
} model;

static struct history histories[MOST_HISTORIES];

static struct knowledge *known(void)
{
    return order_known(running_thread);
}

void atomics_reset(void)
{
    static const unsigned levels[] = {0, 1, 4, 4, 7, 8};
    model = (struct model){.staleness = levels[explore_choose(sizeof levels / sizeof *levels)]};
}

static bool acquires(memory_order order)
{
    return order != memory_order_relaxed && order != memory_order_release;
}

static bool releases(memory_order order)
{
    return order >= memory_order_release;
}

static struct store *store_at_age(struct history *history, unsigned age)
{
    return &history->stores[(history->count - 1 - age) % KEPT_STORES];
}

static struct history *history_of(struct operation operation, enum access_kind kind)
{
    shadow_access(operation.address, operation.size, kind, operation.site);
    uint16_t *number = shadow_history(operation.address);
    if (*number == 0) {
        if (model.history_count == MOST_HISTORIES)
            explore_fail("the scenario uses more than %d atomics", MOST_HISTORIES);
        struct history *history = &histories[model.history_count++];
        *number = (uint16_t)model.history_count;
        history->count = 1;
        memset(history->stale_reads, 0, sizeof history->stale_reads);
        history->stores[0] = (struct store){0};
        memcpy(&history->stores[0].value, (void *)operation.address, operation.size);
    }
    return &histories[*number - 1];
}

static void see(struct store *store, memory_order order)
{
    if (store->seen.at[running_thread] == NEVER)
        store->seen.at[running_thread] = known()->happened.at[running_thread];
    if (order == memory_order_seq_cst && store->seen.at[SC_ORDER] == NEVER)
        store->seen.at[SC_ORDER] = ++model.sc_time;
}

static void read_from(struct store *store, memory_order order)
{
    see(store, order);
    learn(acquires(order) ? known() : &model.threads[running_thread].to_acquire, &store->released);
}

static bool hides_older_stores(const struct store *store, const struct clock *visible)
{
    for (size_t i = 0; i < CLOCK_PLACES; i++) {
        if (store->seen.at[i] != NEVER && store->seen.at[i] <= visible->at[i])
            return true;
    }
    return false;
}

static unsigned choose_age(struct history *history, memory_order order)
{
    struct clock visible = known()->visible;
    if (order == memory_order_seq_cst) {
        clock_join(&visible, &model.before_full_fences);
        visible.at[SC_ORDER] = model.sc_time;
    }
    unsigned kept = history->count < KEPT_STORES ? history->count : KEPT_STORES;
    unsigned oldest = 0;
    while (oldest + 1 < kept && !hides_older_stores(store_at_age(history, oldest), &visible))
        oldest++;
    /* Stores become visible in finite time, so that waiting for one ends. */
    uint8_t *stale_reads = &history->stale_reads[running_thread];
    if (oldest == 0 || *stale_reads == MOST_STALE_READS || explore_choose(8) >= model.staleness) {
        *stale_reads = 0;
        return 0;
    }
    ++*stale_reads;
    return explore_choose(2) ? oldest : 1 + explore_choose(oldest);
}

uint64_t atomics_load(struct operation operation)
{
    struct history *history = history_of(operation, ATOMIC_READ);
    unsigned age = history->count > 1 ? choose_age(history, operation.order) : 0;
    struct store *store = store_at_age(history, age);
    read_from(store, operation.order);
    order_tick(running_thread);
    trace_operation(age > 0 ? "STALE load" : "load", operation, store->value);
    return store->value;
}

static void append(struct history *history, struct operation operation, uint64_t value,
                   const struct knowledge *passed_on)
{
    struct store store = {0};
    memcpy(&store.value, &value, operation.size);
    store.released =
        releases(operation.order) ? *known() : model.threads[running_thread].to_release;
    if (passed_on)
        learn(&store.released, passed_on);
    see(&store, operation.order);
    history->stores[history->count++ % KEPT_STORES] = store;
    memcpy((void *)operation.address, &value, operation.size);
    order_tick(running_thread);
    trace_operation(passed_on ? "update to" : "store", operation, store.value);
}

void atomics_store(struct operation operation, uint64_t value)
{
    append(history_of(operation, ATOMIC_WRITE), operation, value, NULL);
}

uint64_t atomics_update(struct operation operation, enum update update, uint64_t operand)
{
    struct history *history = history_of(operation, ATOMIC_WRITE);
    struct store *newest = store_at_age(history, 0);
    uint64_t old = newest->value;
    const uint64_t results[] = {operand, old + operand, old - operand, old & operand,
                                old | operand};
    read_from(newest, operation.order);
    append(history, operation, results[update], &newest->released);
    return old;
}

bool atomics_compare_exchange(struct operation operation, uint64_t *expected, uint64_t desired,
                              memory_order failure_order, bool weak)
{
    struct store *newest = store_at_age(history_of(operation, ATOMIC_READ), 0);
    if (newest->value == *expected && !(weak && explore_choose(16) == 0)) {
        (void)atomics_update(operation, UPDATE_EXCHANGE, desired);
        return true;
    }
    operation.order = failure_order;
    read_from(newest, failure_order);
    order_tick(running_thread);
    *expected = newest->value;
    trace_operation("failed exchange", operation, newest->value);
    return false;
}

void atomics_light_fence(void)
{
    clock_join(&known()->visible, &model.before_heavy_fences);
    clock_join(&model.before_light_fences, &known()->visible);
    order_tick(running_thread);
}

void atomics_fence(memory_order order, const void *site)
{
    struct knowledge *now = known();
    if (acquires(order))
        learn(now, &model.threads[running_thread].to_acquire);
    if (order == memory_order_seq_cst) {
        now->visible.at[SC_ORDER] = model.sc_time;
        clock_join(&now->visible, &model.before_full_fences);
        clock_join(&model.before_full_fences, &now->visible);
    }
    if (releases(order))
        model.threads[running_thread].to_release = *now;
    order_tick(running_thread);
    trace_event("fence", site);
}

void atomics_heavy_fence(const void *site)
{
    clock_join(&known()->visible, &model.before_light_fences);
    atomics_fence(memory_order_seq_cst, site);
    clock_join(&model.before_heavy_fences, &model.before_full_fences);
    trace_event("membarrier", site);
}
