/* A fiber changes threads in the middle of a function, holding references to a hot object. */
#include <arc.h>

#undef NDEBUG
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <ucontext.h>

#include "heat.h"

enum {
    MOVES = 100,
    HELD = 7,
    STACK_SIZE = 1 << 18
};

static struct host {
    ucontext_t context;
    sem_t turn;
    arc_gate *gate;
} hosts[2];

static ucontext_t fiber;
static struct host *host;
static arc_slot slot;
static size_t destroyed;

static void note_death(void *object)
{
    (void)object;
    destroyed++;
}

static size_t local_count(const struct host *owner, const void *object)
{
    const arc_local_count *counts = owner->gate->counts;
    const arc_local_count *entry = counts ? &counts[arc_local_count_place(object)] : NULL;
    return entry && entry->object == object ? entry->count : 0;
}

/* One function, so that the compiler is free to keep a thread's address from move to move. */
__attribute__((flatten)) static void wander(void)
{
    void *object = arc_slot_load(&slot);
    for (size_t move = 1; move < MOVES; move++) {
        heat(object);
        const size_t before = local_count(host, object);
        for (size_t i = 0; i < HELD; i++)
            arc_retain(arc_slot_load(&slot));
        /* They went to the table of the thread that runs the fiber now. */
        assert(local_count(host, object) == before + (promotes() ? 2 * HELD : 0));
        swapcontext(&fiber, &host->context);
        for (size_t i = 0; i < 2 * HELD - 1; i++)
            arc_release(object);
        if (move % HELD == 0)
            assert(arc_count(object) == 2 + move);
    }
    arc_slot_store(&slot, NULL);
    arc_flush();
    for (size_t i = 0; i < MOVES; i++) {
        assert(destroyed == 0);
        arc_release(object);
    }
    assert(destroyed == 1);
    swapcontext(&fiber, &host->context);
}

static void *take_turns(void *argument)
{
    struct host *self = argument;
    for (size_t turn = 0; turn < MOVES / 2; turn++) {
        sem_wait(&self->turn);
        if (turn == 0) {
            arc_release(arc_slot_load(&slot));
            self->gate = arc_current_gate();
            assert(self->gate);
        }
        host = self;
        swapcontext(&self->context, &fiber);
        sem_post(&hosts[self == hosts].turn);
    }
    return NULL;
}

int main(void)
{
    static char stack[STACK_SIZE];
    arc_slot_give(&slot, arc_alloc(1, note_death));
    getcontext(&fiber);
    fiber.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof stack};
    makecontext(&fiber, wander, 0);
    sem_init(&hosts[0].turn, 0, 1);
    sem_init(&hosts[1].turn, 0, 0);

    pthread_t other;
    if (pthread_create(&other, NULL, take_turns, &hosts[1]) != 0)
        return 1;
    take_turns(&hosts[0]);
    pthread_join(other, NULL);
    assert(destroyed == 1 && arc_live_objects() == 0);
    return 0;
}
