#include "object/block.h"

#include "debug/debug.h"
#include "heap/allocator.h"
#include "object/candidates.h"
#include "object/type.h"

#include <errno.h>

/* A type may go before its objects' memory, so retiring one puts these in place of its type. */
enum retired_descriptor {
    ALIGN_SHIFT = 3,
    SIZE_SHIFT = 9
};

#define LARGEST_ALLOCATION (SIZE_MAX >> SIZE_SHIFT)

atomic_size_t arc_live_without_record;

void arc_live_add(size_t amount)
{
    if (arc_self.record)
        arc_owner_add(&arc_self.record->live, amount);
    else
        atomic_fetch_add_explicit(&arc_live_without_record, amount, memory_order_relaxed);
}

static size_t allocation_align(const arc_type *type)
{
    return type->align > ARC_BLOCK_ALIGN ? type->align : ARC_BLOCK_ALIGN;
}

static size_t payload_offset(size_t align, uintptr_t tags)
{
    return arc_overhead(tags) > align ? arc_overhead(tags) : align;
}

/* A pointer to an empty payload must still point into its block, for a leak checker's sake. */
static size_t allocation_size(size_t offset, size_t size)
{
    return offset + (size > 0 ? size : 1);
}

static bool register_unpaged(const arc_header *header)
{
    bool traced = header->descriptor & ARC_TAG_TRACED;
    if (traced && !arc_unpaged_register(header))
        return false;
    const arc_type *type = arc_header_type(header);
    const char *name = type->flags & ARC_TYPE_HIDDEN ? NULL : arc_type_name(type);
    arc_contents_lister *list_contents =
        type->flags & ARC_TYPE_BUILTIN ? ((const arc_builtin_type *)type)->list_contents : NULL;
    if (!arc_debugging() ||
        arc_debug_made(arc_object_of(header), name, arc_payload_size(header), list_contents))
        return true;
    if (traced)
        arc_unpaged_unregister(header);
    return false;
}

static void *make_unpaged(const arc_type *type, size_t size, uintptr_t tags)
{
    size_t offset = payload_offset(allocation_align(type), tags);
    if (offset > LARGEST_ALLOCATION || size > LARGEST_ALLOCATION - offset) {
        errno = ENOMEM;
        return NULL;
    }
    size_t total = allocation_size(offset, size);
    char *start = type->flags & ARC_TYPE_UNZEROED
                      ? arc_allocate(total, allocation_align(type))
                      : arc_allocate_zeroed(total, allocation_align(type));
    if (!start)
        return NULL;
    arc_header *header = arc_header_of(start + offset);
    void *object = arc_object_init(header, type, size, tags | ARC_TAG_UNPAGED);
    if (!register_unpaged(header)) {
        arc_deallocate(start, total, allocation_align(type));
        return NULL;
    }
    arc_live_add(1);
    return object;
}

void *arc_object_make_slowly(const arc_type *type, size_t size, uintptr_t tags,
                             uintptr_t unpaged_tags)
{
    arc_record *record = arc_thread_record();
    if (arc_allocator_uses_pages() && record && arc_fits_page(type, size, tags) &&
        arc_heap_refill(record, arc_size_class(size + arc_overhead(tags))))
        return arc_object_make_in_page(record, type, size, tags);
    /* Also when no region can be mapped: malloc may still have room. */
    return make_unpaged(type, size, tags | unpaged_tags);
}

void arc_object_retire(arc_header *header)
{
    const arc_type *type = arc_header_type(header);
    if (!(type->flags & ARC_TYPE_HIDDEN))
        arc_live_add(SIZE_MAX);
    if (!(header->descriptor & ARC_TAG_UNPAGED))
        return;
    if (header->descriptor & ARC_TAG_TRACED)
        arc_unpaged_unregister(header);
    uintptr_t align_bits = (uintptr_t)__builtin_ctzll(allocation_align(type));
    header->descriptor = arc_payload_size(header) << SIZE_SHIFT | align_bits << ALIGN_SHIFT |
                         (header->descriptor & ARC_TAGS);
}

static void free_unpaged(const arc_header *header)
{
    size_t align = (size_t)1 << (header->descriptor % (1 << SIZE_SHIFT) >> ALIGN_SHIFT);
    size_t offset = payload_offset(align, header->descriptor);
    size_t size = allocation_size(offset, header->descriptor >> SIZE_SHIFT);
    char *object = arc_object_of(header);
    if (arc_debugging())
        arc_debug_free(object, object - offset, size, align);
    else
        arc_deallocate(object - offset, size, align);
}

void arc_block_free(arc_header *header)
{
    if (header->descriptor & ARC_TAG_UNPAGED) {
        free_unpaged(header);
        return;
    }
    arc_chain chain = arc_chain_of(header);
    if (arc_self.record)
        arc_heap_free(&arc_self.record->heap, chain);
    else
        arc_page_return(arc_page_of(header), chain.first, chain.last, chain.count);
}
