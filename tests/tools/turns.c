#include "turns.h"

#include "threading.h"

#include <stdatomic.h>

static atomic_int turn;

static void pass_turn(int next)
{
    /* A fence orders the turns for the processor, and ThreadSanitizer ignores fences. */
    atomic_thread_fence(memory_order_seq_cst);
    atomic_store_explicit(&turn, next, memory_order_relaxed);
}

static void await_turn(int mine)
{
    while (atomic_load_explicit(&turn, memory_order_relaxed) != mine)
        sleep_ms(1);
    atomic_thread_fence(memory_order_seq_cst);
}

static void (*first_step)(void);

static void take_first_turn(void *unused)
{
    (void)unused;
    first_step();
    pass_turn(1);
    await_turn(2);
}

void in_turn(void (*first)(void), void (*second)(void))
{
    struct thread other;
    first_step = first;
    pass_turn(0);
    thread_start(&other, take_first_turn, NULL);
    await_turn(1);
    second();
    pass_turn(2);
    thread_join(&other);
}

void inspect(const struct probe *probe)
{
    REQUIRE(probe && probe->is_alive);
}

void inspect_and_release(struct probe *probe)
{
    inspect(probe);
    arc_release(probe);
}
