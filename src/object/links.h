/* The references that an object holds, as runs of neighbouring words. */
#ifndef ARC_OBJECT_LINKS_H
#define ARC_OBJECT_LINKS_H

#include "object/block.h"
#include "object/map_storage.h"
#include "object/sequence.h"
#include "object/type.h"

typedef struct arc_link_run {
    arc_field_kind kind; /* never END or SLOT_TAIL */
    void *first;         /* plain pointers for ARC_FIELD_REF, else arc_cells */
    size_t count;
} arc_link_run;

static inline arc_link_run arc_field_links(const arc_header *header, const arc_field *field)
{
    arc_link_run run = {field->kind, (char *)arc_object_of(header) + field->offset, field->count};
    /* Only a tail has no count. */
    if (ARC_UNLIKELY(run.count == 0)) {
        run.kind = ARC_FIELD_SLOT;
        run.count = (arc_payload_size(header) - field->offset) / sizeof(arc_cell);
    }
    return run;
}

/* What the object's links take outside the object itself. */
static inline size_t arc_outlying_bytes(const arc_header *header)
{
    unsigned flags = arc_header_type(header)->flags;
    if (flags & ARC_TYPE_SEQUENCE)
        return arc_sequence_segment_bytes(arc_object_of(header));
    return flags & ARC_TYPE_MAP ? arc_map_entry_bytes(arc_object_of(header)) : 0;
}

static inline bool arc_is_map(const arc_header *header)
{
    return ARC_UNLIKELY(arc_header_type(header)->flags & ARC_TYPE_MAP);
}

/* Finds the next run, or returns false. `*cursor` starts at 0. It finds none in a map. */
static inline bool arc_next_links(const arc_header *header, size_t *cursor, arc_link_run *run)
{
    const arc_type *type = arc_header_type(header);
    char *object = arc_object_of(header);
    if (ARC_UNLIKELY(type->flags & ARC_TYPE_SEQUENCE)) {
        size_t count = 0;
        arc_cell *cells = arc_sequence_run((const arc_sequence *)object, *cursor, &count);
        *run = (arc_link_run){ARC_FIELD_SLOT, cells, count};
        *cursor += count;
        return cells != NULL;
    }
    if (!type->fields || type->fields[*cursor].kind == ARC_FIELD_END)
        return false;
    *run = arc_field_links(header, &type->fields[(*cursor)++]);
    return true;
}

static inline arc_cell *arc_link_cell(const arc_link_run *run, size_t index)
{
    return (arc_cell *)run->first + index;
}

/* Reads a link with no protection: its target is safe to use only if nobody can be changing it. */
static inline void *arc_link_target(const arc_link_run *run, size_t index)
{
    if (run->kind != ARC_FIELD_REF)
        return atomic_load_explicit(arc_link_cell(run, index), memory_order_relaxed);
    void *target; /* The member may be of any pointer type. */
    memcpy(&target, (char *)run->first + index * sizeof target, sizeof target);
    return target;
}

/* The target of a dead object's field that holds one reference. */
static inline void *arc_single_link(const arc_header *header, const arc_field *field)
{
    arc_link_run run = {field->kind, (char *)arc_object_of(header) + field->offset, 1};
    return arc_link_target(&run, 0);
}

#endif
