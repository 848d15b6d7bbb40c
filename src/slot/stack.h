/* Changing and reading the length of a sequence. */
#ifndef ARC_SLOT_STACK_H
#define ARC_SLOT_STACK_H

#include "object/sequence.h"

/* For an object that is no new candidate. Consumes the reference if it succeeds; else ENOMEM. */
bool arc_stack_push(arc_sequence *sequence, void *object);

/* For any object. False with ENOMEM. */
bool arc_stack_push_borrowed(arc_sequence *sequence, void *object);

/*
 * Removes up to `limit` elements, last first, and returns how many. The caller gets the cells' own
 * references, on which readers may still depend.
 */
size_t arc_stack_pop(arc_sequence *sequence, void **displaced, size_t limit);

/* Takes no lock. */
size_t arc_stack_size(const arc_sequence *sequence);

#endif
