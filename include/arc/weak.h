/**
 * @file
 * Weak references: they find an object for as long as it lives, without keeping it alive.
 *
 * They keep none of a dead object's bytes, and an object that never has one pays nothing.
 */
#ifndef ARC_WEAK_H
#define ARC_WEAK_H

#include <arc/base.h>

/**
 * Empty if all zero. Threads may load and store one at the same time. Unless it is an ARC_WEAK()
 * field, empty it before it goes away.
 */
typedef struct arc_weak {
    void *opaque; /**< Private. */
} arc_weak;

/**
 * Points `weak` at a borrowed object. `NULL` empties it, and that cannot fail. An unboxed value
 * never dies. Like any store, this may run destructors.
 * @return `false` with `ENOMEM`, or with `EINVAL` if `weak` is `NULL`.
 */
ARC_API bool arc_weak_store(arc_weak *weak, void *object);

/**
 * Reads a weak reference. Takes no lock, and cannot fail.
 * @return Owned. `NULL` if it is empty, or from the moment its object's destruction is decided.
 */
ARC_API void *arc_weak_load(const arc_weak *weak);

/**
 * Points `weak` at `desired` if it reads as `expected`. Both are borrowed and may be `NULL`. A weak
 * reference to a dead object reads as `NULL`, so that is what the object's own destructor must
 * expect. This may run destructors, even if it fails.
 * @return `false` with `EAGAIN` if it reads as something else, never spuriously; otherwise as
 * arc_weak_store() does.
 */
ARC_API bool arc_weak_compare_exchange(arc_weak *weak, const void *expected, void *desired);

/**
 * Points `to` at what `from` points at, dead or alive, without retaining that. Needs no memory.
 * It reads `from` and then stores in `to`, so another thread's store may come between the two. Like
 * any store, this may run destructors.
 * @return `false` with `EINVAL` if either is `NULL`.
 */
ARC_API bool arc_weak_copy(arc_weak *to, const arc_weak *from);

#endif
