#include "object/block.h"
#include "platform/fail.h"
#include "queue/release.h"
#include "thread/inspect.h"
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

static ARC_ALWAYS_INLINE arc_value *fill(struct vector *vector, void *x, void *y, void *z)
{
    *vector = (struct vector){{x, y, z}};
    arc_retain_any(x);
    arc_retain_any(y);
    arc_retain_any(z);
    return (arc_value *)vector;
}

static ARC_NOINLINE arc_value *make_slowly(void *x, void *y, void *z, const void *site)
{
    void *const components[AXES] = {x, y, z};
    for (size_t axis = 0; axis < AXES && arc_inspecting(); axis++)
        arc_on_call("arc_new_vector3", site, components[axis], ARC_USE_KEEP);
    if (!x || !y || !z)
        return arc_fail_null(EINVAL);
    struct vector *vector = arc_object_make(&vector_type.type, sizeof *vector, ARC_TAG_TRACED);
    return vector ? fill(vector, x, y, z) : NULL;
}

arc_value *arc_new_vector3(void *x, void *y, void *z)
{
    struct vector *vector = NULL;
    if (ARC_LIKELY(x) && ARC_LIKELY(y) && ARC_LIKELY(z))
        vector = arc_object_try_make(&vector_type.type, sizeof *vector, ARC_TAG_TRACED);
    return ARC_LIKELY(vector) ? fill(vector, x, y, z)
                              : make_slowly(x, y, z, __builtin_return_address(0));
}

void *arc_vector3_peek(const arc_value *vector, size_t axis)
{
    ARC_INSPECT(vector, ARC_USE_LOOK);
    if (!arc_has_type(vector, &vector_type))
        return arc_fail_null(EINVAL);
    if (axis >= AXES)
        return arc_fail_null(ERANGE);
    return ((const struct vector *)vector)->components[axis];
}
