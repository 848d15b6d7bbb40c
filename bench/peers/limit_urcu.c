/* liburcu's membarrier flavour, with its read side inline. */
#define _LGPL_SOURCE /* NOLINT: the name by which liburcu is asked for inline code */

#include <stdlib.h>

#include <urcu/urcu-memb.h>

#include "peers/limits.h"

/* Writers share a grace period among their stores: call_rcu() would need a third processor. */
enum {
    RETIRED_PER_GRACE_PERIOD = 64
};

static struct {
    _Alignas(64) size_t count;
    struct limit_payload *payloads[RETIRED_PER_GRACE_PERIOD];
} retired[LIMIT_THREADS];
static struct {
    _Alignas(64) struct limit_payload *current;
} slot;

static struct limit_payload *new_payload(void)
{
    struct limit_payload *payload = malloc(sizeof *payload);
    if (payload == NULL)
        abort();
    *payload = (struct limit_payload){1, 1};
    return payload;
}

static void free_retired(size_t thread)
{
    urcu_memb_synchronize_rcu();
    while (retired[thread].count > 0)
        free(retired[thread].payloads[--retired[thread].count]);
}

static void open_slot(void)
{
    slot.current = new_payload();
}

static void enter(size_t thread)
{
    (void)thread;
    urcu_memb_register_thread();
}

static void read_then_store(size_t thread, size_t reads)
{
    for (size_t i = 0; i < reads; i++) {
        urcu_memb_read_lock();
        limit_consume(rcu_dereference(slot.current));
        urcu_memb_read_unlock();
    }
    /* Pairs with rcu_dereference() and other writers' exchanges, so that each sees the payload. */
    retired[thread].payloads[retired[thread].count++] =
        __atomic_exchange_n(&slot.current, new_payload(), __ATOMIC_ACQ_REL);
    if (retired[thread].count == RETIRED_PER_GRACE_PERIOD)
        free_retired(thread);
}

static void leave(size_t thread)
{
    free_retired(thread);
    urcu_memb_unregister_thread();
}

static void close_slot(void)
{
    free(slot.current);
}

const struct limit limit_urcu = {open_slot, enter, read_then_store, leave, close_slot};
