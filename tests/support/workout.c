#include "workout.h"

#include "rings.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

enum {
    HUNG_AFTER_SECONDS = 100,
    ROUNDS = 200,
    PUSHES = 20,
    OWN_KEYS = 8
};

static void (*child_steps)(void);

static bool run_child_steps(void)
{
    /* cmocka's handler would carry on with the other tests in the child. */
    REQUIRE(signal(SIGSEGV, SIG_DFL) != SIG_ERR);
    alarm(HUNG_AFTER_SECONDS);
    child_steps();
    return true;
}

bool passes_in_child(void (*steps)(void))
{
    child_steps = steps;
    return holds_in_child(run_child_steps);
}

void commons_open(struct commons *commons)
{
    *commons = (struct commons){.array = arc_new_array(1),
                                .pool = arc_new_pool(),
                                .map = arc_new_map(),
                                .channel = arc_new_channel(2)};
    REQUIRE(commons->array && commons->pool && commons->map && commons->channel);
    arc_slot_give(&commons->slot, new_probe(0));
}

void commons_close(struct commons *commons)
{
    arc_slot_store(&commons->slot, NULL);
    REQUIRE(arc_weak_store(&commons->weak, NULL));
    arc_release(commons->array);
    arc_release(commons->pool);
    arc_release(commons->map);
    arc_release(commons->channel);
    arc_collect_cycles();
    arc_flush_all();
}

static void release_live_probe(struct probe *probe)
{
    REQUIRE(probe && probe->is_alive);
    arc_release(probe);
}

static void *renew(void *unused, void *current)
{
    (void)unused;
    REQUIRE(((const struct probe *)current)->is_alive);
    return new_probe(0);
}

void use_slots(void *commons)
{
    arc_slot *slot = &((struct commons *)commons)->slot;
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    ARC_AUTO struct probe *own = new_probe(0);
    const struct probe *borrowed = arc_slot_borrow(slot, &guard);
    arc_slot_give(slot, new_probe(0));
    release_live_probe(arc_slot_exchange(slot, own));
    release_live_probe(arc_slot_load(slot));
    REQUIRE(!arc_slot_compare_exchange(slot, NULL, own));
    REQUIRE(arc_slot_update(slot, renew, NULL));
    arc_slot_store(slot, own);
    REQUIRE(borrowed->is_alive);
}

void use_weak_references(void *commons)
{
    arc_weak *shared = &((struct commons *)commons)->weak;
    ARC_AUTO struct probe *own = new_probe(0);
    arc_weak weak = {0};
    REQUIRE(arc_is_unique(own) && arc_weak_store(&weak, own) && !arc_is_unique(own));
    REQUIRE(arc_weak_store(shared, own));
    release_live_probe(arc_weak_load(&weak));
    REQUIRE(arc_weak_copy(&weak, shared) && arc_weak_store(&weak, NULL));
    REQUIRE(arc_weak_compare_exchange(shared, NULL, own) || errno == EAGAIN);
    ARC_AUTO struct probe *anyones = arc_weak_load(shared);
    REQUIRE(!anyones || anyones->is_alive);
}

void use_values(void *commons)
{
    (void)commons;
    ARC_AUTO arc_value *name = arc_intern("name", 4);
    ARC_AUTO arc_value *same = arc_intern("name", 4);
    REQUIRE(name && name == same);
    ARC_AUTO arc_value *integer = arc_new_integer(1);
    ARC_AUTO arc_value *real = arc_new_float(0.25);
    ARC_AUTO arc_value *string = arc_new_string("a");
    ARC_AUTO arc_value *vector = arc_new_vector3(integer, real, string);
    ARC_AUTO arc_value *sum = arc_add(vector, vector);
    char text[32];
    arc_format(text, sizeof text, sum);
    REQUIRE(strcmp(text, "(2, 0.5, \"aa\")") == 0);
}

void use_arrays(void *commons)
{
    arc_value *shared = ((struct commons *)commons)->array;
    ARC_AUTO arc_value *own = arc_new_array(0);
    ARC_AUTO struct probe *probe = new_probe(0);
    for (size_t i = 0; i < PUSHES; i++)
        REQUIRE(arc_array_push(own, probe) && arc_array_push(shared, probe));
    for (size_t i = 0; i < PUSHES; i++)
        release_live_probe(arc_array_pop(shared));
    REQUIRE(arc_array_set(shared, 0, probe));
    release_live_probe(arc_array_get(shared, 0));
    release_live_probe(arc_array_take(own, 0));
    REQUIRE(arc_array_compare_exchange(own, 0, NULL, probe) && arc_array_size(own) == PUSHES);
}

void use_pools(void *commons)
{
    arc_pool *shared = ((struct commons *)commons)->pool;
    ARC_AUTO arc_pool *own = arc_new_pool();
    for (size_t size = 1; size <= 4096; size *= 4)
        REQUIRE(arc_pool_alloc(own, size) && arc_pool_give(shared, new_probe(0)));
    arc_pool_clear(shared);
}

static bool is_live_entry(void *context, const void *key, size_t length, void *probe)
{
    (void)context, (void)key, (void)length;
    return ((const struct probe *)probe)->is_alive;
}

void use_maps(void *commons)
{
    arc_map *shared = ((struct commons *)commons)->map;
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    ARC_AUTO struct probe *own = new_probe(0);
    uintptr_t key[2] = {(uintptr_t)own, 0};
    for (key[1] = 0; key[1] < OWN_KEYS; key[1]++)
        REQUIRE(arc_map_compare_exchange(shared, key, sizeof key, NULL, own));
    REQUIRE(arc_map_give(shared, NULL, 0, new_probe(0)));
    release_live_probe(arc_map_get(shared, NULL, 0));
    const struct probe *borrowed = arc_map_borrow(shared, NULL, 0, &guard);
    REQUIRE(arc_map_set(shared, NULL, 0, own) && arc_map_each(shared, is_live_entry, NULL));
    for (key[1] = 0; key[1] < OWN_KEYS; key[1]++)
        release_live_probe(arc_map_take(shared, key, sizeof key));
    REQUIRE(borrowed->is_alive);
}

/* It never waits, since the threads that a fork leaves behind may have filled the channel. */
void use_channels(void *commons)
{
    arc_channel *shared = ((struct commons *)commons)->channel;
    REQUIRE(arc_channel_give(shared, new_probe(0), 0) || errno == ETIMEDOUT);
    ARC_AUTO struct probe *anyones = arc_channel_receive(shared, 0);
    REQUIRE(anyones ? anyones->is_alive : errno == ETIMEDOUT);

    ARC_AUTO arc_channel *own = arc_new_channel(2);
    REQUIRE(arc_channel_give(own, new_probe(0), 0) && arc_channel_give(own, new_probe(0), 0));
    arc_channel_close(own);
    release_live_probe(arc_channel_receive(own, ARC_FOREVER));
}

void use_bytes(void *commons)
{
    (void)commons;
    ARC_AUTO arc_bytes *whole = arc_bytes_wrap("text", 4, release_object, new_probe(0));
    ARC_AUTO arc_bytes *slice = arc_bytes_slice(whole, 1, 2);
    char *data = arc_bytes_edit(&slice);
    REQUIRE(data && arc_bytes_edit(&slice) == data && memcmp(data, "ex", 2) == 0);
}

void use_queues(void *commons)
{
    (void)commons;
    struct probe *list = new_probe_list(4);
    arc_batch_begin();
    arc_release(arc_retain(list));
    arc_batch_end();
    const size_t budget = arc_set_budget(1);
    arc_release(list);
    arc_release_later(new_probe(0));
    REQUIRE(arc_set_budget(budget) == 1);
    arc_drain(1);
    arc_flush();
    arc_flush_all();
    arc_trim();
}

void use_cycles(void *commons)
{
    (void)commons;
    struct probe *ring = new_ring(RING_LENGTH);
    arc_collect_cycles();
    REQUIRE(is_whole_ring(ring, RING_LENGTH));
    arc_release(ring);
    arc_collect_cycles();
}

void use_everything(void *commons)
{
    use_slots(commons);
    use_weak_references(commons);
    use_values(commons);
    use_arrays(commons);
    use_pools(commons);
    use_maps(commons);
    use_channels(commons);
    use_bytes(commons);
    use_queues(commons);
    use_cycles(commons);
}

static void use_everything_repeatedly(void *commons)
{
    for (size_t round = 0; round < ROUNDS; round++)
        use_everything(commons);
}

void work_out_on_threads(void)
{
    const size_t alive = arc_live_objects();
    struct commons commons;
    commons_open(&commons);
    run_on_racing_threads(use_everything_repeatedly, &commons);
    commons_close(&commons);
    REQUIRE(arc_live_objects() == alive && arc_queued_releases() == 0);
}
