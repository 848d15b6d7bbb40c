/* The parts of libc and the kernel that the library uses, simulated. The linker wraps each call. */
#ifndef EXPLORE_SYSTEM_H
#define EXPLORE_SYSTEM_H

#include "explore.h"

/* Also draws whether membarrier exists, and whether time passes. */
void system_reset(void);

void *system_allocate(size_t size, size_t align);
void system_free(void *block);

#endif
