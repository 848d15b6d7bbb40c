/* One access, as the memory model and the trace see it. */
#ifndef EXPLORE_OPERATION_H
#define EXPLORE_OPERATION_H

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

struct operation {
    uintptr_t address;
    size_t size;
    memory_order order;
    const void *site;
};

#endif
