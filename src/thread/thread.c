#include "thread/thread.h"

#include "platform/lock.h"
#include "thread/roster.h"

#include <errno.h>
#include <pthread.h>

/* POSIX promises four rounds of key destructors. Sanitizers retire the thread in the fourth. */
enum {
    LAST_EXIT_ROUND = 3
};

ARC_THREAD_LOCAL arc_thread arc_self = {
    .detours = ARC_DETOUR_INSPECT,
    .diverted_up_to = INTPTR_MAX,
    .budget = SIZE_MAX,
};

static atomic_bool started;

/* Never deleted: the library is linked so that dlclose leaves it loaded. */
static pthread_key_t exit_key;
static bool has_exit_key;

static void run_exit_handler(void *record)
{
    (void)record;
    arc_self.exit_rounds++;
    /* A cancellation that is still pending must not cut this short: nothing would finish it. */
    int cancel_state;
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    arc_on_thread_exit();
    (void)pthread_setcancelstate(cancel_state, &cancel_state);
}

bool arc_process_started(void)
{
    /* Acquire: pairs with the release below, so the settings are visible. */
    return atomic_load_explicit(&started, memory_order_acquire);
}

void arc_process_start(void)
{
    if (arc_process_started())
        return;
    /* Not pthread_once: fork takes this lock, so no child sees the work half done. */
    arc_lock(ARC_LOCK_SETUP);
    if (!atomic_load_explicit(&started, memory_order_relaxed)) {
        int saved_errno = errno;
        has_exit_key = pthread_key_create(&exit_key, run_exit_handler) == 0;
        arc_on_process_start();
        errno = saved_errno;
        /* Release: pairs with the acquire above. */
        atomic_store_explicit(&started, true, memory_order_release);
    }
    arc_unlock(ARC_LOCK_SETUP);
}

static bool arm_exit_handler(arc_record *record)
{
    int saved_errno = errno; /* glibc allocates for keys past the first 32 */
    bool armed = pthread_setspecific(exit_key, record) == 0;
    errno = saved_errno;
    return armed;
}

void arc_thread_divert(enum arc_detour detour, bool on)
{
    arc_self.detours = on ? arc_self.detours | detour : arc_self.detours & ~(unsigned)detour;
    unsigned diverting = arc_self.detours & (ARC_DETOUR_BATCH | ARC_DETOUR_INSPECT);
    arc_self.diverted_up_to = diverting ? INTPTR_MAX : 0;
    arc_self.quick_batch = diverting == ARC_DETOUR_BATCH ? &arc_self.record->batch : NULL;
}

arc_record *arc_thread_attach(void)
{
    arc_process_start();
    arc_self.error_number = &errno;
    if (arc_self.exited || !has_exit_key)
        return NULL;
    /* Work that began without a record is accounted for that way, and must end that way. */
    if (arc_self.detours & ARC_DETOUR_WORKING)
        return NULL;
    arc_record *record = arc_roster_claim();
    if (!record)
        return NULL;
    if (!arm_exit_handler(record)) {
        arc_roster_return(record);
        return NULL;
    }
    record->ring.due = 0;
    record->ring.retry_due = 0;
    arc_self.record = record;
    arc_thread_divert(ARC_DETOUR_BATCH, arc_self.batch_depth > 0);
    return record;
}

bool arc_thread_postpone_exit(void)
{
    return arc_self.exit_rounds < LAST_EXIT_ROUND && arm_exit_handler(arc_self.record);
}

void arc_thread_detach(void)
{
    arc_thread_divert(ARC_DETOUR_BATCH, false);
    arc_roster_return(arc_self.record);
    arc_self.record = NULL;
    arc_self.exited = true;
    /* There will be no later chance to destroy what a budget left over. */
    arc_self.budget = SIZE_MAX;
    arc_self.detours &= ~(unsigned)ARC_DETOUR_BUDGET;
}
