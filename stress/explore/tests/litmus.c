/* Programs whose outcomes under C11 are known. Each schedule prints what its loads returned. */
#include "explore.h"

#include "platform/fence.h"

#include <stdatomic.h>
#include <stdio.h>

static atomic_int cells[2];
static memory_order load_order = memory_order_relaxed;
static memory_order store_order = memory_order_relaxed;

/* What each of the first two threads does between its two accesses. */
static void (*fences[2])(void);

static void note(size_t place, int digit)
{
    char *outcome = explore_notes();
    outcome[place] = (char)('0' + digit);
}

static void print_outcome(void)
{
    printf("outcome %s\n", (const char *)explore_notes());
}

static int load(size_t cell)
{
    return atomic_load_explicit(&cells[cell], load_order);
}

static void store(size_t cell, int value)
{
    atomic_store_explicit(&cells[cell], value, store_order);
}

static void fence(void)
{
    if (fences[explore_thread() % 2])
        fences[explore_thread() % 2]();
}

static void compiler_fence(void)
{
    atomic_signal_fence(memory_order_seq_cst);
}

static void release_fence(void)
{
    atomic_thread_fence(memory_order_release);
}

static void acquire_fence(void)
{
    atomic_thread_fence(memory_order_acquire);
}

/* Some schedules have no membarrier. Their outcomes get a third digit. */
static void membarrier(void)
{
    if (arc_fence_everyone() != ARC_FENCE_DONE)
        note(2, 9);
}

static void use_release(void)
{
    store_order = memory_order_release;
}

static void use_acquire(void)
{
    load_order = memory_order_acquire;
}

static void use_release_acquire(void)
{
    use_release();
    use_acquire();
}

static void use_seq_cst(void)
{
    load_order = store_order = memory_order_seq_cst;
}

#define FENCE_PAIR(name, first, second)                                                            \
    static void name(void)                                                                         \
    {                                                                                              \
        fences[0] = first;                                                                         \
        fences[1] = second;                                                                        \
    }

FENCE_PAIR(use_full_fences, arc_fence_full, arc_fence_full)
FENCE_PAIR(use_one_full_fence, arc_fence_full, NULL)
FENCE_PAIR(use_release_acquire_fences, release_fence, acquire_fence)
FENCE_PAIR(use_compiler_and_membarrier, compiler_fence, membarrier)
FENCE_PAIR(use_compiler_and_full_fence, compiler_fence, arc_fence_full)
FENCE_PAIR(use_compiler_fences, compiler_fence, compiler_fence)
FENCE_PAIR(use_one_compiler_fence, compiler_fence, NULL)
FENCE_PAIR(use_one_membarrier, NULL, membarrier)

static void store_own_load_other(void)
{
    const unsigned own = explore_thread();
    store(own, 1);
    fence();
    note(own, load(1 - own));
}

static void send_message(void)
{
    atomic_store_explicit(&cells[0], 1, memory_order_relaxed);
    fence();
    store(1, 1);
}

static void receive_message(void)
{
    note(0, load(1));
    fence();
    note(1, atomic_load_explicit(&cells[0], memory_order_relaxed));
}

static void add_to_flag(void)
{
    atomic_fetch_add_explicit(&cells[1], 2, memory_order_relaxed);
}

static void swap_raised_flag(void)
{
    int raised = 1;
    atomic_compare_exchange_strong_explicit(&cells[1], &raised, 3, memory_order_relaxed,
                                            memory_order_relaxed);
}

static void overwrite_raised_flag(void)
{
    if (atomic_load_explicit(&cells[1], memory_order_relaxed) == 1)
        atomic_store_explicit(&cells[1], 3, memory_order_relaxed);
}

static void store_twice(void)
{
    store(0, 1);
    store(0, 2);
}

static void load_twice(void)
{
    note(0, load(0));
    note(1, load(0));
}

static void store_and_load_back(void)
{
    store(0, (int)explore_thread() + 1);
    note(explore_thread(), load(0));
}

static void store_own(void)
{
    store(explore_thread(), 1);
}

static void load_both(void)
{
    const size_t first = explore_thread() % 2;
    note(2 * first, load(first));
    fence();
    note(2 * first + 1, load(1 - first));
}

#define LITMUS(name, orders, ...)                                                                  \
    {                                                                                              \
        name, .set_up = (orders), .threads = {__VA_ARGS__}, .tear_down = print_outcome             \
    }
#define BUFFERING(name, orders)                                                                    \
    LITMUS("buffering_" name, orders, store_own_load_other, store_own_load_other)
#define MESSAGE(name, orders) LITMUS("message_" name, orders, send_message, receive_message)
#define SEQUENCE(name, third)                                                                      \
    LITMUS("sequence_" name, use_release_acquire, send_message, receive_message, third)
#define IRIW(name, orders) LITMUS("iriw_" name, orders, store_own, store_own, load_both, load_both)

const struct scenario litmus_scenarios[] = {
    BUFFERING("relaxed", NULL),
    BUFFERING("release_acquire", use_release_acquire),
    BUFFERING("seq_cst", use_seq_cst),
    BUFFERING("full_fences", use_full_fences),
    BUFFERING("one_full_fence", use_one_full_fence),
    BUFFERING("release_acquire_fences", use_release_acquire_fences),
    BUFFERING("compiler_and_membarrier", use_compiler_and_membarrier),
    BUFFERING("compiler_and_full_fence", use_compiler_and_full_fence),
    BUFFERING("compiler_fences", use_compiler_fences),
    BUFFERING("one_compiler_fence", use_one_compiler_fence),
    BUFFERING("one_membarrier", use_one_membarrier),
    MESSAGE("relaxed", NULL),
    MESSAGE("release", use_release),
    MESSAGE("acquire", use_acquire),
    MESSAGE("release_acquire", use_release_acquire),
    MESSAGE("release_acquire_fences", use_release_acquire_fences),
    MESSAGE("compiler_fences", use_compiler_fences),
    SEQUENCE("add", add_to_flag),
    SEQUENCE("compare_exchange", swap_raised_flag),
    SEQUENCE("store", overwrite_raised_flag),
    LITMUS("coherence_of_loads", NULL, store_twice, load_twice),
    LITMUS("coherence_of_stores", NULL, store_and_load_back, store_and_load_back),
    IRIW("release_acquire", use_release_acquire),
    IRIW("seq_cst", use_seq_cst),
    IRIW("full_fences", use_full_fences),
    {0},
};
