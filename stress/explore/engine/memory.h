/* The simulated address space: what is handed out, and what has been given back. */
#ifndef EXPLORE_MEMORY_H
#define EXPLORE_MEMORY_H

#include "explore.h"

enum {
    MEMORY_GRAIN = 16
};

void memory_reset(void);

bool memory_is_freed(uintptr_t address);

size_t memory_blocks_in_use(void);
size_t memory_block_size(const void *block);

/* Call these two with `simulating` off, or their bookkeeping is taken for the program's. */
void *memory_take_block(size_t size, size_t align);
void memory_return_block(const void *block);

void *memory_map(size_t size);
void memory_unmap(uintptr_t start, size_t size);

#endif
