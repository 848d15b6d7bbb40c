/*
 * The calling thread's private state, and its tie to a record.
 *
 * A thread has no record before it needs one, after its exit handler has run, and when there is no
 * memory for one. Every call still works then, more slowly: nothing is queued, batched or cached.
 */
#ifndef ARC_THREAD_THREAD_H
#define ARC_THREAD_THREAD_H

#include "thread/record.h"

/* Reasons to leave a fast path, kept in one word so that one test covers them all. */
enum arc_detour {
    ARC_DETOUR_BATCH = 1 << 0,   /* a batch is open, and the thread has a record for it */
    ARC_DETOUR_BUDGET = 1 << 1,  /* the budget is not unlimited */
    ARC_DETOUR_WORKING = 1 << 2, /* between arc_work_begin() and arc_work_end() */
    ARC_DETOUR_INSPECT = 1 << 3, /* see thread/inspect.h */
};

/* Dead objects, linked through their headers; queue/dead.c. */
typedef struct arc_dead_list {
    struct arc_header *first;
    struct arc_header *last; /* meaningless while `first` is NULL */
    size_t length;
} arc_dead_list;

/* Calls that a destructor made and that must wait until no destructor is running. */
typedef enum arc_errand {
    ARC_ERRAND_COLLECT,
    ARC_ERRAND_FLUSH_ALL,
    ARC_ERRANDS
} arc_errand;

/* Keep it small: a dlopen'ed library draws this from a reserve of about 1 KiB that all share. */
typedef struct arc_thread {
    arc_record *record;
    unsigned detours;
    intptr_t diverted_up_to; /* arc_is_diverted(), in queue/release.h */
    arc_batch *quick_batch;  /* the open batch, unless something is inspecting */
    int *error_number;       /* &errno, which otherwise takes a call; set by any try for a record */
    const void *last_retained; /* never set while inspecting, as a leak checker would see it */

    /* guard/ */
    uint64_t listed_policy;   /* the policy under which the thread last listed itself */
    uint64_t unfenced_policy; /* the same if that lets it skip fences, else 0 */
    size_t records_scanned;   /* since it last swept idle readers away */

    /* queue/ */
    arc_dead_list dead;    /* in hand, to destroy now */
    arc_dead_list shelved; /* its backlog, unless another thread took that */
    size_t budget;
    size_t allowance; /* how many more objects the current work may destroy */
    size_t batch_depth;
    void (*errands[ARC_ERRANDS])(void);
    unsigned flushes_waiting; /* its share of arc_flushes_waiting */
    bool running_errands;
    bool settling;   /* the current work also settles what its destructors queue */
    bool unbatching; /* and applies what they batch */
    bool just_parked;

    unsigned collections; /* cycles/collect.c: its share of those under way */
    const void *clearing; /* values/pool.c */
    int cancel_state;     /* to restore after working without a record */

    /* debug/: the public call in progress */
    const char *call;
    const void *site;
    bool calling_itself; /* the library is using its public calls to serve that one */

    uint8_t exit_rounds;
    bool exited;
} arc_thread;

extern ARC_HIDDEN ARC_THREAD_LOCAL arc_thread arc_self;

/* Turns ARC_DETOUR_BATCH or ARC_DETOUR_INSPECT on or off, and with it what depends on them. */
void arc_thread_divert(enum arc_detour detour, bool on);

arc_record *arc_thread_attach(void);

/* The thread's record, made on first use; NULL if it cannot have one. */
static inline arc_record *arc_thread_record(void)
{
    return ARC_LIKELY(arc_self.record) ? arc_self.record : arc_thread_attach();
}

/* From arc_on_thread_exit(): asks to be called again after other libraries' exit handlers. */
bool arc_thread_postpone_exit(void);

/* From arc_on_thread_exit(): gives up the record for good. */
void arc_thread_detach(void);

/* Reads the environment and prepares the process, once. */
void arc_process_start(void);
bool arc_process_started(void);

/* Calls upward; lifecycle.c defines them. */
void arc_on_process_start(void);
void arc_on_thread_exit(void);

#endif
