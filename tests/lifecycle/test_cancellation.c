/* No call is a cancellation point, even where it runs code that has one. */
#include "support.h"

#include <stdlib.h>

static void *allocate(void *context, size_t size, size_t align)
{
    (void)context;
    pthread_testcancel();
    void *block = NULL;
    return posix_memalign(&block, align, size) == 0 ? block : NULL;
}

static void deallocate(void *context, void *block, size_t size, size_t align)
{
    (void)context;
    (void)size;
    (void)align;
    pthread_testcancel();
    free(block);
}

static bool returned;

static void run_cancelled(void *steps)
{
    REQUIRE(pthread_cancel(pthread_self()) == 0);
    (*(void (**)(void))steps)();
    returned = true;
    pthread_testcancel();
    abort(); /* cancellation was left disabled */
}

static void assert_cancellation_waits_for(void (*steps)(void))
{
    returned = false;
    run_on_thread(run_cancelled, (void *)&steps);
    assert_true(returned);
}

static void reach_cancellation_point(struct probe *probe)
{
    (void)probe;
    pthread_testcancel();
}

static void release_and_displace(void)
{
    struct probe *parent = new_probe_calling(reach_cancellation_point, NULL);
    parent->child = new_probe_calling(reach_cancellation_point, NULL);
    arc_release(parent);
    arc_slot slot = {0};
    arc_slot_give(&slot, new_probe_calling(reach_cancellation_point, NULL));
    arc_slot_store(&slot, NULL);
    arc_flush();
}

TEST(destructors_are_not_cancelled)
{
    assert_cancellation_waits_for(release_and_displace);
    assert_int_equal(deaths(), 3);
}

static void collect_a_cycle(void)
{
    struct probe *probe = new_probe_calling(reach_cancellation_point, NULL);
    arc_slot_give(&probe->next, probe);
    arc_collect_cycles();
}

TEST(collection_is_not_cancelled)
{
    assert_cancellation_waits_for(collect_a_cycle);
    assert_int_equal(deaths(), 1);
}

static void make_and_release(void)
{
    arc_release(arc_new_string("text"));
}

TEST(custom_allocator_is_not_cancelled)
{
    assert_cancellation_waits_for(make_and_release);
}

static FILE *drawing;

static void draw_a_list(void)
{
    ARC_AUTO struct probe *list = new_probe_list(3);
    REQUIRE(arc_write_graph(drawing, list));
}

TEST(writing_a_graph_is_not_cancelled)
{
    drawing = tmpfile();
    assert_non_null(drawing);
    assert_cancellation_waits_for(draw_a_list);
    assert_int_equal(fclose(drawing), 0);
}

static bool visit_cancellation_point(void *context, const void *key, size_t length, void *object)
{
    (void)context, (void)key, (void)length;
    reach_cancellation_point(object);
    return true;
}

static void change_and_walk_a_map(void)
{
    ARC_AUTO arc_map *map = arc_new_map();
    for (size_t i = 0; i < 2; i++)
        REQUIRE(arc_map_give(map, NULL, 0, new_probe_calling(reach_cancellation_point, NULL)));
    REQUIRE(arc_map_each(map, visit_cancellation_point, NULL));
}

TEST(map_calls_and_visits_are_not_cancelled)
{
    assert_cancellation_waits_for(change_and_walk_a_map);
    assert_int_equal(deaths(), 2);
}

static void wait_in_a_channel(void)
{
    ARC_AUTO arc_channel *channel = arc_new_channel(1);
    REQUIRE(!arc_channel_receive(channel, 1) && arc_channel_give(channel, new_probe(0), 1));
    REQUIRE(!arc_channel_give(channel, new_probe_calling(reach_cancellation_point, NULL), 1));
}

TEST(wait_in_a_channel_is_not_cancelled)
{
    assert_cancellation_waits_for(wait_in_a_channel);
    assert_int_equal(deaths(), 2);
}

static void dispose_at_cancellation_point(void *probe)
{
    pthread_testcancel();
    arc_release(probe);
}

static void edit_wrapped_bytes(void)
{
    ARC_AUTO arc_bytes *bytes = arc_bytes_wrap("a", 1, dispose_at_cancellation_point, new_probe(0));
    REQUIRE(arc_bytes_edit(&bytes));
}

TEST(dispose_is_not_cancelled)
{
    assert_cancellation_waits_for(edit_wrapped_bytes);
    assert_int_equal(deaths(), 1);
}

static void *make_at_cancellation_point(void *unused, void *current)
{
    (void)unused;
    pthread_testcancel();
    return current ? NULL : new_probe(0);
}

static void update_and_fail_to(void)
{
    ARC_AUTO struct probe *owner = new_probe(0);
    REQUIRE(arc_slot_update(&owner->next, make_at_cancellation_point, NULL));
    REQUIRE(!arc_slot_update(&owner->next, make_at_cancellation_point, NULL));
}

TEST(update_is_not_cancelled)
{
    assert_cancellation_waits_for(update_and_fail_to);
    assert_int_equal(deaths(), 2);
}

TEST(cancellation_that_the_caller_disabled_stays_disabled)
{
    int original;
    int found;
    assert_int_equal(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &original), 0);
    release_and_displace();
    update_and_fail_to();
    assert_int_equal(pthread_setcancelstate(original, &found), 0);
    assert_int_equal(found, PTHREAD_CANCEL_DISABLE);
}

int main(void)
{
    REQUIRE(arc_set_allocator(&(arc_allocator){allocate, deallocate, NULL}));
    const struct CMUnitTest tests[] = {
        CASE(destructors_are_not_cancelled),
        CASE(collection_is_not_cancelled),
        CASE(custom_allocator_is_not_cancelled),
        CASE(writing_a_graph_is_not_cancelled),
        CASE(map_calls_and_visits_are_not_cancelled),
        CASE(wait_in_a_channel_is_not_cancelled),
        CASE(dispose_is_not_cancelled),
        CASE(update_is_not_cancelled),
        CASE(cancellation_that_the_caller_disabled_stays_disabled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
