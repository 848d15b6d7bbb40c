#include "values/string.h"

#include "debug/debug.h"
#include "object/block.h"
#include "platform/fail.h"

static const arc_builtin_type string_type = {
    .type = {.name = "string", .flags = ARC_TYPE_BUILTIN},
    .kind = ARC_KIND_STRING,
};

char *arc_string_make(size_t length)
{
    if (length == SIZE_MAX)
        return arc_fail_null(ENOMEM);
    return arc_object_make(&string_type.type, length + 1, ARC_TAG_SIZED);
}

static arc_value *copy(const char *bytes, size_t length)
{
    if (!bytes && length > 0)
        return arc_fail_null(EINVAL);
    char *string = arc_string_make(length);
    if (string && length > 0)
        memcpy(string, bytes, length);
    return (arc_value *)string;
}

arc_value *arc_new_string_n(const char *bytes, size_t length)
{
    ARC_ENTER();
    return copy(bytes, length);
}

arc_value *arc_new_string(const char *text)
{
    ARC_ENTER();
    return text ? copy(text, strlen(text)) : arc_fail_null(EINVAL);
}

const char *arc_as_string(const arc_value *value)
{
    ARC_ENTER(.reads = {value});
    return arc_kind_of(value) == ARC_KIND_STRING ? (const char *)value : arc_fail_null(EINVAL);
}

size_t arc_string_length(const arc_value *value)
{
    ARC_ENTER(.reads = {value});
    return arc_as_string(value) ? arc_payload_size(arc_header_of(value)) - 1 : 0;
}
