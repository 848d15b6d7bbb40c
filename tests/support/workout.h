/* The whole interface in one call, for tests that first put the process in an unusual state. */
#ifndef TESTS_WORKOUT_H
#define TESTS_WORKOUT_H

#include "support.h"

/*
 * Defines a test that runs in a child of its own, and checks with REQUIRE. If it is listed with
 * cmocka_unit_test and the parent never calls the library, it sees the library's first use.
 */
#define CHILD_TEST(name)                                                                           \
    static void name##_steps(void);                                                                \
    TEST(name)                                                                                     \
    {                                                                                              \
        assert_true(passes_in_child(name##_steps));                                                \
    }                                                                                              \
    static void name##_steps(void)

bool passes_in_child(void (*steps)(void));

/* What threads share while they work out. */
struct commons {
    arc_slot slot;
    arc_weak weak;
    arc_value *array;
    arc_pool *pool;
    arc_map *map;
    arc_channel *channel;
};

void commons_open(struct commons *commons);
void commons_close(struct commons *commons);

/* Tasks that take the commons. Any number of threads may run any of them at once. */
void use_slots(void *commons);
void use_weak_references(void *commons);
void use_values(void *commons);
void use_arrays(void *commons);
void use_pools(void *commons);
void use_maps(void *commons);
void use_channels(void *commons);
void use_bytes(void *commons);
void use_queues(void *commons);
void use_cycles(void *commons);
void use_everything(void *commons);

/* Runs use_everything on racing threads, and requires that it leaves nothing behind. */
void work_out_on_threads(void);

#endif
