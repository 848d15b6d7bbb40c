/*
 * Pushes and pops exclude each other with a lock that no other call takes. Each takes effect in one
 * write to one cell, which turns it from ARC_ABSENT or to it; so the cells that are present always
 * form a prefix, and get, set and take, which judge by the mark alone, fit in one order with them.
 *
 * To a reader without the lock, `pushes` and `pops` are only a hint of where to start. It walks
 * from there until it has seen cell n absent and cell n - 1 present. So the size was at most n at
 * one moment and at least n at another; it moves by one at a time, so in between it was n.
 */
#include "slot/stack.h"

#include "platform/lock.h"
#include "slot/cell.h"

bool arc_stack_push(arc_sequence *sequence, void *object)
{
    arc_lock_id lock = arc_lock_of(sequence);
    size_t size;
    arc_cell *cell;
    do {
        arc_lock(lock);
        size = arc_sequence_quiet_size(sequence);
        size_t room;
        cell = arc_sequence_run(sequence, size, &room);
        if (ARC_LIKELY(cell)) {
            (void)arc_cell_swap(cell, object);
            arc_owner_add(&sequence->pushes, 1);
        }
        arc_unlock(lock);
    } while (ARC_UNLIKELY(!cell) && arc_sequence_grow(sequence, size));
    return cell != NULL;
}

bool arc_stack_push_borrowed(arc_sequence *sequence, void *object)
{
    arc_retain_reference(object);
    if (ARC_UNLIKELY(!arc_stack_push(sequence, object))) {
        arc_release_within(object, ARC_BUILTINS_ONLY);
        return false;
    }
    if (ARC_UNLIKELY(arc_is_new_candidate(object)))
        arc_mark_after_store(object, NULL);
    return true;
}

size_t arc_stack_pop(arc_sequence *sequence, void **displaced, size_t limit)
{
    arc_lock(arc_lock_of(sequence));
    size_t count = 0;
    for (size_t size = arc_sequence_quiet_size(sequence); size > 0 && count < limit; count++) {
        displaced[count] = arc_cell_swap(arc_sequence_cell(sequence, --size), ARC_ABSENT);
        arc_owner_add(&sequence->pops, 1);
    }
    arc_unlock(arc_lock_of(sequence));
    return count;
}

static bool is_present(const arc_sequence *sequence, size_t index)
{
    const arc_cell *cell = arc_sequence_cell(sequence, index);
    return cell && arc_cell_read(cell) != ARC_ABSENT;
}

size_t arc_stack_size(const arc_sequence *sequence)
{
    size_t pushes = atomic_load_explicit(&sequence->pushes, memory_order_relaxed);
    size_t pops = atomic_load_explicit(&sequence->pops, memory_order_relaxed);
    size_t size = pushes > pops ? pushes - pops : 0;
    while (is_present(sequence, size))
        size++;
    while (size > 0 && !is_present(sequence, size - 1))
        size--;
    return size;
}
