/* Programs that leak or read freed memory, and correct ones that could be mistaken for them. */
#include "subject.h"

#include <stdlib.h>
#include <sys/auxv.h>

static arc_slot slot;
static arc_weak weak;
static void *volatile global;

static void use_everything_once(void)
{
    struct commons commons;
    commons_open(&commons);
    use_everything(&commons);
    run_on_thread(use_everything, &commons);
    commons_close(&commons);
}

static void exit_with_queued_release(void)
{
    arc_release_later(new_probe_list(3));
    REQUIRE(deaths() == 0);
}

static void exit_past_budget(void)
{
    arc_set_budget(0);
    arc_release(new_probe_list(3));
    arc_release(arc_alloc(8, NULL));
    arc_release(new_probe(0));
    REQUIRE(deaths() == 0);
}

static void exit_with_globals(void)
{
    arc_value *array = arc_new_array(0);
    ARC_AUTO arc_value *word = arc_intern("word", 4);
    for (size_t i = 0; i < 40; i++)
        REQUIRE(arc_array_push(array, word));
    REQUIRE(arc_array_give(array, 0, arc_alloc(0, NULL)) && arc_weak_store(&weak, array));
    global = array;
    arc_slot_give(&slot, new_probe_list(3));
}

static void exit_with_dead_cycle(void)
{
    drop_ring(NULL);
}

static void release_global(void)
{
    arc_release(global);
}

static void release_in_exit_handler(void)
{
    REQUIRE(atexit(release_global) == 0);
    global = new_probe(0);
}

static void read_after_release(void)
{
    const volatile struct probe *probe = new_probe(0);
    arc_release((const void *)probe);
    (void)printf("%zu\n", probe->id);
}

static void read_after_release_of_weakly_held(void)
{
    struct probe *probe = new_probe(0);
    REQUIRE(arc_weak_store(&weak, probe));
    arc_release(probe);
    (void)printf("%zu\n", probe->id);
}

static void leak_plainly(void)
{
    (void)new_probe(0);
}

static void leak_last_retained(void)
{
    (void)arc_retain(new_probe(0));
}

static void leak_after_slot(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    arc_slot_store(&slot, new_probe(0));
    REQUIRE(arc_slot_borrow(&slot, &guard) && arc_slot_load(&slot));
    arc_guard_end(&guard);
    arc_slot_store(&slot, NULL);
    arc_flush();
}

static void flush_every_queue(void *unused)
{
    (void)unused;
    arc_flush_all();
}

static void leak_after_another_thread_settles(void)
{
    arc_release_later(arc_retain(new_probe(0)));
    run_on_thread(flush_every_queue, NULL);
}

static void leak_weakly_held(void)
{
    REQUIRE(arc_weak_store(&weak, new_probe(0)) && arc_weak_load(&weak));
}

static void leak_from_three_sites(void)
{
    static const arc_type point_type = {.name = "point", .size = 16};
    for (volatile size_t i = 0; i < 3; i++)
        global = arc_new(&point_type); /* site: three points */
    global = arc_new(&point_type);     /* site: one point */
    global = arc_new_string("text");   /* site: a string */
}

static void leak_named(void)
{
    static arc_type type;
    type.name = scenario_argument;
    global = arc_new(&type);
    (void)printf("privileged: %lu\n", getauxval(AT_SECURE));
}

/* Only in a page do blocks lie end to end: malloc puts something between them. */
static void print_distance_between_objects(void)
{
    static const arc_type point_type = {.name = "point", .size = 16};
    ARC_AUTO char *first = arc_new(&point_type);
    ARC_AUTO char *second = arc_new(&point_type);
    (void)printf("%ld\n", (long)((intptr_t)second - (intptr_t)first));
}

const struct scenario memory_scenarios[] = {
    SCENARIO(work_out_on_threads),
    SCENARIO(use_everything_once),
    SCENARIO(exit_with_queued_release),
    SCENARIO(exit_past_budget),
    SCENARIO(exit_with_globals),
    SCENARIO(exit_with_dead_cycle),
    SCENARIO(release_in_exit_handler),
    SCENARIO(read_after_release),
    SCENARIO(read_after_release_of_weakly_held),
    SCENARIO(leak_plainly),
    SCENARIO(leak_last_retained),
    SCENARIO(leak_after_slot),
    SCENARIO(leak_after_another_thread_settles),
    SCENARIO(leak_weakly_held),
    SCENARIO(leak_from_three_sites),
    SCENARIO(leak_named),
    SCENARIO(print_distance_between_objects),
    {NULL, NULL},
};
