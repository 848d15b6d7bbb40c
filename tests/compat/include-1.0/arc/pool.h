/**
 * @file
 * Pools: allocate freely, and let go of everything at once. Any thread may use a pool.
 */
#ifndef ARC_POOL_H
#define ARC_POOL_H

#include <arc/base.h>

/** An object that holds references. Its last release releases them all, newest first. */
typedef struct arc_pool arc_pool;

/** Makes an empty pool. @return Owned. `NULL` with `ENOMEM`. */
ARC_API arc_pool *arc_new_pool(void);

/**
 * Makes `size` zeroed bytes that a borrowed pool holds: a `malloc` that needs no `free`.
 * @return Lent while the pool holds it; retain it to keep it longer. `NULL` with `ENOMEM`, or with
 * `EINVAL` if `pool` is not a pool.
 */
ARC_API void *arc_pool_alloc(arc_pool *pool, size_t size);

/**
 * Moves a reference into a borrowed pool. Consumes `object`, also on failure.
 * @return `object`, lent while the pool holds it. Fails as arc_pool_alloc() does. `NULL` gives
 * `NULL` with `errno` as it was, so a constructor's result can be passed unchecked.
 */
ARC_API void *arc_pool_give(arc_pool *pool, void *object);

/**
 * Releases what a borrowed pool holds, newest first, until it is empty. The pool stays usable. Each
 * object is destroyed before the next is released, except where destructors have to wait: inside a
 * destructor, or past a budget. Sets `errno` to `EINVAL` if `pool` is not a pool, and otherwise
 * cannot fail.
 */
ARC_API void arc_pool_clear(arc_pool *pool);

#endif
