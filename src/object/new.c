/* Making objects, and asking what they are. */
#include "object/block.h"
#include "object/type.h"
#include "object/witness.h"
#include "platform/fail.h"
#include "thread/inspect.h"

static ARC_NOINLINE void *make_with_fields(const arc_type *type, size_t size, uintptr_t tags)
{
    arc_layout layout = arc_type_layout(type);
    if (layout == ARC_LAYOUT_MALFORMED)
        return arc_fail_null(EINVAL);
    return arc_object_make(type, size, layout == ARC_LAYOUT_TRACED ? tags | ARC_TAG_TRACED : tags);
}

static ARC_NOINLINE void *check_and_make(const arc_type *type, const void *site)
{
    arc_note_call("arc_new", site);
    if (ARC_UNLIKELY(!arc_type_is_well_formed(type)))
        return arc_fail_null(EINVAL);
    if (ARC_UNLIKELY(!type->fields))
        return arc_object_make_slowly(type, type->size, 0);
    if (ARC_UNLIKELY(!arc_type_has_plain_links(type)))
        return arc_witness_appoint(make_with_fields(type, type->size, 0));
    uintptr_t tags = type->flags & ARC_TYPE_ACYCLIC ? 0 : ARC_TAG_TRACED;
    return arc_witness_appoint(arc_object_make(type, type->size, tags));
}

void *arc_new(const arc_type *type)
{
    void *object = NULL;
    if (ARC_LIKELY(type) && ARC_SOMETIMES(type->fields))
        object = arc_witness_try_make(type);
    else if (arc_type_is_well_formed(type))
        object = arc_object_try_make(type, type->size, 0);
    return ARC_LIKELY(object) ? object : check_and_make(type, __builtin_return_address(0));
}

void *arc_new_sized(const arc_type *type, size_t size)
{
    ARC_NOTE_CALL();
    if (ARC_UNLIKELY(!arc_type_is_well_formed(type) || size < type->size))
        return arc_fail_null(EINVAL);
    if (type->fields)
        return make_with_fields(type, size, ARC_TAG_SIZED);
    return arc_object_make(type, size, ARC_TAG_SIZED);
}

void *arc_alloc(size_t size, void (*destroy)(void *))
{
    ARC_NOTE_CALL();
    void *object = arc_object_make(&arc_untyped_type.type, size, ARC_TAG_SIZED);
    if (object)
        arc_extent_of(arc_header_of(object))->destroy = destroy;
    return object;
}

const arc_type *arc_type_of(const void *object)
{
    ARC_INSPECT(object, ARC_USE_LOOK);
    return object ? arc_type_of_any(object) : arc_fail_null(EINVAL);
}

size_t arc_size_of(const void *object)
{
    ARC_INSPECT(object, ARC_USE_LOOK);
    if (!object)
        return arc_fail(EINVAL);
    return arc_is_counted(object) ? arc_payload_size(arc_header_of(object)) : 0;
}
