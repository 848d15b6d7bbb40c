/*
 * The control block, which stands between weak references and their target.
 *
 *     arc_weak --owns--> control block --points at--> target
 *                              ^
 *     side table[target] --owns+
 *
 * An arc_weak is a slot that holds a control block, which outlives the target and is small. A load
 * protects the control block, then the target, and increments the target's count unless it is dead.
 *
 * The second hazard is what makes it safe to look at that count. When the target has been
 * destroyed, the control block's pointer is cleared, and the target's memory is given one last
 * reference, which is released through the queue like anything displaced from a slot. So a load
 * that found the pointer holds the memory back, and one that comes later finds no pointer.
 *
 * The memory is freed at once instead when no load can have found the pointer:
 *
 * - Only the table owns the control block, and the target never had another. A load holds back an
 *   arc_weak's reference for as long as it uses the block. A new reference needs either a live
 *   target, or an arc_weak's reference that a copy holds back in the same way.
 * - After the clearing, no other thread is listed as a reader. One that lists itself later fences
 *   before it reads the pointer again. This thread is not between the two steps of a load.
 */
#ifndef ARC_WEAK_CONTROL_H
#define ARC_WEAK_CONTROL_H

#include "object/side_table.h"

/* NULL once the target is gone. */
static inline void *arc_control_target(const arc_control *control)
{
    /* Acquire: pairs with clear_target(). Sequentially consistent, like reading any cell. */
    uintptr_t target = ~atomic_load_explicit(&control->target, memory_order_seq_cst);
    return target & ARC_CONTROL_CLEARED ? NULL : (void *)(target & ~(uintptr_t)ARC_CONTROL_FLAGS);
}

/* The control block of a borrowed, counted object, made if need be, retained; NULL with ENOMEM. */
arc_control *arc_control_retain(void *object);

/* Whether the object has no weak reference and, at the same moment, exactly this count. */
bool arc_has_only_strong_references(const void *object, size_t count);

/* For the collector: makes the object's weak references so far read NULL. */
void arc_control_clear(const void *object);

#endif
