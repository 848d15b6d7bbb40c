/* Sharing through slots, arrays, weak references, pools and queues, by turns. */
#include "subject.h"
#include "turns.h"

#include <string.h>

static arc_slot slot;
static arc_weak weak;
static arc_value *array;
static arc_pool *pool;
static struct probe *shared;

static void fill_slot(void)
{
    arc_slot_give(&slot, new_probe(0));
}

static void load_slot(void)
{
    inspect_and_release(arc_slot_load(&slot));
}

static void borrow_slot(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    inspect(arc_slot_borrow(&slot, &guard));
}

static void empty_slot(void)
{
    inspect_and_release(arc_slot_exchange(&slot, NULL));
    arc_flush();
}

static void slots(void)
{
    in_turn(fill_slot, load_slot);
    in_turn(load_slot, empty_slot);
    in_turn(fill_slot, empty_slot);
}

static void guards(void)
{
    in_turn(fill_slot, borrow_slot);
    in_turn(borrow_slot, empty_slot);
}

static void push(void)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    for (size_t i = 0; i < 40; i++)
        REQUIRE(arc_array_push(array, probe));
}

static void get(void)
{
    inspect_and_release(arc_array_get(array, arc_array_size(array) - 1));
}

static void pop(void)
{
    while (arc_array_size(array) > 0)
        inspect_and_release(arc_array_pop(array));
    arc_flush();
}

static void arrays(void)
{
    array = arc_new_array(0);
    in_turn(push, get);
    in_turn(get, pop);
    in_turn(push, pop);
    arc_release(array);
}

static void store_weak(void)
{
    struct probe *probe = new_probe(0);
    REQUIRE(arc_weak_store(&weak, probe));
    shared = probe;
}

static void load_weak(void)
{
    inspect_and_release(arc_weak_load(&weak));
}

static void release_shared(void)
{
    inspect_and_release(shared);
}

static void weak_references(void)
{
    in_turn(store_weak, load_weak);
    in_turn(load_weak, release_shared);
    REQUIRE(deaths() == 1 && arc_weak_store(&weak, NULL));
}

static void intern_and_keep(void)
{
    arc_slot_give(&slot, arc_intern("word", 4));
}

static void intern_and_read(void)
{
    ARC_AUTO arc_value *word = arc_intern("word", 4);
    REQUIRE(strcmp(arc_as_string(word), "word") == 0);
}

static void clear_slot(void)
{
    arc_slot_store(&slot, NULL);
    arc_flush();
}

static void interning(void)
{
    in_turn(intern_and_keep, intern_and_read);
    in_turn(intern_and_read, clear_slot);
}

static void fill_pool(void)
{
    REQUIRE(arc_pool_give(pool, new_probe(0)));
}

static void clear_pool(void)
{
    arc_pool_clear(pool);
}

static void pools(void)
{
    pool = arc_new_pool();
    in_turn(fill_pool, clear_pool);
    REQUIRE(deaths() == 1);
    arc_release(pool);
}

static void release_in_batch(void)
{
    arc_batch_begin();
    inspect_and_release(arc_retain(shared));
    release_shared();
    arc_batch_end();
}

static void batches(void)
{
    shared = arc_retain(new_probe(0));
    in_turn(release_in_batch, release_in_batch);
    REQUIRE(deaths() == 1);
}

static void release_past_budget(void)
{
    arc_set_budget(0);
    arc_release(new_probe_list(3));
}

static void budgets(void)
{
    in_turn(release_past_budget, arc_flush_all);
    REQUIRE(deaths() == 3);
}

static void queue_one(void)
{
    arc_release_later(new_probe(0));
}

static void flush_all(void)
{
    in_turn(queue_one, arc_flush_all);
    REQUIRE(deaths() == 1);
}

static void await_death(void)
{
    while (deaths() == 0)
        sleep_ms(1);
}

static void reclaimer(void)
{
    REQUIRE(arc_reclaimer_start(1));
    in_turn(queue_one, await_death);
    arc_reclaimer_stop();
}

static void drop_used_ring(void)
{
    ARC_AUTO struct probe *ring = new_ring(RING_LENGTH);
    REQUIRE(is_whole_ring(ring, RING_LENGTH));
}

static void collect(void)
{
    REQUIRE(arc_collect_cycles() == RING_LENGTH);
}

static void cycles(void)
{
    in_turn(drop_used_ring, collect);
}

static void change_if_unique(void)
{
    REQUIRE(arc_is_unique(shared));
    shared->is_alive = true;
    release_shared();
}

static void uniqueness(void)
{
    shared = arc_retain(new_probe(0));
    in_turn(release_shared, change_if_unique);
}

static void write_payload(void)
{
    ARC_AUTO struct probe *probe = arc_slot_load(&slot);
    probe->id++;
}

static void race_on_payload(void)
{
    fill_slot();
    in_turn(write_payload, write_payload);
}

const struct scenario sharing_scenarios[] = {
    SCENARIO(slots),           SCENARIO(guards),    SCENARIO(arrays),  SCENARIO(weak_references),
    SCENARIO(interning),       SCENARIO(pools),     SCENARIO(batches), SCENARIO(budgets),
    SCENARIO(flush_all),       SCENARIO(reclaimer), SCENARIO(cycles),  SCENARIO(uniqueness),
    SCENARIO(race_on_payload), {NULL, NULL},
};
