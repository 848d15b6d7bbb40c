/*
 * Destroying simple objects: those in a page, of their type's size, with no destructor and no weak
 * reference. Most objects are, and one loop takes many of them with its state in registers. It does
 * what queue/destroy.c would, in the same order.
 *
 * The loop holds the thread's list of the dead in a variable. Nothing misses that: it runs no
 * user's code and passes no cancellation point.
 */
#ifndef ARC_QUEUE_SIMPLE_H
#define ARC_QUEUE_SIMPLE_H

#include "guard/readers.h"
#include "queue/dead.h"
#include "queue/unlink.h"

/*
 * `weak_bit` is the bit of the object's word that says whether it has had a weak reference. Never
 * true while anything inspects, since no object is then in a page.
 */
static inline bool arc_is_simple(const arc_header *header, uint64_t weak_bit)
{
    const arc_type *type = arc_header_type(header);
    return ARC_LIKELY(!((header->descriptor & (ARC_TAG_SIZED | ARC_TAG_UNPAGED)) |
                        (uintptr_t)type->destroy | (type->flags & ARC_TYPE_HIDDEN) |
                        (arc_word_peek(header) & weak_bit)));
}

static inline const arc_field *arc_simple_fields(const arc_header *header)
{
    static const arc_field none = ARC_FIELDS_END;
    const arc_field *fields = arc_header_type(header)->fields;
    return fields ? fields : &none;
}

/* For a link that no reader depends on. */
static ARC_ALWAYS_INLINE void arc_simple_release(arc_dead_list *dead, arc_link_run link,
                                                 arc_batch *batch)
{
    void *target = arc_link_target(&link, 0);
    if (!arc_is_counted(target) || (ARC_SOMETIMES(batch) && arc_unlink_into_batch(batch, target)))
        return;
    arc_header *header = arc_header_of(target);
    if (ARC_SOMETIMES(arc_count_is_sole(header)))
        arc_dead_link(dead, header, 0);
    else if (ARC_UNLIKELY(arc_count_decrement(header, 1)))
        arc_dead_link(dead, header, arc_dead_weak_bit(header));
}

static ARC_ALWAYS_INLINE bool arc_simple_is_unborrowed(const void *target)
{
    return !arc_is_counted(target) || arc_no_reader_is_listed() ||
           arc_unlink_finds_no_borrow(target);
}

static ARC_ALWAYS_INLINE void arc_simple_unlink(arc_dead_list *dead, const arc_header *header,
                                                const arc_field *field, arc_batch *batch)
{
    for (;; field++) {
        for (; field->kind == ARC_FIELD_REF && ARC_LIKELY(field->count == 1); field++)
            arc_simple_release(dead, arc_field_links(header, field), batch);
        if (ARC_LIKELY(field->kind == ARC_FIELD_END))
            return;
        arc_link_run run = arc_field_links(header, field);
        if (run.count == 1 && arc_simple_is_unborrowed(arc_link_target(&run, 0))) {
            arc_simple_release(dead, run, batch);
        } else {
            arc_self.dead = *dead;
            arc_unlink_field(header, field);
            *dead = arc_dead_take_all();
        }
    }
}

/*
 * In a frame, on a thread with a record: destroys `header`, which is simple and on no list; then
 * the newest of `dead`, and so on, until one is not simple or the allowance, which is not 0, runs
 * out. `dead` stands in for what is in hand, and `batch` may be NULL. Returns the allowance left.
 */
static ARC_ALWAYS_INLINE size_t arc_destroy_simple(arc_header *header, arc_dead_list *dead,
                                                   size_t allowance, arc_batch *batch)
{
    uintptr_t descriptor = header->descriptor;
    const arc_field *fields = arc_simple_fields(header);
    arc_chain freed = {.last = (arc_free_block *)header};
    for (;;) {
        arc_simple_unlink(dead, header, fields, batch);
        arc_chain_add(&freed, (arc_free_block *)header);
        header = dead->first;
        if ((allowance != SIZE_MAX && --allowance == 0) || !header ||
            ARC_UNLIKELY(arc_word_peek(header) & ARC_DEAD_WAS_WEAK))
            break;
        /* This object and the last existed at once, so an equal descriptor means an equal type. */
        if (ARC_UNLIKELY(header->descriptor != descriptor)) {
            if (!arc_is_simple(header, 0))
                break;
            descriptor = header->descriptor;
            fields = arc_simple_fields(header);
        }
        arc_dead_unlink_newest(dead);
        if (ARC_UNLIKELY(!arc_share_page(header, freed.last))) {
            arc_objects_free_in_page(arc_self.record, freed);
            freed = (arc_chain){.last = (arc_free_block *)header};
        }
    }
    arc_objects_free_in_page(arc_self.record, freed);
    return allowance;
}

#endif
