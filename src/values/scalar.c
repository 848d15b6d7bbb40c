/* Kinds, booleans and numbers. */
#include "debug/debug.h"
#include "object/block.h"
#include "platform/fail.h"
#include "values/value.h"

static const arc_builtin_type float_type = {
    .type = {.name = "float", .size = sizeof(double), .flags = ARC_TYPE_BUILTIN},
    .kind = ARC_KIND_FLOAT,
};

arc_kind arc_kind_of(const void *object)
{
    ARC_ENTER(.reads = {object});
    const arc_type *type = arc_type_of_any(object);
    if (!type)
        return ARC_KIND_NONE;
    return type->flags & ARC_TYPE_BUILTIN ? ((const arc_builtin_type *)type)->kind
                                          : ARC_KIND_OBJECT;
}

static arc_value *unboxed(enum arc_unboxed tag, uint32_t payload)
{
    return (arc_value *)((uintptr_t)payload << 32 | (uintptr_t)tag);
}

static int32_t unboxed_payload(const arc_value *value)
{
    return (int32_t)((uintptr_t)value >> 32);
}

arc_value *arc_bool(bool value)
{
    return unboxed(ARC_UNBOXED_BOOL, value);
}

arc_value *arc_int32(int32_t value)
{
    return unboxed(ARC_UNBOXED_INTEGER, (uint32_t)value);
}

arc_value *arc_new_integer(int64_t value)
{
    ARC_ENTER();
    int64_t *box = arc_object_make(&arc_integer_type.type, sizeof *box, 0);
    if (box)
        *box = value;
    return (arc_value *)box;
}

arc_value *arc_new_float(double value)
{
    ARC_ENTER();
    double *box = arc_object_make(&float_type.type, sizeof *box, 0);
    if (box)
        *box = value;
    return (arc_value *)box;
}

bool arc_as_bool(const arc_value *value)
{
    ARC_ENTER(.reads = {value});
    if (arc_type_of_any(value) != &arc_bool_type.type)
        return arc_fail(EINVAL);
    return unboxed_payload(value) != 0;
}

int64_t arc_as_integer(const arc_value *value)
{
    ARC_ENTER(.reads = {value});
    if (arc_type_of_any(value) != &arc_integer_type.type)
        return arc_fail(EINVAL);
    return arc_is_counted(value) ? *(const int64_t *)value : unboxed_payload(value);
}

double arc_as_float(const arc_value *value)
{
    ARC_ENTER(.reads = {value});
    if (!arc_has_type(value, &float_type))
        return arc_fail(EINVAL);
    return *(const double *)value;
}
