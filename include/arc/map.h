/**
 * @file
 * Maps from strings of bytes to objects. Any number of threads may use one at the same time.
 *
 * A key is `length` bytes, which the map copies; `NULL` with length 0 is the empty key. Keys may
 * come from an untrusted source, since no choice of keys makes a map slow. Calls on one key are
 * linearizable, and no stalled thread blocks a get or a borrow. A map grows and shrinks with its
 * entries. A call that changes a map releases what it displaces, as a store in a slot does.
 *
 * Every call fails with `EINVAL` if `map` is not a map, or if `key` is `NULL` and `length` is not
 * 0.
 */
#ifndef ARC_MAP_H
#define ARC_MAP_H

#include <arc/base.h>
#include <arc/slot.h>

/** An object that holds a reference to each of its values. Cycles through them are collected. */
typedef struct arc_map arc_map;

/** Makes an empty map. @return Owned. `NULL` with `ENOMEM`. */
ARC_API arc_map *arc_new_map(void);

/** The number of keys. It may be off by those that other threads add or remove during the call. */
ARC_API size_t arc_map_size(const arc_map *map);

/** Looks a key up. @return Owned. `NULL`, with `errno` as it was, if the key is missing. */
ARC_API void *arc_map_get(const arc_map *map, const void *key, size_t length);

/**
 * Like arc_map_get(), but borrows the object as arc_slot_borrow() does. A missing key is like an
 * empty slot: the guard lets go of what it had. Fails with `EINVAL` if `guard` is `NULL`.
 * @return Lent until the guard ends or is used again.
 */
ARC_API void *arc_map_borrow(const arc_map *map, const void *key, size_t length, arc_guard *guard);

/**
 * Adds a key or replaces its object. The map takes a reference of its own to the borrowed `object`.
 * Fails with `EINVAL` if that is `NULL`, and with `ENOMEM` only if the key is new.
 */
ARC_API bool arc_map_set(arc_map *map, const void *key, size_t length, void *object);

/** Like arc_map_set(), but consumes `object`, also on failure. */
ARC_API bool arc_map_give(arc_map *map, const void *key, size_t length, void *object);

/**
 * Removes a key. Needs no memory.
 * @return Its object, owned. `NULL`, with `errno` as it was, if the key is missing.
 */
ARC_API void *arc_map_take(arc_map *map, const void *key, size_t length);

/**
 * Gives the key the object `desired` if it has `expected`. Both are borrowed, and in either `NULL`
 * means that the key is missing, so this also adds and removes keys. Fails with `EAGAIN` if the key
 * has something else, never spuriously, and with `ENOMEM` only if `expected` is `NULL`.
 */
ARC_API bool arc_map_compare_exchange(arc_map *map, const void *key, size_t length,
                                      const void *expected, void *desired);

/**
 * Calls `visit` for each key, in no particular order, until it returns `false`. Needs no memory.
 *
 * The key and the object are lent for the visit, and the key is not terminated. No lock is held, so
 * `visit` and other threads may change the map. A key that is there throughout is visited exactly
 * once. One that is added meanwhile may be visited or not, even if it was visited before it was
 * removed. `visit` runs with cancellation disabled, and must not throw or `longjmp`. Each visit
 * ends with a release, which may run destructors.
 * @return `false` if `visit` did, with `errno` as `visit` left it; or with `EINVAL` if it is
 * `NULL`.
 */
ARC_API bool arc_map_each(const arc_map *map,
                          bool (*visit)(void *context, const void *key, size_t length,
                                        void *object),
                          void *context);

#endif
