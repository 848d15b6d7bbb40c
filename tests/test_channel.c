/* What a channel does with references, where no call has to wait. */
#include "rings.h"
#include "support.h"

enum {
    DEEP = 5000
};

static void send_ids(arc_channel *channel, size_t first, size_t end)
{
    for (size_t id = first; id < end; id++)
        assert_true(arc_channel_give(channel, new_probe(id), 0));
}

static void receive_ids(arc_channel *channel, size_t first, size_t end)
{
    for (size_t id = first; id < end; id++) {
        ARC_AUTO struct probe *probe = arc_channel_receive(channel, 0);
        REQUIRE(probe != NULL);
        assert_int_equal(probe->id, id);
    }
}

static void receive_unique(void *channel)
{
    ARC_AUTO const void *object = arc_channel_receive(channel, 0);
    REQUIRE(arc_is_unique(object));
}

TEST(channel_holds_exactly_its_capacity_first_in_first_out)
{
    for (size_t capacity = 1; capacity <= 17; capacity++) {
        ARC_AUTO arc_channel *channel = arc_new_channel(capacity);
        assert_int_equal(arc_kind_of(channel), ARC_KIND_OBJECT);
        send_ids(channel, 0, capacity);
        for (size_t id = 0; id < 3 * capacity; id++) {
            assert_fails(arc_channel_send(channel, arc_int32(0), 0), ETIMEDOUT);
            assert_int_equal(arc_channel_size(channel), capacity);
            receive_ids(channel, id, id + 1);
            assert_int_equal(arc_channel_size(channel), capacity - 1);
            send_ids(channel, id + capacity, id + capacity + 1);
        }
        receive_ids(channel, 3 * capacity, 4 * capacity);
        assert_fails(arc_channel_receive(channel, 0), ETIMEDOUT);
    }
}

TEST(impossible_capacity_is_refused)
{
    assert_fails(arc_new_channel(0), EINVAL);
    assert_fails(arc_new_channel(SIZE_MAX), ENOMEM);
    assert_fails(arc_new_channel(SIZE_MAX / sizeof(void *) + 2), ENOMEM);
}

TEST(send_takes_a_reference_of_its_own)
{
    ARC_AUTO arc_channel *channel = arc_new_channel(1);
    ARC_AUTO struct probe *probe = new_probe(0);
    assert_true(arc_channel_send(channel, probe, 0));
    assert_int_equal(arc_count(probe), 2);
    ARC_AUTO void *received = arc_channel_receive(channel, 0);
    assert_ptr_equal(received, probe);
    assert_int_equal(arc_count(probe), 2);
}

static void give_new_probe(void *channel)
{
    REQUIRE(arc_channel_give(channel, new_probe(0), 0));
}

TEST(given_object_arrives_unique_with_nothing_queued)
{
    ARC_AUTO arc_channel *channel = arc_new_channel(1);
    struct sleeper sender;
    sleeper_start(&sender, give_new_probe, channel);
    void *received = arc_channel_receive(channel, 0);
    assert_int_equal(arc_queued_releases(), 0);
    assert_true(arc_is_unique(received));
    arc_release(received);
    assert_int_equal(deaths(), 1);
    sleeper_finish(&sender, NULL);
}

TEST(unboxed_values_pass_through)
{
    ARC_AUTO arc_channel *channel = arc_new_channel(2);
    assert_true(arc_channel_send(channel, arc_int32(0), 0));
    assert_true(arc_channel_give(channel, arc_bool(false), 0));
    assert_ptr_equal(arc_channel_receive(channel, 0), arc_int32(0));
}

static void assert_sends_fail(void *channel, int timeout_ms, int error)
{
    struct probe *probe = new_probe(0);
    forget_deaths();
    assert_fails(arc_channel_send(channel, probe, timeout_ms), error);
    assert_int_equal(arc_count(probe), 1);
    assert_fails(arc_channel_give(channel, probe, timeout_ms), error);
    assert_int_equal(deaths(), 1);
}

TEST(failed_send_keeps_no_reference_and_failed_give_consumes)
{
    ARC_AUTO arc_channel *channel = arc_new_channel(1);
    send_ids(channel, 0, 1);
    assert_sends_fail(channel, 0, ETIMEDOUT);
    assert_sends_fail(channel, 1, ETIMEDOUT);
    receive_ids(channel, 0, 1);
}

TEST(closed_channel_refuses_sends_and_gives_up_what_it_has)
{
    ARC_AUTO arc_channel *channel = arc_new_channel(2);
    send_ids(channel, 0, 2);
    for (size_t id = 0; id < 2; id++) {
        arc_channel_close(channel);
        assert_sends_fail(channel, ARC_FOREVER, EPIPE);
        assert_int_equal(arc_channel_size(channel), 2 - id);
        receive_ids(channel, id, id + 1);
    }
    assert_fails(arc_channel_receive(channel, 0), EPIPE);
    assert_fails(arc_channel_receive(channel, ARC_FOREVER), EPIPE);
    assert_int_equal(arc_channel_size(channel), 0);
}

TEST(anything_but_a_channel_is_refused)
{
    void *const others[] = {NULL, arc_int32(1), arc_new_array(1), arc_new_map(), new_probe(0)};
    for (size_t i = 0; i < LENGTH_OF(others); i++) {
        assert_sends_fail(others[i], ARC_FOREVER, EINVAL);
        assert_fails(arc_channel_receive(others[i], ARC_FOREVER), EINVAL);
        assert_fails(arc_channel_size(others[i]), EINVAL);
        assert_fails((arc_channel_close(others[i]), false), EINVAL);
        arc_release(others[i]);
    }
}

TEST(null_object_or_negative_timeout_is_refused)
{
    ARC_AUTO arc_channel *channel = arc_new_channel(2);
    send_ids(channel, 0, 1);
    assert_fails(arc_channel_send(channel, NULL, 0), EINVAL);
    assert_fails(arc_channel_give(channel, NULL, 0), EINVAL);
    assert_sends_fail(channel, ARC_FOREVER - 1, EINVAL);
    assert_fails(arc_channel_receive(channel, ARC_FOREVER - 1), EINVAL);
    assert_int_equal(arc_channel_size(channel), 1);
}

TEST(calls_that_succeed_leave_errno_alone)
{
    ARC_AUTO arc_channel *channel = NULL;
    assert_keeps_errno(channel = arc_new_channel(1));
    assert_keeps_errno(arc_channel_send(channel, arc_int32(1), 0));
    assert_keeps_errno(arc_channel_close(channel));
    assert_keeps_errno(arc_channel_receive(channel, 0));
    assert_keeps_errno(arc_channel_size(channel));
}

static void use_the_same_channel(struct probe *probe)
{
    arc_release(arc_channel_receive(probe->context, 0));
    run_on_thread(give_new_probe, probe->context);
    arc_channel_close(probe->context);
}

TEST(destructor_may_use_the_channel_that_refused_it)
{
    ARC_AUTO arc_channel *channel = arc_new_channel(1);
    send_ids(channel, 1, 2);
    struct probe *probe = new_probe_calling(use_the_same_channel, channel);
    assert_fails(arc_channel_give(channel, probe, 0), ETIMEDOUT);
    receive_ids(channel, 0, 1);
}

TEST(dying_channel_releases_just_what_is_left)
{
    for (size_t closed = 0; closed < 2; closed++) {
        arc_channel *channel = arc_new_channel(4);
        send_ids(channel, 0, 4);
        receive_ids(channel, 0, 3);
        send_ids(channel, 4, 6);
        if (closed)
            arc_channel_close(channel);
        forget_deaths();
        arc_release(channel);
        assert_int_equal(deaths(), 3);
    }
}

TEST(dying_channel_keeps_to_the_budget)
{
    arc_channel *channel = arc_new_channel(100);
    send_ids(channel, 0, 100);
    arc_set_budget(5);
    arc_release(channel);
    const size_t died = deaths();
    arc_set_budget(ARC_UNLIMITED);
    assert_in_range(died, 0, 5);
    arc_flush();
    assert_int_equal(deaths(), 100);
}

TEST(nested_channels_die_in_constant_stack)
{
    void *inner = new_probe(0);
    for (size_t i = 0; i < DEEP; i++) {
        arc_channel *channel = arc_new_channel(1);
        assert_true(arc_channel_give(channel, inner, 0));
        inner = channel;
    }
    run_on_small_stack(release_object, inner);
    assert_int_equal(deaths(), 1);
}

TEST(what_waits_in_a_channel_is_alive_to_the_collector)
{
    ARC_AUTO arc_channel *channel = arc_new_channel(2);
    assert_true(arc_channel_give(channel, new_ring(RING_LENGTH), 0));
    assert_int_equal(arc_collect_cycles(), 0);
    struct probe *ring = arc_channel_receive(channel, 0);
    assert_true(is_whole_ring(ring, RING_LENGTH));
    arc_release(ring);
    assert_int_equal(arc_collect_cycles(), RING_LENGTH);
}

TEST(ring_left_in_a_dead_channel_is_collected)
{
    arc_channel *channel = arc_new_channel(1);
    assert_true(arc_channel_give(channel, new_ring(RING_LENGTH), 0));
    assert_int_equal(arc_collect_cycles(), 0);
    arc_release(channel);
    assert_int_equal(arc_collect_cycles(), RING_LENGTH);
}

TEST(one_collection_reaches_a_ring_in_a_channel_in_a_cycle)
{
    arc_value *cycle = arc_new_array(2);
    arc_channel *channel = arc_new_channel(1);
    assert_true(arc_channel_give(channel, new_ring(RING_LENGTH), 0));
    assert_true(arc_array_give(cycle, 0, channel));
    assert_true(arc_array_give(cycle, 1, cycle));
    arc_collect_cycles();
    assert_int_equal(deaths(), RING_LENGTH);
}

TEST(object_given_in_a_batch_arrives_unique)
{
    ARC_AUTO arc_channel *channel = arc_new_channel(1);
    struct probe *probe = new_probe(0);
    arc_batch_begin();
    arc_release(arc_retain(probe));
    assert_true(arc_channel_give(channel, probe, 0));
    run_on_thread(receive_unique, channel);
    arc_batch_end();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(channel_holds_exactly_its_capacity_first_in_first_out),
        CASE(impossible_capacity_is_refused),
        CASE(send_takes_a_reference_of_its_own),
        CASE(given_object_arrives_unique_with_nothing_queued),
        CASE(unboxed_values_pass_through),
        CASE(failed_send_keeps_no_reference_and_failed_give_consumes),
        CASE(closed_channel_refuses_sends_and_gives_up_what_it_has),
        CASE(anything_but_a_channel_is_refused),
        CASE(null_object_or_negative_timeout_is_refused),
        CASE(calls_that_succeed_leave_errno_alone),
        CASE(destructor_may_use_the_channel_that_refused_it),
        CASE(dying_channel_releases_just_what_is_left),
        CASE(dying_channel_keeps_to_the_budget),
        CASE(nested_channels_die_in_constant_stack),
        CASE(what_waits_in_a_channel_is_alive_to_the_collector),
        CASE(ring_left_in_a_dead_channel_is_collected),
        CASE(one_collection_reaches_a_ring_in_a_channel_in_a_cycle),
        CASE(object_given_in_a_batch_arrives_unique),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
