/*
 * Objects whose count has reached zero and that are not yet destroyed. They are linked through
 * their count words, so holding any number of them takes neither stack nor memory.
 *
 * A thread keeps them in hand while it works. What its budget leaves over goes to its backlog,
 * where other threads can take it.
 */
#ifndef ARC_QUEUE_DEAD_H
#define ARC_QUEUE_DEAD_H

#include "count.h"
#include "thread/inspect.h"
#include "thread/thread.h"

/* The one bit that a link can spare; see count.h. */
#define ARC_DEAD_WAS_WEAK UINT64_C(8)

static inline void arc_dead_write(arc_header *header, uint64_t word)
{
    /*
     * Release: pairs with arc_count_try_increment(), as the decrement that this overwrites did. A
     * weak load that finds the object dead then also finds this thread at work.
     */
    atomic_store_explicit(&header->word, word, memory_order_release);
}

static ARC_ALWAYS_INLINE void arc_dead_link(arc_dead_list *dead, arc_header *header,
                                            uint64_t was_weak)
{
    arc_header *next = dead->first;
    if (!next)
        dead->last = header;
    dead->first = header;
    dead->length++;
    arc_dead_write(header, (uintptr_t)next | was_weak);
}

static ARC_ALWAYS_INLINE void arc_dead_push(arc_header *header, uint64_t was_weak)
{
    if (arc_inspecting())
        arc_on_dead(header);
    arc_dead_link(&arc_self.dead, header, was_weak);
}

static inline uint64_t arc_dead_weak_bit(const arc_header *header)
{
    return arc_word_peek(header) & ARC_WORD_WEAK ? ARC_DEAD_WAS_WEAK : 0;
}

/* Takes in hand an object whose last reference the caller has just dropped. */
static inline void arc_dead_add(arc_header *header)
{
    arc_dead_push(header, arc_dead_weak_bit(header));
}

/* Likewise, but to be destroyed after all that is in hand, not before. */
void arc_dead_add_last(arc_header *header);

static inline arc_header *arc_dead_next(const arc_header *header)
{
    return (arc_header *)(arc_word_peek(header) & ~ARC_DEAD_WAS_WEAK);
}

static inline void arc_dead_unlink_newest(arc_dead_list *dead)
{
    dead->first = arc_dead_next(dead->first);
    dead->length--;
}

/* The newest object in hand, of which there must be one. Newest first keeps the walk in cache. */
static inline arc_header *arc_dead_take(bool *was_weak)
{
    arc_header *header = arc_self.dead.first;
    *was_weak = arc_word_peek(header) & ARC_DEAD_WAS_WEAK;
    arc_dead_unlink_newest(&arc_self.dead);
    arc_dead_write(header, 0);
    return header;
}

static inline arc_dead_list arc_dead_take_all(void)
{
    arc_dead_list dead = arc_self.dead;
    arc_self.dead = (arc_dead_list){0};
    return dead;
}

/* Drops a reference that no reader depends on. Runs no destructor and takes no lock. */
static inline void arc_drop(void *object)
{
    arc_header *header = arc_header_of(object);
    if (ARC_LIKELY(arc_count_is_sole(header)))
        arc_dead_push(header, 0);
    else if (arc_count_decrement(header, 1))
        arc_dead_add(header);
}

/* The backlog of all the threads that have no record. */
extern ARC_HIDDEN arc_backlog arc_common_backlog;

static inline arc_backlog *arc_own_backlog(void)
{
    return arc_self.record ? &arc_self.record->backlog : &arc_common_backlog;
}

static inline bool arc_backlog_is_empty(const arc_backlog *backlog)
{
    return !atomic_load_explicit(&backlog->first, memory_order_relaxed);
}

/* Moves everything in hand, which is not nothing, to this thread's backlog. */
void arc_backlog_shelve(void);

/* Takes a backlog in hand, behind what is there. Constant time for the thread's own record's. */
void arc_backlog_take(arc_backlog *backlog);

/* In a forked child, where a thread may have vanished between moving objects and counting them. */
void arc_backlog_recount(arc_backlog *backlog);

#endif
