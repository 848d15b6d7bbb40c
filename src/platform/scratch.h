/* Working arrays, from malloc. Not for use under a lock that fork takes. */
#ifndef ARC_PLATFORM_SCRATCH_H
#define ARC_PLATFORM_SCRATCH_H

#include "platform/compiler.h"

/* Like realloc, with room for at least `more` further elements. On failure, changes nothing. */
void *arc_scratch_grow(void *array, size_t *room, size_t more, size_t element_size);

#endif
