#include "check.h"

#include <pthread.h>

enum {
    THREADS = 4,
    GUARDS = 8,
    ROUNDS = 4000
};

static arc_slot slot;
static pthread_barrier_t start;
static atomic_size_t last_serial;
static atomic_int writers = THREADS / 2;

/* A plain write, so that ThreadSanitizer sees it race with a reader that it did not wait for. */
static void erase(void *object)
{
    CHECK(*(size_t *)object != 0);
    *(size_t *)object = 0;
    destroyed++;
}

/* Each differs, so that a reader notices memory that was reused. */
static void *new_serial(void)
{
    size_t *serial = made(arc_alloc(sizeof *serial, erase));
    *serial = atomic_fetch_add_explicit(&last_serial, 1, memory_order_relaxed) + 1;
    return serial;
}

static void *keep_storing(void *unused)
{
    pthread_barrier_wait(&start);
    for (size_t i = 0; i < ROUNDS; i++) {
        arc_slot_give(&slot, new_serial());
        if (i % 16 == 0)
            arc_flush();
        /* Lets readers in, even on one core. */
        if (i % 512 == 0)
            sleep_ms(1);
    }
    writers--;
    return unused;
}

static void *keep_borrowing(void *unused)
{
    pthread_barrier_wait(&start);
    size_t round = 0;
    do {
        arc_guard guards[GUARDS] = {ARC_GUARD_INIT};
        const volatile size_t *lent[GUARDS];
        size_t seen[GUARDS];
        size_t count = round++ % GUARDS + 1;
        for (size_t i = 0; i < count; i++) {
            lent[i] = made(arc_slot_borrow(&slot, &guards[i]));
            seen[i] = *lent[i];
        }
        ARC_AUTO size_t *owned = made(arc_slot_load(&slot));
        for (size_t i = 0; i < count; i++) {
            CHECK(seen[i] != 0 && *lent[i] == seen[i]);
            arc_guard_end(&guards[i]);
        }
        CHECK(*owned != 0);
    } while (atomic_load_explicit(&writers, memory_order_relaxed) > 0);
    return unused;
}

static void borrowed_objects_survive_racing_stores_and_die_once(void)
{
    pthread_t threads[THREADS];
    CHECK(pthread_barrier_init(&start, NULL, THREADS) == 0);
    arc_slot_give(&slot, new_serial());
    for (size_t i = 0; i < THREADS; i++)
        CHECK(pthread_create(&threads[i], NULL, i % 2 ? keep_storing : keep_borrowing, NULL) == 0);
    for (size_t i = 0; i < THREADS; i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
    arc_slot_store(&slot, NULL);
    arc_flush_all();
    CHECK(destroyed == last_serial);
}

int main(void)
{
    RUN(borrowed_objects_survive_racing_stores_and_die_once);
}
