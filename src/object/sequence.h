/*
 * The storage of arrays and pools: cells that never move, so that growth cannot lose a store.
 *
 * The first cells follow this struct in the object. The rest are in segments of 4, 8, 16, ...
 * cells, which last as long as the object. A cell past the end holds ARC_ABSENT, and that mark, not
 * a size, is the truth: a store that refuses the mark cannot land beyond a pop.
 */
#ifndef ARC_OBJECT_SEQUENCE_H
#define ARC_OBJECT_SEQUENCE_H

#include "count/header.h"
#include "debug/lister.h"
#include "thread/record.h"

#define ARC_ABSENT ((void *)(uintptr_t)ARC_UNBOXED_ABSENT)

typedef struct arc_sequence {
    size_t inline_count;
    _Atomic(struct arc_segment *) newest;
    /* Their difference is the size, give or take the one push or pop that may be under way. */
    atomic_size_t pushes;
    atomic_size_t pops;
    arc_cell inline_cells[];
} arc_sequence;

/* Makes an object of a sequence type with `size` empty cells; NULL with errno set. */
arc_sequence *arc_sequence_make(const arc_type *type, size_t size);

/* Shortens a sequence that no other thread has seen. The cells cut off must be empty. */
void arc_sequence_cut(arc_sequence *sequence, size_t size);

/* The size, when no push or pop can be under way. */
static inline size_t arc_sequence_quiet_size(const arc_sequence *sequence)
{
    return atomic_load_explicit(&sequence->pushes, memory_order_relaxed) -
           atomic_load_explicit(&sequence->pops, memory_order_relaxed);
}

enum {
    ARC_FIRST_SEGMENT_BITS = 2,
    ARC_FIRST_SEGMENT_CELLS = 1 << ARC_FIRST_SEGMENT_BITS
};

/* A segment carries the directory of itself and all before it, and its cells follow that. */
typedef struct arc_segment {
    size_t number;
    struct arc_segment *older; /* without it, Valgrind would call that one "possibly lost" */
    arc_cell *directory[];
} arc_segment;

static inline size_t arc_segment_cells(size_t number)
{
    return (size_t)ARC_FIRST_SEGMENT_CELLS << number;
}

static inline size_t arc_cells_before_segment(size_t number)
{
    return arc_segment_cells(number) - ARC_FIRST_SEGMENT_CELLS;
}

static inline arc_segment *arc_newest_segment(const arc_sequence *sequence)
{
    /*
     * Acquire: pairs with arc_sequence_grow(), so the directory and the marks are in place.
     * Sequentially consistent, like reading a cell: finding no segment is also an answer.
     */
    return atomic_load_explicit(&sequence->newest, memory_order_seq_cst);
}

static inline size_t arc_segment_count(const arc_segment *newest)
{
    return newest ? newest->number + 1 : 0;
}

/* The cells from `index` to the end of the stretch that holds it, and how many; NULL if none. */
static ARC_ALWAYS_INLINE arc_cell *arc_sequence_run(const arc_sequence *sequence, size_t index,
                                                    size_t *count)
{
    if (index < sequence->inline_count) {
        *count = sequence->inline_count - index;
        return (arc_cell *)(uintptr_t)&sequence->inline_cells[index];
    }
    const arc_segment *newest = arc_newest_segment(sequence);
    size_t beyond = index - sequence->inline_count;
    if (beyond >= arc_cells_before_segment(arc_segment_count(newest)))
        return NULL;
    size_t number =
        63 - ARC_FIRST_SEGMENT_BITS - (size_t)__builtin_clzll(beyond + ARC_FIRST_SEGMENT_CELLS);
    size_t offset = beyond - arc_cells_before_segment(number);
    *count = arc_segment_cells(number) - offset;
    return newest->directory[number] + offset;
}

arc_cell *arc_sequence_segment_cell(const arc_sequence *sequence, size_t index);

/* NULL if no such cell exists yet. */
static inline arc_cell *arc_sequence_cell(const arc_sequence *sequence, size_t index)
{
    if (ARC_LIKELY(index < sequence->inline_count))
        return (arc_cell *)(uintptr_t)&sequence->inline_cells[index];
    return arc_sequence_segment_cell(sequence, index);
}

/* Adds a segment unless the cell at `index`, the first missing, has appeared. False with ENOMEM. */
bool arc_sequence_grow(arc_sequence *sequence, size_t index);

size_t arc_sequence_segment_bytes(const arc_sequence *sequence);

void arc_sequence_free_segments(arc_sequence *sequence);

arc_contents_lister arc_sequence_list_contents;

#endif
