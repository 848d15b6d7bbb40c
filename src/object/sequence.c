#include "object/sequence.h"

#include "debug/holdings.h"
#include "heap/allocator.h"
#include "object/block.h"
#include "platform/fail.h"

enum {
    MIN_INLINE_CELLS = 2
};

static size_t directory_bytes(size_t number)
{
    return sizeof(arc_segment) + (number + 1) * sizeof(arc_cell *);
}

static size_t segment_bytes(size_t number)
{
    return directory_bytes(number) + arc_segment_cells(number) * sizeof(arc_cell);
}

static void mark_absent(arc_cell *cells, size_t count)
{
    for (size_t i = 0; i < count; i++)
        atomic_init(&cells[i], ARC_ABSENT);
}

arc_sequence *arc_sequence_make(const arc_type *type, size_t size)
{
    size_t count = size < MIN_INLINE_CELLS ? MIN_INLINE_CELLS : size;
    if (count > PTRDIFF_MAX / sizeof(arc_cell))
        return arc_fail_null(ENOMEM);
    arc_sequence *sequence = arc_object_make(type, sizeof *sequence + count * sizeof(arc_cell),
                                             ARC_TAG_SIZED | ARC_TAG_TRACED);
    if (!sequence)
        return NULL;
    sequence->inline_count = count;
    arc_sequence_cut(sequence, size);
    return sequence;
}

void arc_sequence_cut(arc_sequence *sequence, size_t size)
{
    atomic_init(&sequence->pushes, size);
    mark_absent(sequence->inline_cells + size, sequence->inline_count - size);
}

arc_cell *arc_sequence_segment_cell(const arc_sequence *sequence, size_t index)
{
    size_t count;
    return arc_sequence_run(sequence, index, &count);
}

bool arc_sequence_grow(arc_sequence *sequence, size_t index)
{
    arc_segment *newest = arc_newest_segment(sequence);
    size_t number = arc_segment_count(newest);
    if (index < sequence->inline_count + arc_cells_before_segment(number))
        return true;
    arc_segment *segment = arc_allocate(segment_bytes(number), ARC_BLOCK_ALIGN);
    if (!segment)
        return false;
    segment->number = number;
    segment->older = newest;
    for (size_t i = 0; i < number; i++)
        segment->directory[i] = newest->directory[i];
    segment->directory[number] = (arc_cell *)((char *)segment + directory_bytes(number));
    mark_absent(segment->directory[number], arc_segment_cells(number));
    /* Pairs with arc_newest_segment(). */
    if (!atomic_compare_exchange_strong_explicit(&sequence->newest, &newest, segment,
                                                 memory_order_seq_cst, memory_order_relaxed))
        arc_deallocate(segment, segment_bytes(number), ARC_BLOCK_ALIGN);
    return true;
}

size_t arc_sequence_segment_bytes(const arc_sequence *sequence)
{
    return arc_cells_before_segment(arc_segment_count(arc_newest_segment(sequence))) *
           sizeof(arc_cell);
}

void arc_sequence_free_segments(arc_sequence *sequence)
{
    for (arc_segment *segment = arc_newest_segment(sequence), *older; segment; segment = older) {
        older = segment->older;
        arc_deallocate(segment, segment_bytes(segment->number), ARC_BLOCK_ALIGN);
    }
}

void arc_sequence_list_contents(arc_holdings *holdings, const void *sequence)
{
    const arc_cell *cell;
    for (size_t i = 0; (cell = arc_sequence_cell(sequence, i)); i++)
        arc_holdings_note(holdings, atomic_load_explicit(cell, memory_order_relaxed));
}
