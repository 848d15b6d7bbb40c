/*
 * The library's short locks. They all live in one array, so that fork can take every one.
 *
 * Under one, a thread neither calls an allocator nor runs a user's code. It waits for one at a
 * time, except that it takes ARC_LOCK_PAGES under ARC_LOCK_SHARED_CACHE. So unrelated data may
 * share a stripe.
 */
#ifndef ARC_PLATFORM_LOCK_H
#define ARC_PLATFORM_LOCK_H

#include "platform/compiler.h"
#include "platform/mutex.h"

enum {
    ARC_LOCK_STRIPE_BITS = 7
};

typedef enum arc_lock_id {
    ARC_LOCK_SETUP,
    ARC_LOCK_SHARED_CACHE,
    ARC_LOCK_PAGES,
    ARC_LOCK_COUNTS,
    ARC_LOCK_FIRST_STRIPE,
    ARC_LOCK_COUNT = ARC_LOCK_FIRST_STRIPE + (1 << ARC_LOCK_STRIPE_BITS)
} arc_lock_id;

typedef struct arc_lock_line {
    _Alignas(ARC_CACHE_LINE) arc_mutex mutex;
} arc_lock_line;

extern ARC_HIDDEN arc_lock_line arc_locks[ARC_LOCK_COUNT];

/* A flag is a lock that nobody waits for. */
static inline bool arc_flag_try_lock(atomic_bool *held)
{
    /* Acquire: pairs with arc_flag_unlock(), so the last holder's writes are visible. */
    return !atomic_exchange_explicit(held, true, memory_order_acquire);
}

static inline void arc_flag_unlock(atomic_bool *held)
{
    /* Release: pairs with arc_flag_try_lock(), for the next holder. */
    atomic_store_explicit(held, false, memory_order_release);
}

/* The stripe that guards the data at an address. */
static inline arc_lock_id arc_lock_of(const void *address)
{
    return (arc_lock_id)(ARC_LOCK_FIRST_STRIPE + arc_hash_address(address, ARC_LOCK_STRIPE_BITS));
}

static inline void arc_lock(arc_lock_id id)
{
    arc_mutex_lock(&arc_locks[id].mutex);
}

static inline bool arc_try_lock(arc_lock_id id)
{
    return arc_mutex_try_lock(&arc_locks[id].mutex);
}

static inline void arc_unlock(arc_lock_id id)
{
    arc_mutex_unlock(&arc_locks[id].mutex);
}

void arc_lock_all(void);
void arc_unlock_all(void);

/* In place of arc_unlock_all(), in the child of a fork, before it uses any mutex or futex. */
void arc_locks_after_fork(void);

#endif
