/* Arrays. Each call takes effect in one atomic step on one cell; see object/sequence.h. */
#include "debug/debug.h"
#include "platform/fail.h"
#include "platform/prefetch.h"
#include "slot/cell.h"
#include "slot/stack.h"
#include "values/value.h"

static const arc_builtin_type array_type = {
    .type = {.name = "array", .flags = ARC_TYPE_BUILTIN | ARC_TYPE_SEQUENCE},
    .kind = ARC_KIND_ARRAY,
    .list_contents = arc_sequence_list_contents,
};

arc_value *arc_new_array(size_t size)
{
    ARC_ENTER();
    return (arc_value *)arc_sequence_make(&array_type.type, size);
}

/* NULL with errno set. The cell may yet turn out to be absent. */
static ARC_ALWAYS_INLINE arc_cell *element(const arc_value *array, size_t index)
{
    if (ARC_UNLIKELY(!arc_has_type(array, &array_type)))
        return arc_fail_null(EINVAL);
    arc_cell *cell = arc_sequence_cell((const arc_sequence *)array, index);
    return ARC_LIKELY(cell) ? cell : arc_fail_null(ERANGE);
}

static inline void *unless_absent(void *object)
{
    return ARC_UNLIKELY(object == ARC_ABSENT) ? arc_fail_null(ERANGE) : object;
}

/* Returns what the cell held. If that is ARC_ABSENT, it still does. */
static inline void *swap_unless_absent(arc_cell *cell, void *object)
{
    /* Or the read would fetch the line to share it, and the exchange would fetch it again. */
    arc_prefetch_to_write(cell);
    void *old = arc_cell_read(cell);
    while (old != ARC_ABSENT && !arc_cell_replace(cell, &old, object))
        continue;
    return old;
}

size_t arc_array_size(const arc_value *array)
{
    ARC_ENTER(.reads = {array});
    if (!arc_has_type(array, &array_type))
        return arc_fail(EINVAL);
    return arc_stack_size((const arc_sequence *)array);
}

void *arc_array_get(const arc_value *array, size_t index)
{
    ARC_ENTER(.reads = {array});
    const arc_cell *cell = element(array, index);
    return cell ? unless_absent(arc_cell_load(cell)) : NULL;
}

static ARC_NOINLINE void *borrow_slowly(const arc_value *array, size_t index, arc_guard *guard)
{
    const arc_cell *cell = guard ? element(array, index) : NULL;
    if (!cell)
        return guard ? NULL : arc_fail_null(EINVAL);
    void *object = arc_cell_read_untold(cell);
    if (arc_cell_try_borrow(cell, object, guard))
        return object;
    return unless_absent(arc_cell_borrow_slowly(cell, guard));
}

void *arc_array_borrow(const arc_value *array, size_t index, arc_guard *guard)
{
    const arc_sequence *sequence = (const arc_sequence *)array;
    if (!arc_debugging() && arc_has_type(array, &array_type) &&
        ARC_LIKELY(index < sequence->inline_count) && ARC_LIKELY(guard)) {
        const arc_cell *cell = &sequence->inline_cells[index];
        void *object = arc_cell_read_untold(cell);
        if (ARC_LIKELY(arc_cell_try_borrow(cell, object, guard)))
            return object;
    }
    ARC_ENTER(.reads = {array});
    return borrow_slowly(array, index, guard);
}

/* Returns what it displaced; or ARC_ABSENT with errno set, having released the object. */
static ARC_ALWAYS_INLINE void *put(arc_value *array, size_t index, void *object)
{
    arc_cell *cell = object ? element(array, index) : arc_fail_null(EINVAL);
    void *old = cell ? swap_unless_absent(cell, object) : ARC_ABSENT;
    if (ARC_UNLIKELY(old == ARC_ABSENT)) {
        if (cell)
            errno = ERANGE;
        arc_release_reference(object);
    }
    return old;
}

static inline bool set(arc_value *array, size_t index, void *object)
{
    /* Before the old element goes, since it may be this very object. */
    arc_retain_reference(object);
    void *old = put(array, index, object);
    if (old != ARC_ABSENT)
        arc_finish_store(object, old);
    return old != ARC_ABSENT;
}

bool arc_array_set(arc_value *array, size_t index, void *object)
{
    ARC_ENTER(.reads = {array}, .retains = {object});
    return set(array, index, object);
}

bool arc_array_give(arc_value *array, size_t index, void *object)
{
    ARC_ENTER(.reads = {array}, .consumes = object);
    /* Marking it must wait until the store has succeeded, and then still needs a reference. */
    if (ARC_UNLIKELY(arc_is_new_candidate(object))) {
        bool stored = set(array, index, object);
        arc_release_reference(object);
        return stored;
    }
    void *old = put(array, index, object);
    if (old != ARC_ABSENT)
        arc_after_store(old);
    return old != ARC_ABSENT;
}

void *arc_array_take(arc_value *array, size_t index)
{
    ARC_ENTER(.reads = {array});
    arc_cell *cell = element(array, index);
    if (!cell)
        return NULL;
    void *old = swap_unless_absent(cell, NULL);
    if (old == ARC_ABSENT)
        return arc_fail_null(ERANGE);
    return arc_hand_over(NULL, old);
}

bool arc_array_compare_exchange(arc_value *array, size_t index, const void *expected, void *desired)
{
    ARC_ENTER(.reads = {array}, .retains = {desired});
    arc_cell *cell = element(array, index);
    if (!cell)
        return false;
    void *found = arc_cell_compare_exchange(cell, expected, desired);
    return found == expected || arc_fail(found == ARC_ABSENT ? ERANGE : EAGAIN);
}

bool arc_array_push(arc_value *array, void *object)
{
    ARC_ENTER(.reads = {array}, .retains = {object});
    if (ARC_UNLIKELY(!object || !arc_has_type(array, &array_type)))
        return arc_fail(EINVAL);
    return arc_stack_push_borrowed((arc_sequence *)array, object);
}

void *arc_array_pop(arc_value *array)
{
    ARC_ENTER(.reads = {array});
    if (!arc_has_type(array, &array_type))
        return arc_fail_null(EINVAL);
    void *last;
    if (arc_stack_pop((arc_sequence *)array, &last, 1) == 0)
        return arc_fail_null(ERANGE);
    return arc_hand_over(NULL, last);
}
