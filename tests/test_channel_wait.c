/* Calls that sleep in a channel: what wakes them, and what does not. */
#include "support.h"

#include <signal.h>
#include <stdatomic.h>
#include <time.h>

enum {
    WAIT_MS = 30,
    LONG_WAIT_MS = 100000,
    WAITERS = 3,
    MESSAGES = 1000
};

static int64_t microseconds_of(clockid_t clock)
{
    struct timespec now;
    REQUIRE(clock_gettime(clock, &now) == 0);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static arc_channel *new_full_channel(size_t capacity)
{
    arc_channel *channel = arc_new_channel(capacity);
    for (size_t i = 0; i < capacity; i++)
        assert_true(arc_channel_send(channel, arc_int32(0), 0));
    return channel;
}

struct waiter {
    arc_channel *channel;
    bool sends;
    int timeout_ms;
    bool succeeded;
    int error;
    int64_t waited_us;
    atomic_bool is_done;
    struct gate drowsy;
    struct thread thread;
};

static void open_gate(struct probe *probe)
{
    gate_open(probe->context);
}

static void wait_in_channel(void *argument)
{
    struct waiter *self = argument;
    leave_in_queue(new_probe_calling(open_gate, &self->drowsy));
    const int64_t start = microseconds_of(CLOCK_MONOTONIC);
    errno = UNTOUCHED_ERRNO;
    self->succeeded = self->sends ? arc_channel_send(self->channel, arc_int32(1), self->timeout_ms)
                                  : arc_channel_receive(self->channel, self->timeout_ms) != NULL;
    self->error = errno;
    self->waited_us = microseconds_of(CLOCK_MONOTONIC) - start;
    atomic_store_explicit(&self->is_done, true, memory_order_relaxed);
}

/* Returns once the thread has settled its queue, which is the last that it does before it sleeps.
 */
static void start_waiter(struct waiter *waiter, arc_channel *channel, bool sends, int timeout_ms)
{
    *waiter = (struct waiter){channel, sends, timeout_ms, .drowsy = GATE_INIT};
    thread_start(&waiter->thread, wait_in_channel, waiter);
    gate_wait(&waiter->drowsy);
}

static void assert_waiter_ends_with(struct waiter *waiter, int error)
{
    thread_join(&waiter->thread);
    assert_int_equal(waiter->error, error);
    assert_int_equal(waiter->succeeded, error == UNTOUCHED_ERRNO);
}

static arc_channel *new_channel_that_blocks(bool senders)
{
    return senders ? new_full_channel(WAITERS) : arc_new_channel(WAITERS);
}

static void assert_waiters_wake(bool sends, task_fn *wake_one, int error)
{
    ARC_AUTO arc_channel *channel = new_channel_that_blocks(sends);
    struct waiter waiters[WAITERS];
    for (size_t i = 0; i < WAITERS; i++)
        start_waiter(&waiters[i], channel, sends, i == 0 ? LONG_WAIT_MS : ARC_FOREVER);
    sleep_ms(2);
    for (size_t i = 0; i < (error == EPIPE ? 1 : WAITERS); i++)
        wake_one(channel);
    for (size_t i = 0; i < WAITERS; i++)
        assert_waiter_ends_with(&waiters[i], error);
    assert_int_equal(arc_channel_size(channel), sends ? WAITERS : 0);
}

static void send_one(void *channel)
{
    REQUIRE(arc_channel_send(channel, arc_int32(1), 0));
}

static void receive_one(void *channel)
{
    REQUIRE(arc_channel_receive(channel, 0));
}

static void close_channel(void *channel)
{
    arc_channel_close(channel);
}

TEST(each_send_wakes_a_receiver)
{
    assert_waiters_wake(false, send_one, UNTOUCHED_ERRNO);
}

TEST(each_receive_wakes_a_sender)
{
    assert_waiters_wake(true, receive_one, UNTOUCHED_ERRNO);
}

TEST(closing_wakes_everyone)
{
    assert_waiters_wake(false, close_channel, EPIPE);
    assert_waiters_wake(true, close_channel, EPIPE);
}

TEST(waiter_that_timed_out_takes_no_wake_from_another)
{
    ARC_AUTO arc_channel *channel = arc_new_channel(1);
    struct waiter patient;
    start_waiter(&patient, channel, false, ARC_FOREVER);
    assert_fails(arc_channel_receive(channel, 2), ETIMEDOUT);
    send_one(channel);
    assert_waiter_ends_with(&patient, UNTOUCHED_ERRNO);
}

static void ignore_signal(int number)
{
    (void)number;
}

TEST(wait_lasts_its_whole_timeout_in_spite_of_signals)
{
    const struct sigaction action = {.sa_handler = ignore_signal};
    assert_int_equal(sigaction(SIGUSR1, &action, NULL), 0);
    for (size_t sends = 0; sends < 2; sends++) {
        ARC_AUTO arc_channel *channel = new_channel_that_blocks(sends);
        struct waiter waiter;
        start_waiter(&waiter, channel, sends, WAIT_MS);
        /* A wait that began afresh at each signal would never end. */
        while (!atomic_load_explicit(&waiter.is_done, memory_order_relaxed)) {
            (void)pthread_kill(waiter.thread.id, SIGUSR1);
            sleep_ms(1);
        }
        assert_waiter_ends_with(&waiter, ETIMEDOUT);
        assert_true(waiter.waited_us >= (int64_t)WAIT_MS * 1000);
    }
}

TEST(cancellation_does_not_cut_a_wait_short)
{
    ARC_AUTO arc_channel *channel = arc_new_channel(1);
    struct waiter waiter;
    start_waiter(&waiter, channel, false, ARC_FOREVER);
    sleep_ms(2);
    assert_int_equal(pthread_cancel(waiter.thread.id), 0);
    sleep_ms(2);
    send_one(channel);
    assert_waiter_ends_with(&waiter, UNTOUCHED_ERRNO);
}

TEST(waiter_sleeps)
{
    ARC_AUTO arc_channel *channel = arc_new_channel(1);
    const int64_t start = microseconds_of(CLOCK_THREAD_CPUTIME_ID);
    assert_fails(arc_channel_receive(channel, 100), ETIMEDOUT);
    assert_in_range(microseconds_of(CLOCK_THREAD_CPUTIME_ID) - start, 0, 50 * 1000);
}

static size_t deaths_in_wait(size_t budget, int timeout_ms)
{
    ARC_AUTO arc_channel *channel = arc_new_channel(1);
    forget_deaths();
    leave_in_queue(new_probe_list(10));
    arc_set_budget(budget);
    REQUIRE(!arc_channel_receive(channel, timeout_ms) && errno == ETIMEDOUT);
    const size_t died = deaths();
    arc_set_budget(ARC_UNLIMITED);
    arc_flush();
    return died;
}

TEST(waiter_settles_its_queue_within_its_budget)
{
    assert_int_equal(deaths_in_wait(ARC_UNLIMITED, 1), 10);
    assert_int_equal(deaths_in_wait(3, 1), 3);
    assert_int_equal(deaths_in_wait(0, 1), 0);
}

TEST(receive_that_does_not_wait_runs_no_destructor)
{
    assert_int_equal(deaths_in_wait(ARC_UNLIMITED, 0), 0);
}

static void send_on_death(struct probe *probe)
{
    send_one(probe->context);
}

TEST(waiter_receives_what_its_own_queued_destructor_sends)
{
    ARC_AUTO arc_channel *channel = arc_new_channel(1);
    leave_in_queue(new_probe_calling(send_on_death, channel));
    assert_ptr_equal(arc_channel_receive(channel, ARC_FOREVER), arc_int32(1));
}

static void wait_on_death(struct probe *probe)
{
    REQUIRE(!arc_channel_receive(probe->context, 1) && errno == ETIMEDOUT && deaths() == 0);
}

TEST(destructor_that_waits_runs_no_other)
{
    ARC_AUTO arc_channel *channel = arc_new_channel(1);
    leave_in_queue(new_probe(0));
    arc_release(new_probe_calling(wait_on_death, channel));
    arc_flush();
    assert_int_equal(deaths(), 2);
}

/* Each request owns the channel for its reply, and goes back as that reply. */
static void serve(void *requests)
{
    struct probe *request;
    while ((request = arc_channel_receive(requests, ARC_FOREVER))) {
        request->id++;
        REQUIRE(arc_channel_give(request->child, request, ARC_FOREVER));
    }
}

TEST(reply_may_go_through_a_channel_that_only_it_keeps_alive)
{
    ARC_AUTO arc_channel *requests = arc_new_channel(1);
    struct thread server;
    thread_start(&server, serve, requests);
    for (size_t id = 0; id < MESSAGES; id++) {
        struct probe *request = new_probe(id);
        ARC_AUTO arc_channel *replies = arc_new_channel(1);
        request->child = arc_retain(replies);
        REQUIRE(arc_channel_give(requests, request, ARC_FOREVER));
        ARC_AUTO struct probe *reply = arc_channel_receive(replies, ARC_FOREVER);
        REQUIRE(reply->id == id + 1 && arc_is_unique(reply));
    }
    arc_channel_close(requests);
    thread_join(&server);
    assert_int_equal(deaths(), MESSAGES);
}

static void send_and_receive(void *channel)
{
    for (size_t i = 0; i < MESSAGES; i++) {
        REQUIRE(arc_channel_give(channel, new_probe(i), ARC_FOREVER));
        arc_release(arc_channel_receive(channel, ARC_FOREVER));
    }
}

TEST(no_wake_is_lost_among_threads_that_share_one_place)
{
    ARC_AUTO arc_channel *channel = arc_new_channel(1);
    run_on_racing_threads(send_and_receive, channel);
    assert_int_equal(deaths(), RACING_THREADS * MESSAGES);
}

#ifdef TESTS_CAN_FORK
static arc_channel *inherited;

static bool can_use_inherited_channel(void)
{
    while (arc_channel_receive(inherited, 0))
        continue;
    for (size_t i = 0; i <= WAITERS; i++) {
        struct waiter waiter;
        start_waiter(&waiter, inherited, false, ARC_FOREVER);
        sleep_ms(1);
        send_one(inherited);
        thread_join(&waiter.thread);
        REQUIRE(waiter.succeeded);
    }
    run_on_racing_threads(send_and_receive, inherited);
    return arc_channel_size(inherited) == 0;
}

TEST(child_can_use_a_channel_in_which_threads_slept_at_the_fork)
{
    for (size_t sends = 0; sends < 2; sends++) {
        ARC_AUTO arc_channel *channel = inherited = new_channel_that_blocks(sends);
        struct waiter waiters[WAITERS];
        for (size_t i = 0; i < WAITERS; i++)
            start_waiter(&waiters[i], channel, sends, ARC_FOREVER);
        sleep_ms(2);
        const bool child_passed = holds_in_child(can_use_inherited_channel);
        arc_channel_close(channel);
        for (size_t i = 0; i < WAITERS; i++)
            assert_waiter_ends_with(&waiters[i], EPIPE);
        assert_true(child_passed);
    }
}
#endif

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(each_send_wakes_a_receiver),
        CASE(each_receive_wakes_a_sender),
        CASE(closing_wakes_everyone),
        CASE(waiter_that_timed_out_takes_no_wake_from_another),
        CASE(wait_lasts_its_whole_timeout_in_spite_of_signals),
        CASE(cancellation_does_not_cut_a_wait_short),
        CASE(waiter_sleeps),
        CASE(waiter_settles_its_queue_within_its_budget),
        CASE(receive_that_does_not_wait_runs_no_destructor),
        CASE(waiter_receives_what_its_own_queued_destructor_sends),
        CASE(destructor_that_waits_runs_no_other),
        CASE(reply_may_go_through_a_channel_that_only_it_keeps_alive),
        CASE(no_wake_is_lost_among_threads_that_share_one_place),
#ifdef TESTS_CAN_FORK
        CASE(child_can_use_a_channel_in_which_threads_slept_at_the_fork),
#endif
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
