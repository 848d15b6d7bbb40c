/*
 * arc_flush_all() must outlast every release that was queued before it, wherever that has gone. At
 * any moment such a release is in a queue, handed off, in a backlog, or inside a frame, whose
 * thread's `frame_serial` is odd. So the call takes all that it can reach, waits for each frame
 * that is open, and takes again what those frames left behind.
 *
 * It waits for a frame to end, not for a thread to be idle, so a busy thread cannot starve it. But
 * a thread with a budget could pick its leftovers up again each time before they are taken.
 * arc_flushes_waiting stops that: only a frame that began before it was seen can hold old
 * leftovers, and the second round of waiting outlasts it.
 */
#include "queue/flush.h"

#include "debug/debug.h"
#include "hazard/handoff.h"
#include "hazard/hazard.h"
#include "platform/fence.h"
#include "platform/os.h"
#include "queue/overflow.h"
#include "queue/settle.h"
#include "release/backlog.h"
#include "release/destroy.h"
#include "thread/handlers.h"
#include "thread/ring.h"

#include <arc/queue.h>

enum {
    WAITING_ROUNDS = 2,
    ATTEMPTS_PER_FLUSH = 128
};

void arc_settle_within(size_t limit)
{
    bool outermost = arc_frame_begin(limit);
    arc_settle_own_fully(outermost);
    arc_frame_end(outermost);
}

static bool begin_own_flush(size_t limit)
{
    bool outermost = arc_frame_begin_flushing(limit);
    if (arc_self.flushing)
        arc_drop_batched();
    if (arc_self.record)
        arc_drop_overdue(arc_self.record);
    arc_settle_own_fully(outermost);
    if (arc_self.limit == SIZE_MAX)
        arc_backlog_take(&arc_common_backlog);
    return outermost;
}

void arc_flush(void)
{
    ARC_ENTER();
    arc_frame_end(begin_own_flush(SIZE_MAX));
}

bool arc_drain(size_t limit)
{
    ARC_ENTER();
    bool outermost = begin_own_flush(limit);
    arc_self.leaves_work |= outermost;
    arc_frame_end(outermost);
    return outermost && !arc_backlog_is_empty(arc_own_backlog());
}

void arc_flush_without_waiting(void)
{
    bool outermost = begin_own_flush(SIZE_MAX);
    arc_settle_others();
    ARC_EACH_RECORD (record) {
        arc_drop_overdue(record);
        arc_backlog_take(&record->backlog);
    }
    arc_frame_end(outermost);
}

/* Keeps flushing, so that backlogs that are being left for this thread do not pile up. */
static void wait_a_little(unsigned *attempts, size_t *total)
{
    arc_os_back_off(attempts);
    if (++*total % ATTEMPTS_PER_FLUSH == 0)
        arc_flush_without_waiting();
}

static size_t frame_serial(const arc_record *record)
{
    /* Acquire: pairs with arc_frame_advance_serial(). */
    return atomic_load_explicit(&record->frame_serial, memory_order_acquire);
}

static void wait_for_open_frames(void)
{
    /* Pairs with the releases by which others took work that we found gone: we see them at it. */
    arc_fence_full();
    unsigned attempts = 0;
    size_t total = 0;
    ARC_EACH_RECORD (record) {
        size_t serial = frame_serial(record);
        while (serial % 2 == 1 && frame_serial(record) == serial)
            wait_a_little(&attempts, &total);
    }
    /* Acquire: pairs with close_without_record(). These are too rare to be told apart. */
    while (atomic_load_explicit(&arc_frames_without_record, memory_order_acquire) > 0)
        wait_a_little(&attempts, &total);
}

void arc_flush_all(void)
{
    ARC_ENTER();
    if (arc_frame_postpone(ARC_POSTPONED_FLUSH_ALL, arc_flush_all))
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
    ARC_ENTER();
    size_t total =
        arc_handoff_total() + arc_overflow_length() + backlog_length(&arc_common_backlog);
    ARC_EACH_RECORD (record)
        total += arc_ring_length(&record->ring) + backlog_length(&record->backlog);
    return total;
}

static void exit_thread(void)
{
    arc_record *record = arc_self.record;
    arc_frame_abandon();
    atomic_fetch_sub_explicit(&arc_flushes_waiting, arc_self.flushes_waiting, memory_order_relaxed);
    arc_self.flushes_waiting = 0;
    arc_flush();
    /* Another library's exit handler may still be about to use a borrowed object. */
    if (!arc_holds_hazards(record) || arc_thread_postpone_exit())
        return;
    for (size_t i = 0; i < ARC_GUARD_CELLS; i++) {
        const void *borrowed =
            atomic_load_explicit(&record->hazards.cells[i], memory_order_relaxed);
        if (borrowed)
            arc_debug_letting_go(borrowed);
    }
    arc_hazards_clear(record);
    arc_flush();
}

ARC_HANDLERS(ARC_LAYER_QUEUE, [ARC_THREAD_EXIT] = exit_thread,
             [ARC_BEFORE_LEAK_REPORT] = arc_flush_without_waiting)
