#include "release/frame.h"

#include "platform/tools.h"
#include "release/backlog.h"
#include "thread/handlers.h"
#include "thread/registry.h"

#include <errno.h>
#include <pthread.h>

atomic_size_t arc_frames_without_record;
atomic_uint arc_flushes_waiting;

static void close_without_record(void)
{
    /* Release: pairs with wait_for_open_frames() in flush.c, like arc_frame_advance_serial(). */
    atomic_fetch_sub_explicit(&arc_frames_without_record, 1, memory_order_release);
}

bool arc_frame_begin_under_lock(size_t limit)
{
    arc_record *record = arc_self.record;
    if (arc_self.in_frame)
        return false;
    if (ARC_LIKELY(record))
        arc_frame_advance_serial(record);
    else
        atomic_fetch_add_explicit(&arc_frames_without_record, 1, memory_order_relaxed);
    arc_self.in_frame = true;
    arc_self.limit = limit;
    return true;
}

bool arc_frame_begin_flushing(size_t limit)
{
    bool outermost = arc_frame_begin(limit);
    arc_self.flushing = arc_self.record != NULL;
    return outermost;
}

void arc_frame_admit_user_code(void)
{
    arc_self.ran_user_code = true;
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &arc_self.cancel_state);
    if (arc_self.record) {
        arc_self.record->exit.flushes_waiting = arc_self.flushes_waiting;
        arc_self.record->exit.collections = arc_self.collections;
    }
}

bool arc_frame_begin(size_t limit)
{
    /* Attaching comes first, since it can find a frame open; see resume_with() in thread.c. */
    if (!arc_self.in_frame)
        (void)arc_thread_record();
    return arc_frame_begin_under_lock(limit);
}

bool arc_frame_make_postponed_call(arc_postponed kind)
{
    void (*call)(void) = arc_self.postponed[kind];
    arc_self.postponed[kind] = NULL;
    if (call)
        call();
    return call != NULL;
}

/* A postponed call's own frames may postpone more. Those are made from here, not from inside it. */
static ARC_NOINLINE void make_postponed_calls(void)
{
    int saved_errno = errno;
    arc_self.running_postponed = true;
    while (arc_frame_make_postponed_call(ARC_POSTPONED_COLLECT) ||
           arc_frame_make_postponed_call(ARC_POSTPONED_FLUSH_ALL))
        continue;
    arc_self.running_postponed = false;
    arc_self.has_postponed = false;
    errno = saved_errno;
}

/* Leaks the destroyed parents in the dead list, since a child that dies late may still read one. */
static ARC_NOINLINE void forget_parents(void)
{
    arc_header *header = arc_self.dead.first;
    arc_self.dead = (arc_dead_list){0};
    for (arc_header *next; header; header = next) {
        next = arc_dead_next(header);
        if (arc_word_peek(header) & ARC_WORD_DESTROYED)
            continue;
        arc_dead_relink(header, NULL);
        arc_dead_append((arc_dead_list){header, header, 1});
    }
    arc_self.late_recalls = 0;
}

static inline void close_frame(void)
{
    if (ARC_UNLIKELY(arc_self.late_recalls))
        forget_parents();
    if (ARC_UNLIKELY(arc_self.dead.first))
        arc_backlog_put();
    arc_self.in_frame = false;
    arc_self.flushing = false;
    arc_self.leaves_work = false;
    arc_tsan_release(&arc_flushes_waiting);
    arc_record *record = arc_self.record;
    if (ARC_UNLIKELY(!record)) {
        close_without_record();
        return;
    }
    arc_frame_advance_serial(record);
    if (ARC_UNLIKELY(arc_self.batch_depth > 0))
        arc_thread_set_modes(arc_self.debugging, &record->batch);
}

void arc_frame_close(void)
{
    close_frame();
    if (arc_self.ran_user_code) {
        arc_self.ran_user_code = false;
        (void)pthread_setcancelstate(arc_self.cancel_state, &arc_self.cancel_state);
    }
    if (ARC_UNLIKELY(arc_self.has_postponed) && !arc_self.running_postponed &&
        arc_self.limit == SIZE_MAX)
        make_postponed_calls();
}

bool arc_frame_postpone(arc_postponed kind, void (*call)(void))
{
    if (!arc_self.in_frame)
        return false;
    arc_self.postponed[kind] = call;
    arc_self.has_postponed |= kind != ARC_POSTPONED_SETTLE;
    return true;
}

void arc_frame_abandon(void)
{
    arc_dead_list *set_aside = &arc_self.record->exit.set_aside;
    if (set_aside->first)
        arc_dead_append(*set_aside);
    set_aside->first = NULL;
    arc_self.ran_user_code = false;
    if (arc_self.in_frame)
        close_frame();
    arc_self.running_postponed = false;
}

/* Forgets the frames of the threads that the fork left behind. */
static void repair_child(void)
{
    ARC_EACH_RECORD (record) {
        if (record != arc_self.record)
            atomic_store_explicit(&record->frame_serial, 0, memory_order_relaxed);
        arc_backlog_recount(&record->backlog);
    }
    arc_backlog_recount(&arc_common_backlog);
    atomic_store_explicit(&arc_frames_without_record, !arc_self.record && arc_self.in_frame,
                          memory_order_relaxed);
    atomic_store_explicit(&arc_flushes_waiting, arc_self.flushes_waiting, memory_order_relaxed);
}

ARC_HANDLERS(ARC_LAYER_RELEASE, [ARC_AFTER_FORK_IN_CHILD] = repair_child)
