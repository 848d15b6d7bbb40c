/* C11 atomics and fences under weak memory. */
#ifndef EXPLORE_ATOMICS_H
#define EXPLORE_ATOMICS_H

#include "engine/operation.h"

#include <stdbool.h>

void atomics_reset(void);

uint64_t atomics_load(struct operation operation);
void atomics_store(struct operation operation, uint64_t value);

enum update {
    UPDATE_EXCHANGE,
    UPDATE_ADD,
    UPDATE_SUB,
    UPDATE_AND,
    UPDATE_OR
};

/* Returns the old value. */
uint64_t atomics_update(struct operation operation, enum update update, uint64_t operand);

bool atomics_compare_exchange(struct operation operation, uint64_t *expected, uint64_t desired,
                              memory_order failure_order, bool weak);

void atomics_fence(memory_order order, const void *site);

/* A compiler-only fence and membarrier: ordered against each other, as two full fences are. */
void atomics_light_fence(void);
void atomics_heavy_fence(const void *site);

#endif
