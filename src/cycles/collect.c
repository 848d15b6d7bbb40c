/*
 * Automatic collection keeps a debt: the weight of the new candidates, and of the large blocks
 * allocated, that no collection has dealt with. One is due when that reaches a minimum plus half
 * the weight that the last one kept. So new objects pay for examining the old, and garbage stays in
 * proportion to what is alive. Threads that run the debt up further are made to nap.
 *
 * Garbage that is mistaken for survivors would raise the threshold, which would let more gather. So
 * the threshold rises only on a trial that cannot have been fooled: no other collection is still
 * destroying its finds, and its own finds hold no references that it could not see.
 */
#include "cycles/collect.h"

#include "cycles/trial.h"
#include "debug/debug.h"
#include "platform/mutex.h"
#include "platform/os.h"
#include "queue/flush.h"
#include "release/destroy.h"
#include "release/wakeup.h"
#include "thread/handlers.h"

#include <arc/cycles.h>
#include <arc/queue.h>
#include <errno.h>

enum {
    MIN_THRESHOLD = 4096,
    DEBT_STEP = 256,        /* what a thread gathers before it tells the others */
    NAP_MICROSECONDS = 125, /* doubled for each threshold owed */
    MOST_DOUBLINGS = 10,
    THRESHOLDS_TO_OVERTAKE = 10, /* a collection so far behind may be stuck in a destructor */
    MOST_AUTOMATIC_TRIALS = 128,
};

/*
 * One trial runs at a time, and fork waits for it, so no allocator may be called during a turn. The
 * next in line holds `turnstile`: a thread that has just had a turn cannot slip past it, so
 * collections run back to back starve neither each other nor a fork.
 */
static arc_mutex turn;
static arc_mutex turnstile;

static atomic_uint collections; /* under way, destructors included */
static atomic_bool automatic;
static atomic_size_t debt;
static atomic_size_t threshold = MIN_THRESHOLD;

static void take_turn(void)
{
    arc_mutex_lock(&turnstile);
    arc_mutex_lock(&turn);
    arc_mutex_unlock(&turnstile);
}

static bool try_lock(void)
{
    if (!arc_mutex_try_lock(&turnstile))
        return false;
    bool taken = arc_mutex_try_lock(&turn);
    arc_mutex_unlock(&turnstile);
    return taken;
}

static void end_turn(void)
{
    arc_mutex_unlock(&turn);
}

/* In place of ending the turn: also forgets the threads that were waiting. */
static void repair_child(void)
{
    arc_mutex_reset(&turnstile);
    arc_mutex_reset(&turn);
    atomic_store_explicit(&collections, arc_self.collections, memory_order_relaxed);
}

/* Forgets a collection that will never end, because a destructor ended its thread. */
static void exit_thread(void)
{
    atomic_fetch_sub_explicit(&collections, arc_self.collections, memory_order_relaxed);
    arc_self.collections = 0;
}

/* Called with the turn, which it gives up before any destructor runs. */
static arc_outcome run_trial_and_unlock(void)
{
    bool outermost = arc_frame_begin_under_lock(SIZE_MAX);
    arc_outcome outcome = arc_run_trial();
    end_turn();
    /* Nested, so it only makes this frame finish what the destructors queue or batch. */
    arc_flush();
    arc_frame_end(outermost);
    return outcome;
}

static size_t peek(const atomic_size_t *figure)
{
    return atomic_load_explicit(figure, memory_order_relaxed);
}

static void pay_debt(size_t amount)
{
    size_t owed = peek(&debt);
    while (!atomic_compare_exchange_weak_explicit(&debt, &owed, owed > amount ? owed - amount : 0,
                                                  memory_order_relaxed, memory_order_relaxed))
        continue;
}

/*
 * Called with the turn; `garbage` is the total. A dead cycle can hang from another by a reference
 * that only dies with it, so while that may be so, this looks again if the survivors are dwindling.
 * Busy threads can hide that. So if `pacing`, it also looks again before it believes that the heap
 * has grown; the debt is still unpaid meanwhile, which slows those threads until it can see.
 */
static arc_outcome collect_and_unlock(bool pacing)
{
    arc_self.collections++;
    bool alone = atomic_fetch_add_explicit(&collections, 1, memory_order_relaxed) == 0;
    size_t old_threshold = peek(&threshold);
    size_t new_threshold;
    size_t examined_debt;
    size_t garbage = 0;
    unsigned trials_left = MOST_AUTOMATIC_TRIALS;
    arc_outcome outcome = {.survivors = SIZE_MAX};
    for (bool again = true; again;) {
        size_t earlier_survivors = outcome.survivors;
        examined_debt = peek(&debt);
        outcome = run_trial_and_unlock();
        garbage += outcome.garbage;
        new_threshold = MIN_THRESHOLD + outcome.weight_kept / 2;
        again = outcome.hides_references && outcome.survivors > 0;
        if (outcome.survivors >= earlier_survivors)
            again &= pacing && alone && new_threshold > old_threshold + old_threshold / 4;
        if (again && pacing)
            again = --trials_left > 0;
        if (again)
            take_turn();
    }
    bool believable = alone && (!outcome.hides_references || trials_left == 0);
    if (outcome.error == 0 && (believable || new_threshold < old_threshold))
        atomic_store_explicit(&threshold, new_threshold, memory_order_relaxed);
    pay_debt(examined_debt);
    atomic_fetch_sub_explicit(&collections, 1, memory_order_relaxed);
    arc_self.collections--;
    outcome.garbage = garbage;
    return outcome;
}

static void collect_later(void)
{
    (void)arc_collect_cycles();
}

size_t arc_collect_cycles(void)
{
    ARC_ENTER();
    if (arc_frame_postpone(ARC_POSTPONED_COLLECT, collect_later))
        return 0;
    int saved_errno = errno;
    arc_flush_without_waiting();
    take_turn();
    arc_outcome outcome = collect_and_unlock(false);
    errno = outcome.error != 0 ? outcome.error : saved_errno;
    return outcome.garbage;
}

void arc_set_auto_collect(bool enabled)
{
    ARC_ENTER();
    atomic_store_explicit(&automatic, enabled, memory_order_relaxed);
}

static size_t thresholds_owed(void)
{
    if (!atomic_load_explicit(&automatic, memory_order_relaxed))
        return 0;
    return peek(&debt) / peek(&threshold);
}

/* Slows a thread that outruns the collector. It never waits for it, which could deadlock. */
static void hold_back(void)
{
    size_t owed = thresholds_owed();
    size_t naps = (size_t)1 << (owed < MOST_DOUBLINGS ? owed : MOST_DOUBLINGS);
    for (; naps > 0 && thresholds_owed() > 1; naps--)
        arc_os_nap(NAP_MICROSECONDS);
}

static bool should_collect(void)
{
    bool under_way = atomic_load_explicit(&collections, memory_order_relaxed) > 0;
    return thresholds_owed() >= (under_way ? THRESHOLDS_TO_OVERTAKE : 1);
}

void arc_collect_if_due(void)
{
    int saved_errno = errno;
    bool due = should_collect();
    /* Also sets up a new thread, which may allocate, before its turn. */
    if (due)
        arc_flush_without_waiting();
    if (due && should_collect() && try_lock())
        (void)collect_and_unlock(true);
    else
        hold_back();
    errno = saved_errno;
}

bool arc_collector_charge(const void *object)
{
    if (ARC_LIKELY(!atomic_load_explicit(&automatic, memory_order_relaxed)))
        return false;
    size_t weight = arc_weight_of(arc_header_of(object));
    arc_record *record = arc_thread_record();
    if (record) {
        record->unreported_debt += weight;
        if (record->unreported_debt < DEBT_STEP)
            return false;
        weight = record->unreported_debt;
        record->unreported_debt = 0;
    }
    atomic_fetch_add_explicit(&debt, weight, memory_order_relaxed);
    return thresholds_owed() > 0;
}

void arc_collector_catch_up(void)
{
    void (*response)(void) = arc_reclaimer_wake() ? hold_back : arc_collect_if_due;
    if (arc_thread_has_budget())
        return;
    if (!arc_self.in_frame)
        response();
    else if (!arc_self.postponed[ARC_POSTPONED_COLLECT])
        (void)arc_frame_postpone(ARC_POSTPONED_COLLECT, response);
}

/* Fork takes the turn, so that no child is born with its objects pinned. */
static void prepare_fork(void)
{
    take_turn();
    arc_self.forks_with_turn = true;
}

/* If the library was loading meanwhile, the fork may have begun before these were listed. */
static void resume_parent(void)
{
    if (arc_self.forks_with_turn)
        end_turn();
}

ARC_HANDLERS(ARC_LAYER_CYCLES, [ARC_BEFORE_FORK] = prepare_fork,
             [ARC_AFTER_FORK_IN_PARENT] = resume_parent, [ARC_AFTER_FORK_IN_CHILD] = repair_child,
             [ARC_THREAD_EXIT] = exit_thread, [ARC_BEFORE_LEAK_REPORT] = collect_later)
