/*
 * Every worker sends and receives on one small channel, which worker 0 now and then closes and
 * replaces. Only the others wait with no limit, so a close always comes to wake them.
 */
#include "scenario.h"

#include <errno.h>
#include <stdatomic.h>

enum {
    LARGEST_CAPACITY = 5,
    CLOSE_ODDS = 200,
    WAIT_ODDS = 8
};

struct message {
    struct canary canary;
    uint64_t number; /* rises with each of a sender's messages */
};

struct local {
    arc_channel *channel; /* kept until it is closed and empty */
    uint64_t last_sent;
    uint64_t last_received[MAX_WORKERS];
};

static const arc_type message_type = {
    .name = "message",
    .size = sizeof(struct message),
    .destroy = canary_destroy,
};

static arc_slot current;
static _Atomic uint64_t balance; /* the serials that were sent, less those received */

static int choose_timeout(struct worker *worker)
{
    if (!random_one_in(&worker->random, WAIT_ODDS)) {
        return 0;
    }
    return worker->index != 0 && random_one_in(&worker->random, 2) ? ARC_FOREVER : 1;
}

static void check_failure(int timeout_ms)
{
    CHECK(errno == EPIPE || (errno == ETIMEDOUT && timeout_ms != ARC_FOREVER),
          "a call fails only by a close or its timeout (errno is %d)", errno);
}

static void send_next(struct worker *worker, int timeout_ms)
{
    struct local *local = worker->local;
    struct message *message = canary_new_as(worker, &message_type, 0);
    message->number = ++local->last_sent;
    const uint64_t serial = message->canary.serial;
    if (arc_channel_give(local->channel, message, timeout_ms)) {
        atomic_fetch_add_explicit(&balance, serial, memory_order_relaxed);
    } else {
        check_failure(timeout_ms);
    }
}

static void leave_closed_channel(struct local *local)
{
    CHECK(!arc_channel_send(local->channel, arc_int32(0), ARC_FOREVER) && errno == EPIPE,
          "a closed channel refuses a send");
    CHECK(arc_channel_size(local->channel) == 0, "EPIPE comes only once the channel is empty");
    arc_release(local->channel);
    local->channel = NULL;
}

static void receive_next(struct worker *worker, int timeout_ms)
{
    struct local *local = worker->local;
    ARC_AUTO struct message *message = arc_channel_receive(local->channel, timeout_ms);
    if (!message) {
        check_failure(timeout_ms);
        if (errno == EPIPE) {
            leave_closed_channel(local);
        }
        return;
    }
    canary_watch(worker, &message->canary);
    CHECK(arc_is_unique(message), "a given message arrives unique");
    uint64_t *last = &local->last_received[message->canary.maker];
    CHECK(message->number > *last, "a sender's messages arrive in order");
    *last = message->number;
    atomic_fetch_sub_explicit(&balance, message->canary.serial, memory_order_relaxed);
}

static void close_and_drain(struct worker *worker)
{
    const struct local *local = worker->local;
    arc_channel_close(local->channel);
    while (local->channel) {
        receive_next(worker, ARC_FOREVER);
    }
}

static void set_up(unsigned threads)
{
    (void)threads;
    arc_slot_give(&current, MUST(arc_new_channel(1)));
}

static void join_current(struct local *local)
{
    if (!local->channel) {
        local->channel = arc_slot_load(&current);
    }
}

static void step(struct worker *worker)
{
    join_current(worker->local);
    if (worker->index == 0 && random_one_in(&worker->random, CLOSE_ODDS)) {
        const size_t capacity = 1 + random_below(&worker->random, LARGEST_CAPACITY);
        arc_slot_give(&current, MUST(arc_new_channel(capacity)));
        close_and_drain(worker);
    } else if (random_one_in(&worker->random, 2)) {
        send_next(worker, choose_timeout(worker));
    } else {
        receive_next(worker, choose_timeout(worker));
    }
}

static void finish(struct worker *worker)
{
    struct local *local = worker->local;
    if (worker->index == 0) {
        join_current(local);
        close_and_drain(worker);
    }
    arc_release(local->channel);
}

static void tear_down(void)
{
    CHECK(atomic_load_explicit(&balance, memory_order_relaxed) == 0,
          "each message that was sent is received once");
    arc_slot_store(&current, NULL);
}

const struct scenario channel_order_scenario = {
    .name = "channel_order",
    .summary = "each message arrives once and in order, through timeouts and closes",
    .local_size = sizeof(struct local),
    .set_up = set_up,
    .step = step,
    .finish = finish,
    .tear_down = tear_down,
};
