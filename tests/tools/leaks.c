/* Programs whose leak reports have something to explain. The tests find lines by "site:". */
#include "subject.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

static void *new_named(const char *name)
{
    static arc_type types[16];
    static size_t used;
    REQUIRE(used < LENGTH_OF(types));
    types[used].name = name;
    return arc_new(&types[used++]);
}

/* Returns a probe that holds, at some depth, one object in each possible way. */
static struct probe *new_holder_of_everything(void)
{
    struct probe *probe = new_probe(0);
    arc_value *array = arc_new_array(0);
    arc_pool *pool = arc_new_pool();
    arc_map *map = arc_new_map(); /* site: map */
    arc_channel *channel = arc_new_channel(2);
    ARC_AUTO void *component = new_named("component");
    ARC_AUTO arc_bytes *storage = arc_new_bytes(8, 0);
    probe->child = new_named("member");
    arc_slot_give(&probe->next, array);
    REQUIRE(arc_map_give(map, "key", 3, new_named("value")));
    REQUIRE(arc_pool_give(pool, new_named("entry")));
    REQUIRE(arc_channel_give(channel, new_named("message"), 0));
    void *elements[] = {pool,
                        map,
                        channel,
                        arc_new_vector3(component, component, component),
                        arc_bytes_slice(storage, 0, 1),
                        new_named("element")};
    for (size_t i = 0; i < LENGTH_OF(elements); i++) {
        REQUIRE(arc_array_push(array, elements[i]));
        arc_release(elements[i]);
    }
    return probe;
}

static void leak_holder_of_everything(void)
{
    (void)new_holder_of_everything();
}

static void exit_with_immortal(void)
{
    struct probe *probe = new_holder_of_everything();
    arc_make_immortal(probe);
    arc_release(probe);
}

static void leak_beside_immortal(void)
{
    exit_with_immortal();
    (void)new_named("mortal");
}

static void leak_tail_and_weak_target(void)
{
    struct node {
        arc_weak weak;
        arc_slot tail[];
    };
    const arc_type type = {
        .name = "node",
        .size = sizeof(struct node),
        .fields = ARC_FIELDS(ARC_WEAK(struct node, weak), ARC_SLOT_TAIL(struct node, tail)),
        .flags = ARC_TYPE_ACYCLIC,
    };
    /* The type is on the stack, and so is long gone at exit. */
    struct node *node = arc_new_sized(&type, sizeof *node + 3 * sizeof(arc_slot));
    arc_slot_give(&node->tail[2], new_named("last"));
    REQUIRE(arc_weak_store(&node->weak, new_named("watched")));
}

/* The ring that is made first, and so is met first, hangs from the other. */
static void leak_ring_that_holds_a_ring(void)
{
    static arc_type upper_type;
    upper_type = probe_type;
    upper_type.name = "upper";
    struct probe *lower = new_ring(RING_LENGTH);
    new_ring_as(RING_LENGTH, &upper_type, sizeof *lower)->child = arc_retain(lower);
}

static void leak_many_types(void)
{
    static arc_type types[200];
    static char names[LENGTH_OF(types)][8];
    for (size_t i = 0; i < LENGTH_OF(types); i++) {
        (void)snprintf(names[i], sizeof names[i], "t%zu", i);
        types[i] = (arc_type){.name = names[i], .size = i};
        REQUIRE(arc_new(&types[i]));
    }
    (void)new_probe_list(20000);
}

static void leak_from_a_busy_site(void)
{
    for (size_t i = 0; i < 10007; i++)
        REQUIRE(new_probe(i));
}

static atomic_size_t rounds;

static void *churn(void *map)
{
    for (;;) {
        size_t key = atomic_fetch_add(&rounds, 1) % 500;
        arc_value *array = arc_new_array(0);
        ARC_AUTO struct probe *list = new_probe_list(3);
        for (size_t i = 0; i < 20; i++)
            REQUIRE(arc_array_push(array, list));
        REQUIRE(arc_map_give(map, &key, sizeof key, array));
        key = key * 7 % 500;
        arc_release(arc_map_take(map, &key, sizeof key));
    }
    return NULL;
}

static void exit_while_threads_churn(void)
{
    arc_map *map = arc_new_map();
    pthread_t thread;
    for (size_t i = 0; i < 2; i++)
        REQUIRE(pthread_create(&thread, NULL, churn, map) == 0);
    while (atomic_load(&rounds) < 1000)
        (void)sched_yield();
}

static void exit_on_signal(int number)
{
    _exit(number);
}

static void leak_with_child_handler(void)
{
    REQUIRE(signal(SIGCHLD, exit_on_signal) != SIG_ERR && new_probe(0));
}

static void leak_as_a_daemon(void)
{
    REQUIRE(signal(SIGCHLD, SIG_IGN) != SIG_ERR && chdir("/") == 0 && new_probe(0));
    REQUIRE(close(STDIN_FILENO) == 0 && close(STDOUT_FILENO) == 0);
}

static void leak_with_cancellation_pending(void)
{
    REQUIRE(pthread_cancel(pthread_self()) == 0 && new_probe(0));
}

const struct scenario leak_scenarios[] = {
    SCENARIO(leak_holder_of_everything),      SCENARIO(exit_with_immortal),
    SCENARIO(leak_beside_immortal),           SCENARIO(leak_tail_and_weak_target),
    SCENARIO(leak_ring_that_holds_a_ring),    SCENARIO(leak_many_types),
    SCENARIO(leak_from_a_busy_site),          SCENARIO(exit_while_threads_churn),
    SCENARIO(leak_with_child_handler),        SCENARIO(leak_as_a_daemon),
    SCENARIO(leak_with_cancellation_pending), {NULL, NULL},
};
