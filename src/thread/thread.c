#include "thread/thread.h"

#include "platform/lock.h"
#include "platform/settings.h"
#include "platform/tools.h"
#include "thread/handlers.h"
#include "thread/registry.h"
#include "thread/ring.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

/* POSIX promises four rounds of key destructors. Sanitizers retire the thread in the fourth. */
enum {
    LAST_EXIT_ROUND = 3
};

static const atomic_size_t no_attention;

ARC_THREAD_LOCAL arc_thread arc_self = {
    .attention = &no_attention, .debugging = true, .budget = SIZE_MAX};

/* Used, because programs name it only in assembly, which link-time optimisation does not read. */
__attribute__((used)) ARC_THREAD_LOCAL arc_gate *arc_thread_gate;

static atomic_bool started;

/* Never deleted: the library is linked so that dlclose leaves it loaded. */
static pthread_key_t exit_key;
static bool has_exit_key;

void arc_thread_set_gate(void)
{
    arc_record *record = arc_self.record;
    /* A record that is lent for one load has no attention word in use, and must not be shown. */
    if (!record || arc_self.attention == &no_attention || arc_self.debugging) {
        arc_thread_gate = NULL;
        return;
    }
    arc_gate *gate = arc_thread_gate = &record->hazards.gate;
    gate->batching = arc_self.batch != NULL;
    if (arc_self.batch)
        gate->counts = arc_self.batch->counts;
    else
        gate->counts = arc_has_hot_objects(record) ? record->hot.counts : NULL;
}

static void use_record(arc_record *record)
{
    /* Until the thread has listed itself as a reader, these two must differ. */
    static const uint64_t no_epoch = UINT64_MAX;
    record->hazards.gate.epoch = &no_epoch;
    record->hazards.gate.countdown = 1;
    arc_self.attention = &record->hazards.attention;
    arc_self.record = record;
    arc_thread_set_modes(arc_settings_debug(), arc_self.batch_depth > 0 ? &record->batch : NULL);
}

/*
 * On macOS and with emulated thread-local storage, a key destructor frees arc_self in every round,
 * and the next access finds it as new. Only the key and the record last, so this starts from them.
 */
static void resume_with(arc_record *record)
{
    use_record(record);
    if (atomic_load_explicit(&record->frame_serial, memory_order_relaxed) % 2 == 0)
        return;
    /* A destructor ended the thread. */
    arc_self.in_frame = true;
    arc_self.flushes_waiting = record->exit.flushes_waiting;
    arc_self.collections = record->exit.collections;
}

static void run_exit_handlers(void *argument)
{
    arc_record *record = argument;
    if (!arc_self.record)
        resume_with(record);
    record->exit.rounds++;
    arc_self.exit_postponed = false;
    /* There may be no later chance to destroy what a budget leaves over. */
    size_t budget = arc_self.budget;
    arc_self.budget = SIZE_MAX;
    arc_handlers_run(ARC_THREAD_EXIT);
    arc_self.budget = arc_self.exit_postponed ? budget : SIZE_MAX;
    if (arc_self.exit_postponed)
        return;
    arc_self.attention = &no_attention;
    arc_self.record = NULL;
    arc_thread_set_modes(arc_self.debugging, NULL);
    arc_self.exited = true;
    arc_registry_return(record);
}

/* Another thread may have settled this one's queue. Runs before a leak checker's own handler. */
static void prepare_for_leak_check(void)
{
    if (arc_self.record)
        arc_ring_forget_taken(&arc_self.record->ring);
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
    int saved_errno = errno;
    bool first = !atomic_load_explicit(&started, memory_order_relaxed);
    if (first) {
        has_exit_key = pthread_key_create(&exit_key, run_exit_handlers) == 0;
        arc_settings_read();
        /* Release: pairs with the acquire above. */
        atomic_store_explicit(&started, true, memory_order_release);
    }
    arc_unlock(ARC_LOCK_SETUP);
    /* atexit may allocate, and an allocator's fork handler may hold its locks while ours waits. */
    if (first && arc_settings.tools)
        (void)atexit(prepare_for_leak_check);
    errno = saved_errno;
}

/*
 * ThreadSanitizer retires a thread at the start of the last round of key destructors, and crashes
 * if the thread does anything more. No interface tells which round it is. But its runtime starts
 * first, so it has key 0, and there it counts the rounds that are left. glibc lets any key be read.
 */
static bool tsan_retires_thread_next_round(void)
{
#ifdef __GLIBC__
    return __tsan_acquire && (uintptr_t)pthread_getspecific(0) == 1;
#else
    return false;
#endif
}

static bool arm_exit_handler(arc_record *record)
{
    if (tsan_retires_thread_next_round())
        return false;
    int saved_errno = errno; /* glibc allocates for keys past the first 32 */
    bool armed = pthread_setspecific(exit_key, record) == 0;
    errno = saved_errno;
    return armed;
}

arc_record *arc_thread_attach(void)
{
    arc_process_start();
    arc_thread_set_modes(arc_settings_debug(), arc_self.batch);
    if (arc_self.exited || !has_exit_key)
        return NULL;
    /* A frame that began without a record is accounted for that way, and must end that way. */
    if (arc_self.in_frame)
        return NULL;
    arc_record *record = pthread_getspecific(exit_key);
    if (record) {
        resume_with(record);
        return record;
    }
    record = arc_registry_claim();
    if (!record)
        return NULL;
    if (!arm_exit_handler(record)) {
        arc_registry_return(record);
        return NULL;
    }
    record->exit.rounds = 0;
    use_record(record);
    return record;
}

bool arc_thread_postpone_exit(void)
{
    arc_self.exit_postponed =
        arc_self.record->exit.rounds < LAST_EXIT_ROUND && arm_exit_handler(arc_self.record);
    return arc_self.exit_postponed;
}
