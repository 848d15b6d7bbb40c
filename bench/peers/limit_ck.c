/* Concurrency Kit's hazard pointers, which pay for a full fence in every read. */
#include <stdlib.h>

#include <ck_hp.h>

#include "peers/limits.h"

enum {
    RETIRED_PER_SCAN = 64
};

struct node {
    struct limit_payload payload;
    ck_hp_hazard_t retired;
};

static ck_hp_t domain;
static struct {
    ck_hp_record_t record;
    void *hazard;
} readers[LIMIT_THREADS];
static struct {
    _Alignas(64) struct node *current;
} slot;

static struct node *new_node(void)
{
    struct node *node = malloc(sizeof *node);
    if (node == NULL)
        abort();
    node->payload = (struct limit_payload){1, 1};
    return node;
}

static void open_slot(void)
{
    ck_hp_init(&domain, 1, RETIRED_PER_SCAN, free);
    slot.current = new_node();
}

static void enter(size_t thread)
{
    ck_hp_register(&domain, &readers[thread].record, &readers[thread].hazard);
}

static void read_then_store(size_t thread, size_t reads)
{
    ck_hp_record_t *record = &readers[thread].record;
    for (size_t i = 0; i < reads; i++) {
        struct node *node;
        do {
            node = ck_pr_load_ptr(&slot.current);
            ck_hp_set_fence(record, 0, node);
        } while (node != ck_pr_load_ptr(&slot.current));
        limit_consume(&node->payload);
        /* Pairs with the scan in ck_hp_free(), so that the read ends before the node is freed. */
        ck_pr_fence_release();
        ck_hp_set(record, 0, NULL);
    }
    /* Pairs with a reader's fence in ck_hp_set_fence() and with other writers' exchanges, so that
     * each sees the node. */
    struct node *old = __atomic_exchange_n(&slot.current, new_node(), __ATOMIC_SEQ_CST);
    ck_hp_free(record, &old->retired, old, old);
}

static void leave(size_t thread)
{
    ck_hp_purge(&readers[thread].record);
}

static void close_slot(void)
{
    free(slot.current);
}

const struct limit limit_ck = {open_slot, enter, read_then_store, leave, close_slot};
