/*
 * The calling thread's private state, and its tie to a record.
 *
 * A thread has no record before it needs one, after its exit handler has run, and when there is no
 * memory for one. Every call still works then, more slowly: nothing is queued, batched or cached.
 */
#ifndef ARC_THREAD_THREAD_H
#define ARC_THREAD_THREAD_H

#include "thread/record.h"

/* Calls that have to wait until no destructor is running; release/destroy.h. */
typedef enum arc_postponed {
    ARC_POSTPONED_SETTLE,
    ARC_POSTPONED_COLLECT,
    ARC_POSTPONED_FLUSH_ALL,
    ARC_POSTPONED_KINDS
} arc_postponed;

/* Keep it small: a dlopen'ed library draws this from a reserve of about 1 KiB that all share. */
typedef struct arc_thread {
    arc_record *record;
    arc_batch *batch;               /* the record's, while a batch is open */
    const atomic_size_t *attention; /* the record's, or a constant 0 */
    bool debugging;                 /* true until the thread has found that nothing is */
    bool in_frame;                  /* between arc_frame_begin() and arc_frame_end() */
    uint8_t calls_without_record;   /* retains and releases; release/release.c */

    /* hazard/ */
    uint64_t listed_epoch;  /* the epoch in which the thread last listed itself */
    size_t records_scanned; /* since it last swept idle readers away */
    bool just_handed_off;   /* to another thread, which may not have noticed */

    /* release/ and queue/ */
    bool flushing;    /* the frame also applies what its destructors batch */
    bool leaves_work; /* the caller asked for what the frame leaves over to wait */
    bool running_postponed;
    bool has_postponed;       /* calls other than a settle */
    unsigned late_recalls;    /* in this frame, whose objects may die later and elsewhere */
    unsigned flushes_waiting; /* its share of arc_flushes_waiting */
    arc_dead_list dead;
    arc_dead_list backlog; /* what it put in its record's, unless another thread took that */
    size_t budget;
    uint64_t next_wakeup; /* release/wakeup.c */
    size_t limit;         /* how many more objects the frame may destroy */
    size_t batch_depth;
    void (*postponed[ARC_POSTPONED_KINDS])(void);
    bool ran_user_code; /* in this frame, so cancellation is disabled */
    int cancel_state;   /* to restore when that frame ends */

    unsigned collections; /* cycles/collect.c: its share of those under way */
    bool forks_with_turn; /* cycles/collect.c */
    const void *clearing; /* values/pool.c */

    /* debug/: the public call in progress */
    const char *call;
    const void *site;
    bool calling_itself; /* the library is using its public calls to serve that one */

    bool exit_postponed;
    bool exited;
} arc_thread;

extern ARC_HIDDEN ARC_THREAD_LOCAL arc_thread arc_self;

/* What programs' inline code starts from: the record's gate, unless the thread is debugging. */
extern __attribute__((visibility("default"))) ARC_THREAD_LOCAL arc_gate *arc_thread_gate;

static inline bool arc_has_hot_objects(const arc_record *record)
{
    uint64_t any = 0;
    for (size_t i = 0; i < ARC_LOCAL_COUNTS / 64; i++)
        any |= atomic_load_explicit(&record->hot_places[i], memory_order_relaxed);
    return any != 0;
}

/* Brings the gate up to date with the record and the modes. */
void arc_thread_set_gate(void);

static inline void arc_thread_set_modes(bool debugging, arc_batch *batch)
{
    arc_self.debugging = debugging;
    arc_self.batch = batch;
    arc_thread_set_gate();
}

/* Turns the thread's batch off for the rest of the frame. */
static inline void arc_batch_suspend(void)
{
    if (ARC_UNLIKELY(arc_self.batch))
        arc_thread_set_modes(arc_self.debugging, NULL);
}

arc_record *arc_thread_attach(void);

/* The thread's record, made on first use; NULL if it cannot have one. */
static inline arc_record *arc_thread_record(void)
{
    return ARC_LIKELY(arc_self.record) ? arc_self.record : arc_thread_attach();
}

static inline bool arc_thread_needs_attention(void)
{
    /* Follows the emptying of a hazard, and pairs with the second fence in hazard/handoff.c. */
    atomic_signal_fence(memory_order_seq_cst);
    return ARC_UNLIKELY(atomic_load_explicit(arc_self.attention, memory_order_relaxed));
}

static inline bool arc_thread_has_budget(void)
{
    return arc_self.budget != SIZE_MAX;
}

/* For an exit handler: keeps the record for another round of key destructors, if there is one. */
bool arc_thread_postpone_exit(void);

/* Reads the environment and prepares the process, once. */
void arc_process_start(void);
bool arc_process_started(void);

#endif
