#include "queue/work.h"

#include "guard/hazard.h"
#include "platform/tools.h"
#include "queue/batch.h"
#include "queue/destroy.h"
#include "queue/settle.h"
#include "thread/roster.h"

#include <pthread.h>

atomic_size_t arc_workers_without_record;
atomic_uint arc_flushes_waiting;

/* With no record there is no exit handler to close the frame, so cancellation has to wait. */
static ARC_NOINLINE void open_without_record(void)
{
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &arc_self.cancel_state);
    atomic_fetch_add_explicit(&arc_workers_without_record, 1, memory_order_relaxed);
}

static ARC_NOINLINE void close_without_record(void)
{
    /* Release: pairs with wait_for_open_frames() in flush.c, like arc_work_advance_serial(). */
    atomic_fetch_sub_explicit(&arc_workers_without_record, 1, memory_order_release);
    (void)pthread_setcancelstate(arc_self.cancel_state, &arc_self.cancel_state);
}

bool arc_work_begin(size_t allowance)
{
    if (arc_self.detours & ARC_DETOUR_WORKING)
        return false;
    arc_record *record = arc_thread_record();
    if (record)
        arc_work_advance_serial(record);
    else
        open_without_record();
    arc_self.detours |= ARC_DETOUR_WORKING;
    arc_self.allowance = allowance;
    return true;
}

static inline void close_frame(void)
{
    if (arc_self.dead.first)
        arc_backlog_shelve();
    arc_self.detours &= ~(unsigned)ARC_DETOUR_WORKING;
    arc_self.settling = false;
    arc_self.unbatching = false;
    arc_tsan_release(&arc_flushes_waiting);
    if (arc_self.record)
        arc_work_advance_serial(arc_self.record);
    else
        close_without_record();
}

/* A limited frame leaves the backlog to an arc_flush_all() that wants it; flush.c says why. */
static bool may_resume_backlog(void)
{
    if (arc_self.allowance == 0)
        return false;
    return arc_self.allowance == SIZE_MAX ||
           atomic_load_explicit(&arc_flushes_waiting, memory_order_relaxed) == 0;
}

/* Takes in hand more of what the frame is to finish; false if there is no more. */
static inline bool find_more_work(void)
{
    arc_record *record = arc_self.record;
    if (record && arc_self.unbatching && record->batch.used > 0)
        arc_batch_apply(&record->batch);
    else if (record && arc_self.settling && arc_ring_length(&record->ring) > 0)
        arc_settle_own(true);
    else if (arc_self.just_parked)
        arc_hazard_unpark(arc_drop);
    else if (!arc_backlog_is_empty(arc_own_backlog()) && may_resume_backlog())
        arc_backlog_take(arc_own_backlog());
    else
        return false;
    return true;
}

/* An errand's own frames may add errands. They are run from this loop, not from inside it. */
static ARC_NOINLINE void run_errands(void)
{
    arc_self.running_errands = true;
    for (arc_errand errand = 0; errand < ARC_ERRANDS;) {
        void (*run)(void) = arc_self.errands[errand];
        if (run) {
            arc_self.errands[errand] = NULL;
            run();
            errand = 0;
        } else {
            errand++;
        }
    }
    arc_self.running_errands = false;
}

void arc_work_end(bool outermost)
{
    if (!outermost)
        return;
    int saved_errno = *arc_self.error_number;
    do
        arc_destroy_dead();
    while (find_more_work());
    close_frame();
    if (arc_work_has_errands() && !arc_self.running_errands && arc_self.allowance == SIZE_MAX)
        run_errands();
    *arc_self.error_number = saved_errno;
}

void arc_work_abandon(void)
{
    if (arc_self.detours & ARC_DETOUR_WORKING)
        close_frame();
    atomic_fetch_sub_explicit(&arc_flushes_waiting, arc_self.flushes_waiting, memory_order_relaxed);
    arc_self.flushes_waiting = 0;
    arc_self.running_errands = false;
}

bool arc_work_postpone(arc_errand errand, void (*run)(void))
{
    if (!(arc_self.detours & ARC_DETOUR_WORKING))
        return false;
    arc_self.errands[errand] = run;
    return true;
}

void arc_work_after_fork(void)
{
    arc_roster_walk walk = arc_roster_start();
    for (arc_record *record; (record = arc_roster_next(&walk)) != NULL;) {
        if (record != arc_self.record)
            atomic_store_explicit(&record->work_serial, 0, memory_order_relaxed);
        arc_backlog_recount(&record->backlog);
    }
    arc_backlog_recount(&arc_common_backlog);
    bool working_without_record = !arc_self.record && arc_self.detours & ARC_DETOUR_WORKING;
    atomic_store_explicit(&arc_workers_without_record, working_without_record,
                          memory_order_relaxed);
    atomic_store_explicit(&arc_flushes_waiting, arc_self.flushes_waiting, memory_order_relaxed);
}
