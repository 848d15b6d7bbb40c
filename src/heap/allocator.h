/* Memory that does not come from pages: large objects, tables, and everything under a sanitizer. */
#ifndef ARC_HEAP_ALLOCATOR_H
#define ARC_HEAP_ALLOCATOR_H

#include "platform/compiler.h"

#include <arc/memory.h>

/* False if it is too late. */
bool arc_allocator_replace(const arc_allocator *allocator);

/* Whether small objects go in pages. Call it before making any: it makes the allocator final. */
bool arc_allocator_uses_pages(void);

/* `align` is a power of two, at least 16. NULL with ENOMEM; otherwise errno is preserved. */
void *arc_allocate(size_t size, size_t align);
void *arc_allocate_zeroed(size_t size, size_t align);

/* Takes the size and alignment that the block was allocated with. Preserves errno. */
void arc_deallocate(void *block, size_t size, size_t align);

bool arc_allocator_is_custom(void);

#endif
