/*
 * Destroying simple objects: those in a page, of their type's size, with no destructor and no weak
 * reference. Most objects are, and one loop takes many of them with its state in registers. It does
 * what queue/destroy.c would, in the same order.
 *
 * The loop is compiled twice. In a light frame it stops at any object that has cells, so it parks
 * nothing. In a full frame it also takes single cells, and minds the allowance and the batch.
 *
 * While it runs, the thread's own list of the dead is stale. Nothing else can look at that: the
 * loop runs no user's code and passes no cancellation point. An object's word may still show a
 * count of one while its links are released, but then it has no flag that would let anyone trust
 * it.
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

/*
 * The fields of the object being destroyed, each a single link. They serve the next object too if
 * it has the same descriptor: the two existed at once, so the type has not changed between them.
 */
typedef struct arc_shape {
    uintptr_t descriptor;
    const arc_field *first;
    const arc_field *end;
} arc_shape;

/* False if the loop cannot take the simple object's fields. */
static ARC_ALWAYS_INLINE bool arc_shape_learn(arc_shape *shape, const arc_header *header,
                                              bool full_frame)
{
    const arc_field *first = arc_header_type(header)->fields;
    const arc_field *field = first;
    if (first) {
        while (field->count == 1 &&
               (full_frame ? field->kind != ARC_FIELD_END : field->kind == ARC_FIELD_REF))
            field++;
        if (ARC_UNLIKELY(field->kind != ARC_FIELD_END))
            return false;
    }
    *shape = (arc_shape){header->descriptor, first, field};
    return true;
}

static ARC_ALWAYS_INLINE void arc_simple_release(arc_dead_list *dead, void *target,
                                                 arc_batch *batch)
{
    arc_header *header = arc_header_of(target);
    if (ARC_SOMETIMES(batch) && arc_unlink_into_batch(batch, target))
        return;
    if (ARC_SOMETIMES(arc_count_is_sole(header)))
        arc_dead_link(dead, header, 0);
    else if (ARC_UNLIKELY(arc_count_decrement(header, 1)))
        arc_dead_link(dead, header, arc_dead_weak_bit(header));
}

static ARC_ALWAYS_INLINE void arc_simple_unlink(arc_dead_list *dead, const arc_header *header,
                                                arc_shape shape, bool full_frame)
{
    for (const arc_field *field = shape.first; field != shape.end; field++) {
        arc_link_run link = {full_frame ? field->kind : ARC_FIELD_REF,
                             (char *)arc_object_of(header) + field->offset, 1};
        void *target = arc_link_target(&link, 0);
        if (!arc_is_counted(target))
            continue;
        if (ARC_LIKELY(link.kind == ARC_FIELD_REF) || arc_no_reader_is_listed()) {
            arc_simple_release(dead, target, full_frame ? arc_self.quick_batch : NULL);
        } else {
            arc_self.dead = *dead;
            arc_unlink_borrowable(target);
            *dead = arc_self.dead;
        }
    }
}

/*
 * Destroys `header`, which is simple, has that shape and is on no list; then the newest of `dead`,
 * and so on, until one takes more or the allowance, which is not 0, runs out. `dead` stands in for
 * what is in hand. The thread needs a record. Returns what is left of the allowance.
 */
static ARC_ALWAYS_INLINE size_t arc_destroy_simple(arc_header *header, arc_shape shape,
                                                   arc_dead_list *dead, size_t allowance,
                                                   bool full_frame)
{
    arc_chain freed = {.last = (arc_free_block *)header};
    for (;;) {
        arc_simple_unlink(dead, header, shape, full_frame);
        arc_chain_add(&freed, (arc_free_block *)header);
        header = dead->first;
        if ((full_frame && --allowance == 0) || !header ||
            ARC_UNLIKELY(arc_word_peek(header) & ARC_DEAD_WAS_WEAK))
            break;
        if (ARC_UNLIKELY(header->descriptor != shape.descriptor) &&
            !(arc_is_simple(header, 0) && arc_shape_learn(&shape, header, full_frame)))
            break;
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
