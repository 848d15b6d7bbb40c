/**
 * @file
 * Slots: references that threads read and replace at the same time.
 *
 * Every call here is linearizable, and only arc_slot_update() can fail. A store publishes the
 * object's contents to whoever loads it, and no stalled thread blocks a load or a borrow. A store
 * releases the reference that it displaces, so it may run destructors; queue.h says when that is
 * put off.
 */
#ifndef ARC_SLOT_H
#define ARC_SLOT_H

#include <arc/base.h>
#include <arc/inline.h>

/** Owns one reference, or none if all zero. It may live anywhere; empty it before it goes away. */
typedef struct arc_slot {
    void *opaque; /**< Private. */
} arc_slot;

/** Keeps one borrowed object alive. Idle if all zero. It belongs to one thread; never copy it. */
typedef struct arc_guard {
    void *opaque; /**< Private. */
} arc_guard;

/* clang-format off */
/** An idle guard. */
#define ARC_GUARD_INIT {NULL}
/* clang-format on */

/**
 * Reads the slot. Cannot fail.
 * @return Owned; `NULL` if the slot is empty.
 */
ARC_API void *arc_slot_load(const arc_slot *slot);

/**
 * Reads the slot without writing to memory that other threads use. Cannot fail.
 *
 * A guard that is in use protects the new object before it lets go of the old one, so
 * `while ((n = arc_slot_borrow(&n->next, &guard)))` is a safe walk. A thread may hold any number of
 * guards; past six, a borrow costs as much as a load.
 * @return Lent until the guard ends or is used again, even if the slot's owner dies first. It may
 * be retained or stored. `NULL` if the slot is empty.
 */
ARC_API void *arc_slot_borrow(const arc_slot *slot, arc_guard *guard);

/**
 * Ends a borrow, on the thread that began it, in any order. Does nothing to an idle guard. End
 * every guard before its thread is gone: at the latest in the second round of its key destructors.
 * If the object was displaced meanwhile, the end of its last guard releases it. Cannot fail.
 */
ARC_API void arc_guard_end(arc_guard *guard);

/**
 * Ends `to`, and hands it the borrow of `from`, which becomes idle. Both belong to this thread, and
 * neither is `NULL`. Moving a guard to itself does nothing. Cannot fail.
 */
ARC_API void arc_guard_move(arc_guard *to, arc_guard *from);

/**
 * Puts a borrowed object in the slot, which takes a reference of its own. `NULL` empties it.
 * Cannot fail.
 */
ARC_API void arc_slot_store(arc_slot *slot, void *object);

/** Like arc_slot_store(), but consumes `object`. Cannot fail. */
ARC_API void arc_slot_give(arc_slot *slot, void *object);

/**
 * Stores a borrowed object. Cannot fail.
 * @return The old value, owned; `NULL` if the slot was empty.
 */
ARC_API void *arc_slot_exchange(arc_slot *slot, void *object);

/**
 * Stores `desired` if the slot holds `expected`. Both are borrowed, and either may be `NULL`.
 * Cannot fail.
 * @return Whether it stored. It never fails spuriously.
 */
ARC_API bool arc_slot_compare_exchange(arc_slot *slot, const void *expected, void *desired);

/**
 * Replaces the slot's object by `make(context, current)`. If another store comes between, that
 * result is released and `make` is called again, so it should have no other effect.
 *
 * `current` is lent for the call, and is `NULL` if the slot is empty. The result of `make` is
 * consumed. `make` runs with cancellation disabled, and must not throw or `longjmp`. Under a
 * budget, each attempt counts as one store.
 * @return `false`, with no change and `errno` as `make` left it, if `make` returned `NULL`; or with
 * `EINVAL` if `slot` or `make` is `NULL`.
 */
ARC_API bool arc_slot_update(arc_slot *slot, void *(*make)(void *context, void *current),
                             void *context);

#ifdef ARC_INLINE_CALLS
/** @cond */
extern inline __attribute__((gnu_inline)) void *arc_slot_load(const arc_slot *slot)
{
    return arc_inline_load(slot);
}

extern inline __attribute__((gnu_inline)) void *arc_slot_borrow(const arc_slot *slot,
                                                                arc_guard *guard)
{
    return arc_inline_borrow(slot, guard);
}
/** @endcond */
#endif

#ifdef __GNUC__
/** @cond */
/* The part of arc_guard_end() that is not compiled into its caller. */
ARC_API void arc_guard_end_slowly(arc_guard *guard);

#ifndef ARC_NO_INLINE
/* Ending a guard is a store and a load, and a call would cost three times that. */
extern inline __attribute__((gnu_inline)) void arc_guard_end(arc_guard *guard)
{
    const size_t *attention;
    if (!guard || !guard->opaque)
        return;
    if (__builtin_expect(((uintptr_t)guard->opaque & 1) != 0, 0)) {
        arc_guard_end_slowly(guard);
        return;
    }
    /* Release: pairs with the library's scans, so the object is freed only after our last use. */
    __atomic_store_n((void **)guard->opaque, (void *)0, __ATOMIC_RELEASE);
    /* The word after the thread's 64 bytes of hazards says whether a release is waiting for it. */
    attention = (const size_t *)(((uintptr_t)guard->opaque | 63) + 1);
    guard->opaque = NULL;
    /* Pairs with the fence of a thread that hands this one a release. */
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    if (__builtin_expect(__atomic_load_n(attention, __ATOMIC_RELAXED) != 0, 0))
        arc_guard_end_slowly(guard);
}
#endif
/** @endcond */

/** Put before a guard's declaration: ends the guard when it leaves scope. GCC and Clang. */
#define ARC_AUTO_GUARD __attribute__((cleanup(arc_guard_end), unused))
#endif

#endif
