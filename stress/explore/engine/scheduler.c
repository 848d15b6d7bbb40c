/*
 * Threads are coroutines with priorities, and the highest runs, as in PCT. A preemption drops the
 * running thread below all others. Each schedule draws a rate and a bound for preemptions. A site
 * that a thread has already passed twice is seldom chosen, or scanning loops would take them all.
 */
#include "engine/scheduler.h"

#include "engine/failure.h"
#include "engine/keys.h"
#include "engine/order.h"
#include "engine/running.h"
#include "engine/trace.h"
#include "platform/mutex.h"
#include "thread/thread.h"

#include <errno.h>
#include <string.h>
#include <ucontext.h>

enum {
    STACK_SIZE = 256 << 10,
    SITE_BITS = 10,
    MOST_STEPS = 400000,
    MOST_YIELDS = 2000
};

struct thread {
    ucontext_t context;
    arc_thread locals; /* with the next, all of the library's thread-local variables */
    arc_gate *gate;
    arc_mutex_user mutex_user;
    int error_number;
    bool runnable;
    int priority;
    uint8_t visits[1 << SITE_BITS];
};

static struct thread threads[THREADS];
static _Alignas(16) char stacks[THREADS][STACK_SIZE];
static _Alignas(16) char notes[EXPLORE_NOTES_SIZE];
static arc_thread initial_locals;

static struct schedule {
    void (*main_body)(void);
    const struct scenario *scenario;
    bool racing;
    unsigned preemption_period;
    unsigned preemptions_left;
    int lowest_priority;
    unsigned steps;
    unsigned yields;
} schedule;

void *explore_notes(void)
{
    return notes;
}

bool is_thread_private(uintptr_t address)
{
    return address - (uintptr_t)stacks < sizeof stacks ||
           address - (uintptr_t)&arc_self < sizeof arc_self ||
           address == (uintptr_t)&arc_thread_gate ||
           address - (uintptr_t)&arc_mutex_self < sizeof arc_mutex_self ||
           address - (uintptr_t)notes < sizeof notes || address == (uintptr_t)&errno;
}

static void switch_to(unsigned next)
{
    struct thread *self = &threads[running_thread];
    if (next == running_thread)
        return;
    bool was_simulating = simulating;
    simulating = false;
    self->locals = arc_self;
    self->gate = arc_thread_gate;
    self->mutex_user = arc_mutex_self;
    self->error_number = errno;
    running_thread = next;
    arc_self = threads[next].locals;
    arc_thread_gate = threads[next].gate;
    arc_mutex_self = threads[next].mutex_user;
    errno = threads[next].error_number;
    swapcontext(&self->context, &threads[next].context);
    simulating = was_simulating;
}

static void run_highest(void)
{
    unsigned best = MAIN_THREAD;
    for (unsigned i = 0; schedule.racing && i < EXPLORE_MOST_THREADS; i++) {
        if (threads[i].runnable &&
            (best == MAIN_THREAD || threads[i].priority > threads[best].priority))
            best = i;
    }
    switch_to(best);
}

static void step_aside(void)
{
    if (!schedule.racing)
        return;
    threads[running_thread].priority = --schedule.lowest_priority;
    /* Without this, threads would only ever take turns in one rotation. */
    unsigned promoted = explore_choose(2 * EXPLORE_MOST_THREADS);
    if (promoted < EXPLORE_MOST_THREADS && promoted != running_thread)
        threads[promoted].priority = (int)schedule.steps + EXPLORE_MOST_THREADS * 16;
    run_highest();
}

void consider_preemption(const void *site)
{
    if (++schedule.steps > MOST_STEPS)
        explore_fail("livelock: no end after %d atomic operations", MOST_STEPS);
    if (!schedule.racing || schedule.preemptions_left == 0)
        return;
    uintptr_t offset = (uintptr_t)site - (uintptr_t)consider_preemption;
    uint8_t *visits =
        &threads[running_thread].visits[offset * UINT64_C(0x9e3779b97f4a7c15) >> (64 - SITE_BITS)];
    bool familiar = *visits == 2;
    *visits += !familiar;
    if (explore_choose(schedule.preemption_period * (familiar ? 6 : 1)) == 0) {
        schedule.preemptions_left--;
        step_aside();
    }
}

void explore_yield(void)
{
    if (++schedule.yields > MOST_YIELDS)
        explore_fail("deadlock: still waiting after %d turns", MOST_YIELDS);
    trace_event("waits", NULL);
    step_aside();
}

static void run_worker(void)
{
    simulating = true;
    if (schedule.scenario->prepare)
        schedule.scenario->prepare(running_thread);
    switch_to(MAIN_THREAD);
    schedule.scenario->threads[running_thread]();
    trace_event("exits", NULL);
    keys_exit_thread();
    threads[running_thread].runnable = false;
    run_highest();
}

static void run_main(void)
{
    simulating = true;
    schedule.main_body();
    simulating = false;
}

static void create(unsigned number, void (*body)(void))
{
    struct thread *thread = &threads[number];
    getcontext(&thread->context);
    thread->context.uc_stack = (stack_t){.ss_sp = stacks[number], .ss_size = STACK_SIZE};
    thread->context.uc_link = &outside_schedule;
    makecontext(&thread->context, body, 0);
    thread->locals = initial_locals;
    thread->gate = NULL;
    thread->mutex_user = (arc_mutex_user){0};
    thread->runnable = true;
    thread->priority = (int)explore_choose(EXPLORE_MOST_THREADS * 16);
    memset(thread->visits, 0, sizeof thread->visits);
}

void run_threads(const struct scenario *scenario)
{
    simulating = false;
    schedule.scenario = scenario;
    unsigned count = 0;
    for (; count < EXPLORE_MOST_THREADS && scenario->threads[count]; count++) {
        create(count, run_worker);
        order_threads(MAIN_THREAD, count);
        switch_to(count);
    }
    trace_event("starts the race", NULL);
    schedule.racing = true;
    run_highest();
    schedule.racing = false;
    for (unsigned i = 0; i < count; i++)
        order_threads(i, MAIN_THREAD);
    simulating = true;
}

void scheduler_reset(void)
{
    schedule = (struct schedule){.preemption_period = 2U << explore_choose(6)};
    schedule.preemptions_left = 2U << explore_choose(5);
    memset(notes, 0, sizeof notes);
    for (unsigned i = 0; i < THREADS; i++)
        threads[i].runnable = false;
}

const char *run_main_thread(void (*body)(void))
{
    schedule.main_body = body;
    initial_locals = arc_self;
    running_thread = MAIN_THREAD;
    create(MAIN_THREAD, run_main);
    const char *failure = failure_catch(&threads[MAIN_THREAD].context);
    arc_self = initial_locals;
    arc_thread_gate = NULL;
    arc_mutex_self = (arc_mutex_user){0};
    return failure;
}
