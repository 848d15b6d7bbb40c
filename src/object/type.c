#include "object/type.h"

const arc_builtin_type arc_untyped_type = {
    .type = {.name = "memory", .flags = ARC_TYPE_BUILTIN | ARC_TYPE_CALLS_USER},
    .kind = ARC_KIND_OBJECT,
};

const arc_builtin_type arc_destroyed_type = {
    .type = {.name = "destroyed", .flags = ARC_TYPE_BUILTIN},
    .kind = ARC_KIND_OBJECT,
};

const arc_builtin_type arc_bool_type = {
    .type = {.name = "bool", .flags = ARC_TYPE_BUILTIN},
    .kind = ARC_KIND_BOOL,
};

const arc_builtin_type arc_integer_type = {
    .type = {.name = "integer", .size = sizeof(int64_t), .flags = ARC_TYPE_BUILTIN},
    .kind = ARC_KIND_INTEGER,
};

static bool field_fits(const arc_field *field, size_t size)
{
    if (field->offset % sizeof(void *) != 0 || field->offset > size)
        return false;
    if (field->kind == ARC_FIELD_SLOT_TAIL)
        return field->count == 0;
    return field->kind <= ARC_FIELD_WEAK && field->count > 0 &&
           field->count <= (size - field->offset) / sizeof(void *);
}

static size_t field_end(const arc_field *field)
{
    return field->kind == ARC_FIELD_SLOT_TAIL ? SIZE_MAX
                                              : field->offset + field->count * sizeof(void *);
}

static bool overlaps_earlier_field(const arc_field *first, const arc_field *field)
{
    for (const arc_field *other = first; other != field; other++) {
        if (other->offset < field_end(field) && field->offset < field_end(other))
            return true;
    }
    return false;
}

arc_layout arc_type_layout(const arc_type *type)
{
    size_t furthest_end = 0;
    bool holds_strong_references = false;
    for (const arc_field *field = type->fields; field->kind != ARC_FIELD_END; field++) {
        if (!field_fits(field, type->size))
            return ARC_LAYOUT_MALFORMED;
        /* A member that is declared twice would be released twice. */
        if (field->offset < furthest_end && overlaps_earlier_field(type->fields, field))
            return ARC_LAYOUT_MALFORMED;
        if (field_end(field) > furthest_end)
            furthest_end = field_end(field);
        holds_strong_references |= field->kind != ARC_FIELD_WEAK;
    }
    return holds_strong_references && !(type->flags & ARC_TYPE_ACYCLIC) ? ARC_LAYOUT_TRACED
                                                                        : ARC_LAYOUT_LEAF;
}
