/* A full buffer ends every step, so it bounds the time, but for a map's search for its next key. */
#include "debug/debug.h"
#include "map/walk.h"
#include "platform/escape.h"
#include "platform/fail.h"
#include "release/release.h"
#include "slot/cell.h"
#include "values/value.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_DEPTH = 64,
    NUMBER_SIZE = 48
};

static const char ellipsis[] = "...";

typedef struct formatter {
    char *buffer;
    size_t room; /* not counting the terminator */
    size_t length;
    size_t safe_cut; /* the last break between pieces that leaves room for the ellipsis */
    bool full;
    size_t depth;
    const void *path[MAX_DEPTH];
} formatter;

/* Writes a piece whole or not at all, so that no number, escape or character is cut in two. */
static void put(formatter *out, const char *piece)
{
    size_t length = strlen(piece);
    out->full |= length > out->room - out->length;
    if (out->full)
        return;
    memcpy(out->buffer + out->length, piece, length);
    out->length += length;
    if (out->room - out->length >= strlen(ellipsis))
        out->safe_cut = out->length;
}

static void put_escaped(formatter *out, const char *bytes, size_t length)
{
    for (size_t done = 0; done < length && !out->full;) {
        arc_glyph glyph = arc_escape_first(bytes + done, length - done);
        put(out, glyph.text);
        done += glyph.consumed;
    }
}

static ARC_NOINLINE void put_integer(formatter *out, int64_t value)
{
    char text[NUMBER_SIZE];
    (void)snprintf(text, sizeof text, "%" PRId64, value);
    put(out, text);
}

static ARC_NOINLINE void put_float(formatter *out, double value)
{
    char text[NUMBER_SIZE];
    for (int digits = 15; digits <= 17; digits++) {
        (void)snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    /* Both calls above use the locale's decimal point, which can be any several bytes. */
    char *point = text + strspn(text, "-0123456789");
    if (*point == '\0') {
        memcpy(point, ".0", sizeof ".0");
    } else if (isfinite(value) && *point != 'e') {
        const char *fraction = point + strcspn(point, "0123456789");
        memmove(point + 1, fraction, strlen(fraction) + 1);
        *point = '.';
    }
    put(out, text);
}

static bool enter(formatter *out, const void *container)
{
    bool allowed = out->depth < MAX_DEPTH;
    for (size_t i = 0; allowed && i < out->depth; i++)
        allowed = out->path[i] != container;
    if (allowed)
        out->path[out->depth++] = container;
    else
        put(out, ellipsis);
    return allowed;
}

/* Retained; ARC_ABSENT past the end. */
static void *load_member(const arc_value *container, size_t index)
{
    if (arc_kind_of(container) == ARC_KIND_VECTOR3)
        return index < 3 ? arc_retain(arc_vector3_peek(container, index)) : ARC_ABSENT;
    const arc_cell *cell = arc_sequence_cell((const arc_sequence *)container, index);
    return cell ? arc_cell_load(cell) : ARC_ABSENT;
}

static void put_value(formatter *out, const arc_value *value);

/* NOLINTNEXTLINE(misc-no-recursion): no deeper than MAX_DEPTH */
static void put_members(formatter *out, const arc_value *container, const char *open,
                        const char *close)
{
    if (!enter(out, container))
        return;
    put(out, open);
    void *member;
    for (size_t i = 0; !out->full && (member = load_member(container, i)) != ARC_ABSENT; i++) {
        if (i > 0)
            put(out, ", ");
        put_value(out, member);
        arc_release_within(member, ARC_BUILTINS_ONLY);
    }
    put(out, close);
    out->depth--;
}

static void put_between(formatter *out, const char *open, const char *bytes, size_t length,
                        const char *close)
{
    put(out, open);
    put_escaped(out, bytes, length);
    put(out, close);
}

/* NOLINTNEXTLINE(misc-no-recursion): no deeper than MAX_DEPTH */
static void put_entries(formatter *out, const arc_map *map)
{
    if (!enter(out, map))
        return;
    put(out, "{");
    const char *before_key = "\"";
    arc_map_walk walk = {.map = map};
    while (!out->full && arc_map_walk_next(&walk)) {
        void *member = arc_cell_load(&walk.entry->value);
        if (!member)
            continue;
        put_between(out, before_key, walk.key.bytes, walk.key.length, "\": ");
        before_key = ", \"";
        put_value(out, member);
        arc_release_within(member, ARC_BUILTINS_ONLY);
    }
    arc_map_walk_end(&walk);
    put(out, "}");
    out->depth--;
}

/* NOLINTNEXTLINE(misc-no-recursion): no deeper than MAX_DEPTH */
static void put_value(formatter *out, const arc_value *value)
{
    switch (arc_kind_of(value)) {
    case ARC_KIND_NONE:
        put(out, "null");
        break;
    case ARC_KIND_OBJECT: {
        const arc_type *type = arc_type_of(value);
        if (type->flags & ARC_TYPE_MAP)
            put_entries(out, (const arc_map *)value);
        else
            put_between(out, "<", arc_type_name(type), strlen(arc_type_name(type)), ">");
        break;
    }
    case ARC_KIND_BOOL:
        put(out, arc_as_bool(value) ? "true" : "false");
        break;
    case ARC_KIND_INTEGER:
        put_integer(out, arc_as_integer(value));
        break;
    case ARC_KIND_FLOAT:
        put_float(out, arc_as_float(value));
        break;
    case ARC_KIND_STRING:
        put_between(out, "\"", arc_as_string(value), arc_string_length(value), "\"");
        break;
    case ARC_KIND_VECTOR3:
        put_members(out, value, "(", ")");
        break;
    case ARC_KIND_ARRAY:
        put_members(out, value, "[", "]");
        break;
    }
}

size_t arc_format(char *buffer, size_t size, const void *object)
{
    ARC_ENTER(.reads = {object});
    if (size == 0 || !buffer)
        return arc_fail(size == 0 ? ERANGE : EINVAL);
    int saved_errno = errno;
    formatter out = {.buffer = buffer, .room = size - 1};
    put_value(&out, object);
    if (out.full) {
        size_t dots = out.room < strlen(ellipsis) ? out.room : strlen(ellipsis);
        memcpy(buffer + out.safe_cut, ellipsis, dots);
        out.length = out.safe_cut + dots;
    }
    buffer[out.length] = '\0';
    errno = out.full ? ERANGE : saved_errno;
    return out.length;
}
