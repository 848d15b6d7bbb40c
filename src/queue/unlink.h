/*
 * Releasing the references that a dead object holds. What dies of that is taken in hand. It needs a
 * frame, and a light one will do; see queue/work.h.
 */
#ifndef ARC_QUEUE_UNLINK_H
#define ARC_QUEUE_UNLINK_H

#include "object/links.h"
#include "queue/batch.h"

/* A shared target's release is worth batching. A last one would only keep garbage alive. */
static inline bool arc_unlink_into_batch(arc_batch *batch, const void *target)
{
    return arc_word_count(arc_word_peek(arc_header_of(target))) > 1 &&
           arc_batch_hold(batch, target);
}

/* For the counted target of a cell: true if no reader depends on it. */
bool arc_unlink_finds_no_borrow(const void *target);

/* For the counted target of a cell, which a reader may have borrowed; see guard/hazard.c. */
void arc_unlink_borrowable(void *target);

void arc_unlink_field(const arc_header *header, const arc_field *field);

/* Releases every link of the object. */
void arc_unlink_all(const arc_header *header);

#endif
