/*
 * When membarrier fails, the epoch becomes FENCED, and readers that see that use full fences. One
 * that has not seen it yet may have a hazard in its store buffer, so no scan is trusted while a
 * listed record says `unfenced`. A reader clears that at its next borrow or settle.
 *
 * SLEEPERS. A reader that makes no call is watched instead. If its processor time falls well behind
 * the wall clock, it has been off its processor since FENCED was set. A context switch is a full
 * fence, as membarrier itself assumes of threads that are not running. So its earlier hazards are
 * visible and its later ones see FENCED, and the watcher clears the flag for it. Only a signal
 * could make a thread that never stops running fence, and signals belong to the program.
 *
 * RECOVERY. If the kernel only lacked memory, membarrier is tried again, and success clears FENCED.
 * A settler relies on FENCED only if it reads it after its fence; a reader stops fencing only after
 * a fence that follows its reading of the later epoch. So that reader sees that settler's stores.
 * Watching and recovering share a lock, so no watch outlasts the failure that it began under.
 */
#include "hazard/fallback.h"

#include "hazard/epoch.h"
#include "platform/fence.h"
#include "platform/lock.h"
#include "platform/os.h"
#include "platform/settings.h"

enum {
    CLOCK_SLACK_NS = 20000000, /* processor time may be counted in ticks of up to 10 ms */
    FIRST_WATCH_US = 30000,
    LONGEST_WATCH_NS = 200000000 /* or a long busy spell would hide the sleep that follows it */
};

static atomic_bool may_recover;
static atomic_bool busy;
static uint64_t watched_since; /* under `busy`; 0 while no watch is on */

void arc_set_unfenced(bool unfenced)
{
    arc_hazards *own = &arc_self.record->hazards;
    if (unfenced)
        atomic_store_explicit(&own->cpu_clock, arc_own_cpu_clock(), memory_order_relaxed);
    /* Release: pairs with is_unfenced(), which then sees the hazards published so far. */
    atomic_store_explicit(&own->unfenced, unfenced, memory_order_release);
}

void arc_reader_acknowledge(void)
{
    if (arc_self.record && arc_epoch_is_fenced())
        arc_set_unfenced(false);
}

static bool is_unfenced(const arc_hazards *reader)
{
    /* Acquire: pairs with arc_set_unfenced() and clear_if_it_slept(). */
    return atomic_load_explicit(&reader->unfenced, memory_order_acquire);
}

/* Counts the other readers that are unfenced and for which `test`, if there is one, holds. */
static size_t count_unfenced(bool (*test)(arc_hazards *reader))
{
    size_t count = 0;
    ARC_EACH_GROUP (group) {
        for (uint32_t left = arc_other_readers(group); left;) {
            arc_hazards *reader = &group->records[arc_take_lowest_bit(&left)].hazards;
            count += is_unfenced(reader) && (!test || test(reader));
        }
    }
    return count;
}

static bool read_cpu_time(const arc_hazards *reader, uint64_t *time)
{
    return arc_read_cpu_clock(atomic_load_explicit(&reader->cpu_clock, memory_order_relaxed), time);
}

static bool begin_watching(arc_hazards *reader)
{
    reader->watched = read_cpu_time(reader, &reader->cpu_time);
    return reader->watched;
}

static bool clear_if_it_slept(arc_hazards *reader)
{
    uint64_t passed = arc_os_now() - watched_since;
    uint64_t time;
    /* The eighth allows for clocks that run at different rates. */
    if (!reader->watched || !read_cpu_time(reader, &time) || time < reader->cpu_time ||
        time - reader->cpu_time + CLOCK_SLACK_NS >= passed - passed / 8)
        return false;
    /* Release: pairs with is_unfenced(), for other settlers. */
    atomic_store_explicit(&reader->unfenced, false, memory_order_release);
    return true;
}

static size_t begin_watch(void)
{
    ARC_EACH_RECORD (record)
        record->hazards.watched = false;
    size_t watched = count_unfenced(begin_watching);
    watched_since = arc_os_now();
    return watched;
}

static void watch_sleepers(void)
{
    if (!watched_since && begin_watch() > 0)
        arc_os_nap(FIRST_WATCH_US);
    (void)count_unfenced(clear_if_it_slept);
    if (arc_os_now() - watched_since > LONGEST_WATCH_NS)
        (void)begin_watch();
}

static bool try_membarrier(void)
{
    arc_fence_result result = arc_fence_everyone();
    if (result != ARC_FENCE_DONE)
        atomic_store_explicit(&may_recover, result == ARC_FENCE_NO_MEMORY, memory_order_relaxed);
    return result == ARC_FENCE_DONE;
}

static bool recover(void)
{
    if (!atomic_load_explicit(&may_recover, memory_order_relaxed) || !try_membarrier())
        return false;
    watched_since = 0;
    /* A new serial number too, so that each reader says again that it is unfenced. */
    atomic_fetch_add_explicit(&arc_epoch.word, ARC_EPOCH_STEP - ARC_EPOCH_FENCED,
                              memory_order_relaxed);
    return true;
}

static bool fence_without_membarrier(void)
{
    bool trusted = count_unfenced(NULL) == 0;
    if ((trusted && !atomic_load_explicit(&may_recover, memory_order_relaxed)) ||
        !arc_flag_try_lock(&busy))
        return trusted;
    if (arc_epoch_is_fenced()) {
        trusted |= recover();
        if (!trusted)
            watch_sleepers();
    }
    arc_flag_unlock(&busy);
    return trusted || count_unfenced(NULL) == 0;
}

bool arc_fence_against_readers(void)
{
    do {
        if (!arc_epoch_is_fenced()) {
            if (!arc_settings.full_fences && try_membarrier())
                return true;
            atomic_fetch_or_explicit(&arc_epoch.word, ARC_EPOCH_FENCED, memory_order_relaxed);
        }
        /* Pairs with arc_reader_fence(): a reader that lists itself too late sees FENCED. */
        arc_fence_full();
    } while (!arc_epoch_is_fenced());
    return fence_without_membarrier();
}

void arc_fallback_after_fork(void)
{
    watched_since = 0;
    atomic_store_explicit(&busy, false, memory_order_relaxed);
    /* The thread has a new clock. */
    if (arc_self.record && is_unfenced(&arc_self.record->hazards))
        arc_set_unfenced(true);
}
