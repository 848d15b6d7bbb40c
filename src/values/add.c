#include "debug/debug.h"
#include "platform/fail.h"
#include "release/release.h"
#include "slot/cell.h"
#include "slot/stack.h"
#include "values/string.h"

#include <string.h>

/* Shared components triple the work at each level, so this bounds time as well as stack. */
enum {
    MAX_VECTOR_DEPTH = 12
};

static bool is_number(arc_kind kind)
{
    return kind == ARC_KIND_INTEGER || kind == ARC_KIND_FLOAT;
}

static double as_double(const arc_value *number)
{
    return arc_kind_of(number) == ARC_KIND_FLOAT ? arc_as_float(number)
                                                 : (double)arc_as_integer(number);
}

static arc_value *add_integers(const arc_value *a, const arc_value *b)
{
    int64_t sum;
    if (__builtin_add_overflow(arc_as_integer(a), arc_as_integer(b), &sum))
        return arc_fail_null(EOVERFLOW);
    return arc_new_integer(sum);
}

static arc_value *join_strings(const arc_value *a, const arc_value *b)
{
    size_t first = arc_string_length(a);
    size_t second = arc_string_length(b);
    char *joined = arc_string_make(first + second);
    if (joined) {
        memcpy(joined, a, first);
        memcpy(joined + first, b, second);
    }
    return (arc_value *)joined;
}

/* Copies up to `count` elements, fewer if some are popped meanwhile, and returns how many. */
static size_t copy_elements(arc_cell *to, const arc_sequence *from, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        void *element = arc_cell_load(arc_sequence_cell(from, i));
        if (element == ARC_ABSENT)
            return i;
        if (arc_is_new_candidate(element))
            arc_mark_candidate(element);
        atomic_init(&to[i], element);
    }
    return count;
}

static arc_value *join_arrays(const arc_sequence *a, const arc_sequence *b)
{
    size_t first = arc_stack_size(a);
    size_t second = arc_stack_size(b);
    arc_sequence *joined = (arc_sequence *)arc_new_array(first + second);
    if (!joined)
        return NULL;
    size_t size = copy_elements(joined->inline_cells, a, first);
    size += copy_elements(joined->inline_cells + size, b, second);
    arc_sequence_cut(joined, size);
    return (arc_value *)joined;
}

static arc_value *add(const arc_value *a, const arc_value *b, unsigned depth);

/* NOLINTNEXTLINE(misc-no-recursion): no deeper than MAX_VECTOR_DEPTH */
static arc_value *add_vectors(const arc_value *a, const arc_value *b, unsigned depth)
{
    if (depth == MAX_VECTOR_DEPTH)
        return arc_fail_null(EOVERFLOW);
    arc_value *sums[3] = {NULL};
    for (size_t axis = 0; axis < 3 && (axis == 0 || sums[axis - 1]); axis++)
        sums[axis] = add(arc_vector3_peek(a, axis), arc_vector3_peek(b, axis), depth + 1);
    arc_value *sum = sums[2] ? arc_new_vector3(sums[0], sums[1], sums[2]) : NULL;
    for (size_t axis = 0; axis < 3; axis++)
        arc_release_within(sums[axis], ARC_BUILTINS_ONLY);
    return sum;
}

/* NOLINTNEXTLINE(misc-no-recursion): no deeper than MAX_VECTOR_DEPTH */
static arc_value *add(const arc_value *a, const arc_value *b, unsigned depth)
{
    arc_kind kind = arc_kind_of(a);
    arc_kind other = arc_kind_of(b);
    if (kind == ARC_KIND_INTEGER && other == ARC_KIND_INTEGER)
        return add_integers(a, b);
    if (is_number(kind) && is_number(other))
        return arc_new_float(as_double(a) + as_double(b));
    if (kind == ARC_KIND_STRING && other == kind)
        return join_strings(a, b);
    if (kind == ARC_KIND_VECTOR3 && other == kind)
        return add_vectors(a, b, depth);
    if (kind == ARC_KIND_ARRAY && other == kind)
        return join_arrays((const arc_sequence *)a, (const arc_sequence *)b);
    return arc_fail_null(EINVAL);
}

arc_value *arc_add(const arc_value *a, const arc_value *b)
{
    ARC_ENTER(.reads = {a, b});
    arc_self.calling_itself = true;
    arc_value *sum = add(a, b, 0);
    arc_self.calling_itself = false;
    return sum;
}
