/* Lasting copies of what many objects have in common: type names, field lists and stacks. */
#ifndef ARC_DEBUG_DEPOT_H
#define ARC_DEBUG_DEPOT_H

#include "platform/compiler.h"

/* Equal bytes get the same copy. NULL if there is no memory. Preserves errno. */
const void *arc_depot_keep(const void *bytes, size_t size);

#endif
