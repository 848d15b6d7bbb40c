/*
 * A thread's record: the state that other threads must reach, or that is too large for thread-local
 * storage. Records are recycled and never freed, so any thread may look at any record at any time.
 * This file only lays the data out; each part names the file that runs its protocol.
 */
#ifndef ARC_THREAD_RECORD_H
#define ARC_THREAD_RECORD_H

#include "platform/compiler.h"

#include <arc/inline.h>

enum {
    ARC_HAZARD_CELLS = 8,
    ARC_RING_SIZE = 4096,
    ARC_LOCAL_COUNTS = 1 << ARC_LOCAL_COUNT_BITS,
    ARC_RECENT_SAMPLES = 16,
    ARC_BATCH_LIMIT = 128,
    ARC_SIZE_CLASSES = 32,
    ARC_REMOTE_LISTS = 32,
    ARC_GROUP_SIZE = 32,
};

/* A word that holds a reference and that several threads use: a slot, an element, a hazard. */
typedef _Atomic(void *) arc_cell;

/* Work that waits for the thread's next release, store or end of a guard. */
enum arc_attention {
    ARC_ATTENTION_HANDED = 1,  /* anyone sets it; hazard/handoff.c */
    ARC_ATTENTION_BACKLOG = 2, /* a budget has left objects over */
    ARC_ATTENTION_RECALL = 4   /* a recall could not fence; hot/tables.c */
};

/* hazard/hazard.c */
typedef struct arc_hazards {
    _Alignas(ARC_CACHE_LINE) union {
        arc_gate gate; /* as programs see it; the owner alone uses what follows `attention` */
        struct {
            arc_cell cells[ARC_HAZARD_CELLS]; /* the owner writes, anyone reads */
            atomic_size_t attention;          /* arc_attention bits */
        };
    };
    _Alignas(ARC_CACHE_LINE) arc_cell handed[ARC_HAZARD_CELLS]; /* releases that cells hold back */
    arc_cell handed_by[ARC_HAZARD_CELLS];                       /* a hint of whose release it is */
    atomic_bool unfenced; /* the owner relies on membarrier; hazard/fallback.c */
    bool watched;         /* whether `cpu_time` is the owner's as of membarrier's failure */
    _Atomic int64_t cpu_clock;
    uint64_t cpu_time;
} arc_hazards;

_Static_assert(offsetof(arc_hazards, attention) == offsetof(arc_gate, attention), "one word");

/* thread/ring.c */
typedef struct arc_ring {
    atomic_size_t tail; /* the owner writes */
    atomic_size_t head; /* anyone takes entries by advancing it */
    size_t known_head;  /* owner: `head` as of its last settle */
    arc_cell entries[ARC_RING_SIZE];
} arc_ring;

/* When the owner's queue settles; queue/queue.c. Owner only, but for the last. */
typedef struct arc_schedule {
    size_t bytes;           /* of the large objects queued since it was last empty */
    uint64_t due;           /* when a store must settle it, whatever that costs */
    uint64_t tick;          /* the coarse time of the last review */
    uint64_t reviewed;      /* and the fine time */
    unsigned stride;        /* how many stores to let pass between reviews */
    unsigned stores_left;   /* until the next */
    size_t noted_end;       /* the entries before this position are older than... */
    uint64_t noted_fence;   /* ...every fence with a higher number than this */
    atomic_size_t activity; /* as another thread last saw it; queue/stale.c */
} arc_schedule;

/* Objects whose count has reached zero, linked through their headers; release/drop.h. */
typedef struct arc_dead_list {
    struct arc_header *first;
    struct arc_header *last; /* meaningless while `first` is NULL */
    size_t length;
} arc_dead_list;

/* What the exit handler needs even if thread-local storage is gone; thread/thread.c. Owner only. */
typedef struct arc_exit_state {
    arc_dead_list set_aside;  /* the frame's dead list, while a user's destructor runs */
    unsigned flushes_waiting; /* the thread's own two counts, when that destructor began */
    unsigned collections;
    unsigned rounds; /* how often the handler has run */
} arc_exit_state;

/* release/backlog.c */
typedef struct arc_backlog {
    _Atomic(struct arc_header *) first;
    atomic_size_t length;
} arc_backlog;

/* thread/batch.h; owner only */
typedef struct arc_batch {
    _Alignas(ARC_CACHE_LINE) arc_local_count counts[ARC_LOCAL_COUNTS];
    size_t used;
    uint8_t order[ARC_BATCH_LIMIT]; /* the places in use */
} arc_batch;

/* hot/tables.c. Under ARC_LOCK_COUNTS, but for the owner's steps and its verdicts. */
typedef struct arc_hot_table {
    _Alignas(ARC_CACHE_LINE) arc_local_count counts[ARC_LOCAL_COUNTS];
    struct arc_hot_place {
        const void *object; /* stays until the count is folded in, unlike the entry's */
        const void *source; /* the cell that it was loaded from, or NULL */
        atomic_size_t verdict;
        bool abandoned; /* by a recall that could not fence */
    } places[ARC_LOCAL_COUNTS];
} arc_hot_table;

/* hot/sampling.c; owner only */
typedef struct arc_sampler {
    uint32_t recent[ARC_RECENT_SAMPLES]; /* half of each address */
    unsigned taken;
    unsigned period;
    uint64_t promoted_at;
} arc_sampler;

/* Free blocks of one page, linked from first to last. */
typedef struct arc_chain {
    struct arc_free_block *first;
    struct arc_free_block *last;
    size_t count;
} arc_chain;

/* heap/heap.c; owner only */
typedef struct arc_heap_cache {
    struct arc_bin {
        struct arc_free_block *free;
        struct arc_page *page;
        size_t shared_bytes;              /* taken so far from the pages that threads share */
        const struct arc_header *checked; /* in `page`, or NULL; object/type_cache.h */
    } bins[ARC_SIZE_CLASSES];
    struct arc_remote_list {
        struct arc_page *page;
        arc_chain chain;
    } remote_lists[ARC_REMOTE_LISTS];
} arc_heap_cache;

typedef struct arc_record {
    arc_hazards hazards;
    struct arc_group *group; /* set by whoever claims the record */
    unsigned index;

    _Alignas(ARC_CACHE_LINE) atomic_size_t live; /* the owner writes: objects made less destroyed */
    atomic_size_t frame_serial;                  /* the owner writes: odd while it is in a frame */
    size_t unreported_debt;                      /* owner: cycles/collect.c */
    arc_backlog backlog;
    arc_schedule schedule;
    arc_sampler sampler;
    _Atomic uint64_t hot_places[ARC_LOCAL_COUNTS / 64]; /* those of `hot` in use, a bit each */
    arc_heap_cache heap;
    arc_exit_state exit;
    arc_batch batch;
    arc_hot_table hot;
    arc_ring ring;
} arc_record;

/* Records come in groups, so that one word can say which of them deserve a look. */
typedef struct arc_group {
    _Atomic uint64_t readers; /* hazard/readers.c */
    _Atomic(struct arc_group *) next;
    _Alignas(ARC_CACHE_LINE) atomic_size_t handed; /* no fewer than its handed-off releases */
    _Atomic uint32_t waiting; /* records that may have a queue or a backlog; queue/stale.c */
    uint32_t counting;        /* records with hot objects; under ARC_LOCK_COUNTS */
    _Atomic uint32_t claimed;
    _Atomic uint32_t ever_claimed;
    arc_record records[ARC_GROUP_SIZE];
} arc_group;

#endif
