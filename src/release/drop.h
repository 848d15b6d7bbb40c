/*
 * Dropping references inside a frame: an object that dies of it joins the thread's dead list.
 * The dead list is linked through its objects' count words, so holding any number of them takes
 * neither stack nor memory. It is a stack: newest first keeps the walk in cache.
 */
#ifndef ARC_RELEASE_DROP_H
#define ARC_RELEASE_DROP_H

#include "hazard/readers.h"
#include "hot/tables.h"
#include "object/links.h"
#include "thread/batch.h"

static ARC_ALWAYS_INLINE void arc_dead_push(arc_dead_list *dead, arc_header *header, uint64_t flags)
{
    arc_header *next = dead->first;
    if (!next)
        dead->last = header;
    dead->first = header;
    if (ARC_UNLIKELY(flags & ARC_WORD_DESTROYED)) {
        arc_dead_write(header, arc_destroyed_link(next) | ARC_DEAD_COUNT * ARC_WORD_ONE | flags);
        return;
    }
    dead->length++;
    arc_dead_write(header, (uintptr_t)next | flags);
}

/* For one that is not DESTROYED. Those are not counted in the length either. */
static ARC_ALWAYS_INLINE void arc_dead_pop(arc_dead_list *dead)
{
    dead->first = arc_plain_link(arc_word_peek(dead->first));
    dead->length--;
}

static ARC_ALWAYS_INLINE uint64_t arc_dead_flags(const arc_header *header)
{
    uint64_t word = arc_word_peek(header);
    return word & (word & ARC_WORD_DEAD ? ARC_WORD_LINK_FLAGS : ARC_WORD_WEAK);
}

/* Gives up references to an object that is not ours alone; true if they were the last. */
static ARC_ALWAYS_INLINE bool arc_give_up(arc_header *header, uint64_t word, size_t references)
{
    if (word & ARC_WORD_AT_LIMIT && ARC_LIKELY(arc_hot_try_release(header, references)))
        return false;
    uint64_t old = arc_count_subtract(header, references);
    if (ARC_UNLIKELY(old & ARC_WORD_AT_LIMIT))
        return arc_hot_needs_recall(header, old, references) && arc_hot_recall(header, old);
    return arc_word_count(old) == references;
}

/* Gives up a reference that no reader depends on. Runs no destructor; the caller holds no lock. */
void arc_drop(const void *object);

/* Adds an object whose count the caller has brought to zero to the front of the dead list. */
void arc_dead_add(arc_header *header);

/* Drops the releases that the thread's batch owes, and leaves it empty. */
void arc_drop_batched(void);

/* Drops the handed-off releases that no reader depends on any more. */
void arc_drop_handed_off(void);

/* Likewise, of those handed to this thread. */
void arc_drop_handed_to_self(void);

/* Tries again the recalls that could not fence, if the record has been told of any. */
void arc_drop_overdue(arc_record *record);

/* Drops a dead object's links, or hands them off to the readers that depend on them. */
void arc_drop_links(arc_link_run run);

bool arc_is_borrowed(const void *target);

/* The target of a dead object's cell may have been borrowed; see hazard/hazard.c. */
static ARC_ALWAYS_INLINE bool arc_may_be_borrowed(arc_field_kind kind, const void *target)
{
    return kind != ARC_FIELD_REF && !arc_no_reader_is_listed() && arc_is_borrowed(target);
}

/* A shared target's release is worth batching. A last one would only keep garbage alive. */
static ARC_ALWAYS_INLINE bool arc_batch_link(arc_batch *batch, const void *target)
{
    return ARC_UNLIKELY(batch) && arc_word_count(arc_word_peek(arc_header_of(target))) > 1 &&
           arc_batch_hold(batch, target);
}

#endif
