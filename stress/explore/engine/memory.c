#include "engine/memory.h"

#include <string.h>

enum {
    GRAIN = MEMORY_GRAIN,
    HEAP_SIZE = 1 << 20,
    MAP_SPACE = 64 << 20,
    MAP_ALIGN = 4 << 20,
    MOST_UNMAPPED = 32,
};

/* No address is used twice in a schedule, so that every use after free is seen. */
static _Alignas(4096) char heap[HEAP_SIZE];
static uint32_t block_sizes[HEAP_SIZE / GRAIN];
static bool in_use[HEAP_SIZE / GRAIN];
static char map_space[MAP_SPACE + MAP_ALIGN];

static struct memory {
    size_t heap_used;
    size_t blocks_in_use;
    size_t map_used;
    size_t unmapped_count;
    struct {
        uintptr_t start;
        size_t size;
    } unmapped[MOST_UNMAPPED];
} state;

void memory_reset(void)
{
    memset(in_use, 0, state.heap_used / GRAIN);
    state = (struct memory){0};
}

bool memory_is_freed(uintptr_t address)
{
    if (address - (uintptr_t)heap < HEAP_SIZE)
        return !in_use[(address - (uintptr_t)heap) / GRAIN];
    for (size_t i = 0; i < state.unmapped_count; i++) {
        if (address - state.unmapped[i].start < state.unmapped[i].size)
            return true;
    }
    return false;
}

size_t memory_blocks_in_use(void)
{
    return state.blocks_in_use;
}

size_t memory_block_size(const void *block)
{
    return block_sizes[((const char *)block - heap) / GRAIN];
}

void *memory_take_block(size_t size, size_t align)
{
    size_t start = (state.heap_used + align - 1) / align * align;
    size_t grains = (size + GRAIN - 1) / GRAIN;
    if (size > HEAP_SIZE || start + (grains + 1) * GRAIN > HEAP_SIZE)
        explore_fail("the scenario allocates more than %d bytes", HEAP_SIZE);
    state.heap_used = start + (grains + 1) * GRAIN;
    state.blocks_in_use++;
    block_sizes[start / GRAIN] = (uint32_t)size;
    memset(&in_use[start / GRAIN], true, grains);
    return &heap[start];
}

void memory_return_block(const void *block)
{
    size_t grains = (memory_block_size(block) + GRAIN - 1) / GRAIN;
    memset(&in_use[((const char *)block - heap) / GRAIN], false, grains);
    state.blocks_in_use--;
}

/* Undoing a schedule's writes leaves the space zeroed for the next. */
void *memory_map(size_t size)
{
    size_t start = state.map_used;
    state.map_used += (size + 4095) / 4096 * 4096;
    if (state.map_used > MAP_SPACE)
        explore_fail("the scenario maps more than %d bytes", MAP_SPACE);
    return map_space + -(uintptr_t)map_space % MAP_ALIGN + start;
}

void memory_unmap(uintptr_t start, size_t size)
{
    if (state.unmapped_count == MOST_UNMAPPED)
        explore_fail("the scenario unmaps more than %d times", MOST_UNMAPPED);
    state.unmapped[state.unmapped_count].start = start;
    state.unmapped[state.unmapped_count++].size = size;
}
