/* Fetching a cache line ahead of a write to it. */
#ifndef ARC_PLATFORM_PREFETCH_H
#define ARC_PLATFORM_PREFETCH_H

#include "platform/compiler.h"

/* Set as the library loads. Until then nothing is fetched, which is harmless. */
extern ARC_HIDDEN bool arc_has_prefetchw;

/* Only a hint, so any address will do. */
static inline void arc_prefetch_to_write(const void *address)
{
#ifdef __x86_64__
    /* Not every x86-64 has this, so compilers fetch the line only to share it. */
    if (ARC_LIKELY(arc_has_prefetchw))
        __asm__ volatile("prefetchw (%0)" : : "r"(address));
#else
    __builtin_prefetch(address, 1);
#endif
}

#endif
