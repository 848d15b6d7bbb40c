/* Memory from the kernel. Every function here preserves errno. */
#ifndef ARC_PLATFORM_MAPPING_H
#define ARC_PLATFORM_MAPPING_H

#include "platform/compiler.h"

/* Zeroed memory straight from the kernel, or NULL. */
void *arc_os_map(size_t size);

/* Likewise, aligned to its size, which is a power of two. */
void *arc_os_map_aligned(size_t size);

void arc_os_unmap(void *memory, size_t size);

/* Gives the kernel the physical memory, and keeps the addresses. The contents are lost. */
void arc_os_discard(void *memory, size_t size);

/* Asks malloc to give the kernel what it can. */
void arc_os_trim_malloc(void);

#endif
