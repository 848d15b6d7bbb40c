/*
 * Channels; see src/containers/channel.c and waiters.h. A message that arrives twice is destroyed
 * twice, one that is lost leaks, and a lost wake is a deadlock.
 */
#include "item.h"

#include <errno.h>

enum {
    SENDER, /* the parts of a message's payload */
    SERIAL
};

/* In some schedules the clock stands still, so every wait needs some other end as well. */
enum {
    BRIEFLY = 1 /* millisecond */
};

struct tally {
    int sent[EXPLORE_MOST_THREADS + 1];
    int last_seen[EXPLORE_MOST_THREADS + 1][EXPLORE_MOST_THREADS + 1]; /* by receiver and sender */
    size_t in_flight;
};

static arc_channel *channel;

static struct tally *tally(void)
{
    return scenario_notes();
}

static bool try_send(int timeout_ms)
{
    struct item *message = item_new();
    message->payload[SENDER] = (int)explore_thread();
    message->payload[SERIAL] = ++tally()->sent[explore_thread()];
    bool sent = arc_channel_give(channel, message, timeout_ms);
    tally()->in_flight += sent;
    return sent;
}

static bool try_receive(int timeout_ms)
{
    ARC_AUTO struct item *message = arc_channel_receive(channel, timeout_ms);
    if (!message)
        return false;
    item_use(message);
    int *last_seen = &tally()->last_seen[explore_thread()][message->payload[SENDER]];
    EXPECT(message->payload[SERIAL] > *last_seen);
    *last_seen = message->payload[SERIAL];
    EXPECT(arc_is_unique(message));
    tally()->in_flight--;
    return true;
}

static void send_one(void)
{
    EXPECT(try_send(ARC_FOREVER));
}

static void receive_one(void)
{
    EXPECT(try_receive(ARC_FOREVER));
}

static void make_channel_of_one(void)
{
    channel = arc_new_channel(1);
    EXPECT(channel);
}

static void make_channel_of_two(void)
{
    channel = arc_new_channel(2);
    EXPECT(channel);
}

static void make_full_channel_of_one(void)
{
    make_channel_of_one();
    send_one();
}

static void send_two(void)
{
    send_one();
    send_one();
}

static void make_full_channel_of_two(void)
{
    make_channel_of_two();
    send_two();
}

static void release_channel(void)
{
    EXPECT(arc_channel_size(channel) == tally()->in_flight);
    arc_release(channel);
}

static void send_four(void)
{
    send_two();
    send_two();
}

static void receive_two(void)
{
    receive_one();
    receive_one();
}

static void receive_four(void)
{
    receive_two();
    receive_two();
}

static void close_channel(void)
{
    arc_channel_close(channel);
}

static void receive_and_close(void)
{
    receive_one();
    close_channel();
}

static void send_and_close(void)
{
    send_one();
    close_channel();
}

/* Whatever happens here, the one message must reach the receiver that waits for ever. */
static void receive_briefly_and_pass_on(void)
{
    if (try_receive(BRIEFLY))
        send_one();
    else
        EXPECT(errno == ETIMEDOUT || errno == EPIPE);
}

/* Likewise, the one vacancy must reach the sender that waits for ever. */
static void send_briefly_and_make_room(void)
{
    if (try_send(BRIEFLY))
        receive_one();
    else
        EXPECT(errno == ETIMEDOUT || errno == EPIPE);
}

static void send_until_closed(void)
{
    for (unsigned sends = 0; sends < 2 && try_send(ARC_FOREVER); sends++)
        continue;
}

static void receive_until_closed(void)
{
    while (try_receive(ARC_FOREVER))
        continue;
    EXPECT(errno == EPIPE);
}

static void release_drained_channel(void)
{
    EXPECT(tally()->in_flight == 0);
    release_channel();
}

static void fail_to_send(void)
{
    EXPECT(!try_send(ARC_FOREVER) && errno == EPIPE);
}

static void see_at_most_one(void)
{
    for (unsigned looks = 0; looks < 3; looks++) {
        EXPECT(arc_channel_size(channel) <= 1);
        explore_yield();
    }
}

static struct item *request;

static void make_request(void)
{
    make_channel_of_one();
    request = item_new();
    request->member = arc_retain(channel);
}

/* This thread has the channel only through the request, which it gives away. */
static void reply(void)
{
    EXPECT(arc_channel_give((arc_channel *)request->member, request, ARC_FOREVER));
}

static void take_reply_and_leave(void)
{
    ARC_AUTO struct item *answer = arc_channel_receive(channel, ARC_FOREVER);
    EXPECT(answer == request);
    arc_release(channel);
}

static void share_channel(void)
{
    make_full_channel_of_two();
    arc_retain(channel);
}

static void receive_and_leave(void)
{
    receive_one();
    arc_release(channel);
}

static void send_and_leave(void)
{
    send_one();
    arc_release(channel);
}

#define ON(make) .set_up = (make), .tear_down = release_channel

const struct scenario channels_scenarios[] = {
    {"channels_wrap_around_one_place", ON(make_channel_of_one), .threads = {send_two, receive_two}},
    {"channels_wrap_around_two_places", ON(make_channel_of_two),
     .threads = {send_four, receive_four}},
    {"channels_two_receivers_share_the_messages", ON(make_channel_of_two),
     .threads = {send_four, receive_two, receive_two}},
    {"channels_two_senders_keep_their_order", ON(make_channel_of_one),
     .threads = {send_two, send_two, receive_four}},
    {"channels_wake_every_receiver", ON(make_channel_of_two),
     .threads = {receive_one, receive_one, send_two}},
    {"channels_wake_every_sender", ON(make_full_channel_of_two),
     .threads = {send_one, send_one, receive_two}},
    {"channels_timeout_of_a_receiver_wastes_no_wake", ON(make_channel_of_one),
     .threads = {receive_briefly_and_pass_on, receive_and_close, send_one}},
    {"channels_timeout_of_a_sender_wastes_no_wake", ON(make_full_channel_of_one),
     .threads = {send_briefly_and_make_room, send_and_close, receive_one}},
    {"channels_close_loses_no_message", .set_up = make_channel_of_one,
     .threads = {send_until_closed, receive_until_closed, receive_until_closed, close_channel},
     .tear_down = release_drained_channel},
    {"channels_close_wakes_every_sender", ON(make_full_channel_of_one),
     .threads = {fail_to_send, fail_to_send, close_channel}},
    {"channels_size_is_at_most_what_was_sent", ON(make_channel_of_two),
     .threads = {send_one, receive_one, see_at_most_one}},
    {"channels_reply_outlives_the_senders_hold", .set_up = make_request,
     .threads = {reply, take_reply_and_leave}},
    {"channels_last_user_releases_what_is_left", .set_up = share_channel,
     .threads = {send_and_leave, receive_and_leave}},
    {0},
};
