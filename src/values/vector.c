#include "debug/debug.h"
#include "object/block.h"
#include "platform/fail.h"
#include "release/release.h"
#include "values/value.h"

enum {
    AXES = 3
};

struct vector {
    void *components[AXES];
};

static const arc_field vector_fields[] = {
    ARC_REF(struct vector, components[0]),
    ARC_REF(struct vector, components[1]),
    ARC_REF(struct vector, components[2]),
    ARC_FIELDS_END,
};

static const arc_builtin_type vector_type = {
    .type = {.name = "vector3",
             .size = sizeof(struct vector),
             .fields = vector_fields,
             .flags = ARC_TYPE_BUILTIN},
    .kind = ARC_KIND_VECTOR3,
};

arc_value *arc_new_vector3(void *x, void *y, void *z)
{
    ARC_ENTER(.retains = {x, y, z});
    if (ARC_UNLIKELY(!x || !y || !z))
        return arc_fail_null(EINVAL);
    struct vector *vector = arc_object_make(&vector_type.type, sizeof *vector, ARC_TAG_TRACED);
    if (ARC_UNLIKELY(!vector))
        return NULL;
    *vector = (struct vector){{x, y, z}};
    arc_retain_reference(x);
    arc_retain_reference(y);
    arc_retain_reference(z);
    return (arc_value *)vector;
}

void *arc_vector3_peek(const arc_value *vector, size_t axis)
{
    ARC_ENTER(.reads = {vector});
    if (!arc_has_type(vector, &vector_type))
        return arc_fail_null(EINVAL);
    if (axis >= AXES)
        return arc_fail_null(ERANGE);
    return ((const struct vector *)vector)->components[axis];
}
