/*
 * arc_flush_all() must outlast every release that was queued before it, wherever that has gone. At
 * any moment such a release is in a ring, parked, in a backlog, or in the hands of a thread whose
 * `work_serial` is odd. So the call takes all that it can reach, waits for each frame that is open,
 * and takes again what those frames left behind.
 *
 * It waits for a frame to end, not for a thread to be idle, so a busy thread cannot starve it. But
 * a thread with a budget could pick its leftovers up again each time before they are taken.
 * arc_flushes_waiting stops that: only a frame that began before it was seen can hold old
 * leftovers, and the second round of waiting outlasts it.
 */
#include "queue/flush.h"

#include "guard/hazard.h"
#include "platform/fence.h"
#include "platform/os.h"
#include "platform/tools.h"
#include "queue/batch.h"
#include "queue/dead.h"
#include "queue/settle.h"
#include "queue/spill.h"
#include "queue/work.h"
#include "thread/inspect.h"
#include "thread/roster.h"

#include <arc/queue.h>

enum {
    WAITING_ROUNDS = 2,
    ATTEMPTS_PER_FLUSH = 128
};

static bool begin_own_flush(size_t allowance)
{
    bool outermost = arc_work_begin(allowance);
    arc_self.unbatching = true;
    if (arc_self.record)
        arc_batch_apply(&arc_self.record->batch);
    arc_settle_own(outermost);
    if (arc_self.allowance == SIZE_MAX)
        arc_backlog_take(&arc_common_backlog);
    return outermost;
}

void arc_flush(void)
{
    ARC_NOTE_CALL();
    arc_work_end(begin_own_flush(SIZE_MAX));
}

bool arc_drain(size_t limit)
{
    ARC_NOTE_CALL();
    bool outermost = begin_own_flush(limit);
    arc_work_end(outermost);
    return outermost && !arc_backlog_is_empty(arc_own_backlog());
}

void arc_flush_without_waiting(void)
{
    bool outermost = begin_own_flush(SIZE_MAX);
    arc_settle_others();
    arc_roster_walk walk = arc_roster_start();
    for (arc_record *record; (record = arc_roster_next(&walk)) != NULL;)
        arc_backlog_take(&record->backlog);
    arc_work_end(outermost);
}

/* Keeps flushing, so that backlogs that are being left for this thread do not pile up. */
static void wait_a_little(unsigned *attempts, size_t *total)
{
    arc_os_back_off(attempts);
    if (++*total % ATTEMPTS_PER_FLUSH == 0)
        arc_flush_without_waiting();
}

static size_t work_serial(const arc_record *record)
{
    /* Acquire: pairs with arc_work_advance_serial(). */
    return atomic_load_explicit(&record->work_serial, memory_order_acquire);
}

static void wait_for_open_frames(void)
{
    /* Pairs with the releases by which others took work that we found gone: we see them at it. */
    arc_fence_full();
    unsigned attempts = 0;
    size_t total = 0;
    arc_roster_walk walk = arc_roster_start();
    for (const arc_record *record; (record = arc_roster_next(&walk)) != NULL;) {
        size_t serial = work_serial(record);
        while (serial % 2 == 1 && work_serial(record) == serial)
            wait_a_little(&attempts, &total);
    }
    /* Acquire: pairs with close_without_record(). These are too rare to be told apart. */
    while (atomic_load_explicit(&arc_workers_without_record, memory_order_acquire) > 0)
        wait_a_little(&attempts, &total);
}

void arc_flush_all(void)
{
    ARC_NOTE_CALL();
    if (arc_work_postpone(ARC_ERRAND_FLUSH_ALL, arc_flush_all))
        return;
    atomic_fetch_add_explicit(&arc_flushes_waiting, 1, memory_order_relaxed);
    arc_self.flushes_waiting++;
    for (unsigned round = 0; round < WAITING_ROUNDS; round++) {
        arc_flush_without_waiting();
        wait_for_open_frames();
    }
    arc_flush_without_waiting();
    arc_tsan_acquire(&arc_flushes_waiting);
    arc_self.flushes_waiting--;
    atomic_fetch_sub_explicit(&arc_flushes_waiting, 1, memory_order_relaxed);
}

static size_t backlog_length(const arc_backlog *backlog)
{
    return atomic_load_explicit(&backlog->length, memory_order_relaxed);
}

size_t arc_queued_releases(void)
{
    size_t total = arc_parked_total() + arc_spill_length() + backlog_length(&arc_common_backlog);
    arc_roster_walk walk = arc_roster_start();
    for (const arc_record *record; (record = arc_roster_next(&walk)) != NULL;)
        total += arc_ring_length(&record->ring) + backlog_length(&record->backlog);
    return total;
}
