/* Making objects, and asking what they are. */
#include "debug/debug.h"
#include "object/block.h"
#include "object/type.h"
#include "object/type_cache.h"
#include "object/urgency.h"
#include "platform/fail.h"

static ARC_NOINLINE void *check_and_make(const arc_type *type, size_t size, uintptr_t tags)
{
    if (ARC_UNLIKELY(!arc_type_is_well_formed(type) || size < type->size))
        return arc_fail_null(EINVAL);
    arc_layout layout = type->fields ? arc_type_layout(type) : ARC_LAYOUT_LEAF;
    if (layout == ARC_LAYOUT_MALFORMED)
        return arc_fail_null(EINVAL);
    if (type->flags & ARC_TYPE_PROMPT)
        arc_note_urgent_object();
    void *object =
        arc_object_make(type, size, layout == ARC_LAYOUT_TRACED ? tags | ARC_TAG_TRACED : tags);
    return type->fields && !tags ? arc_type_cache_add(object) : object;
}

void *arc_new(const arc_type *type)
{
    void *object = NULL;
    if (ARC_LIKELY(type) && type->fields)
        object = arc_type_cache_try_make(type);
    else if (arc_type_is_well_formed(type) && ARC_LIKELY(!(type->flags & ARC_TYPE_PROMPT)))
        object = arc_object_try_make(type, type->size, 0);
    if (ARC_LIKELY(object))
        return object;
    ARC_ENTER();
    return check_and_make(type, type ? type->size : 0, 0);
}

void *arc_new_sized(const arc_type *type, size_t size)
{
    ARC_ENTER();
    return check_and_make(type, size, ARC_TAG_SIZED);
}

void *arc_alloc(size_t size, void (*destroy)(void *))
{
    ARC_ENTER();
    void *object = arc_object_make(&arc_untyped_type.type, size, ARC_TAG_SIZED);
    if (object)
        arc_extent_of(arc_header_of(object))->destroy = destroy;
    return object;
}

const arc_type *arc_type_of(const void *object)
{
    ARC_ENTER(.reads = {object});
    return object ? arc_type_of_any(object) : arc_fail_null(EINVAL);
}

size_t arc_size_of(const void *object)
{
    ARC_ENTER(.reads = {object});
    if (!object)
        return arc_fail(EINVAL);
    return arc_is_counted(object) && !arc_is_destroyed(object)
               ? arc_payload_size(arc_header_of(object))
               : 0;
}
