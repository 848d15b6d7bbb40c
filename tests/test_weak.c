/* Weak references. */
#include "support.h"

#include <stdatomic.h>

enum {
    ROUNDS = 5000
};

static void assert_loads(const arc_weak *weak, const void *expected)
{
    ARC_AUTO void *loaded = arc_weak_load(weak);
    assert_ptr_equal(loaded, expected);
}

static void empty(arc_weak *weak)
{
    assert_true(arc_weak_store(weak, NULL));
    assert_loads(weak, NULL);
}

TEST(zeroed_weak_reference_is_empty)
{
    arc_weak weak = {0};
    assert_keeps_errno(assert_loads(&weak, NULL));
    assert_keeps_errno(empty(&weak));
}

TEST(store_to_null_is_refused)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    assert_fails(arc_weak_store(NULL, probe), EINVAL);
    assert_true(arc_is_unique(probe));
}

TEST(store_takes_no_reference_and_load_takes_one)
{
    arc_weak weak = {0};
    struct probe *probe = new_probe(0);
    assert_true(arc_weak_store(&weak, probe));
    assert_int_equal(arc_count(probe), 1);
    assert_ptr_equal(arc_weak_load(&weak), probe);
    arc_release(probe);
    assert_int_equal(deaths(), 0);
    arc_release(probe);
    assert_int_equal(deaths(), 1);
    assert_loads(&weak, NULL);
    empty(&weak);
}

TEST(replaced_reference_forgets_its_old_target)
{
    arc_weak weak = {0};
    struct probe *old = new_probe(0);
    ARC_AUTO struct probe *current = new_probe(1);
    assert_true(arc_weak_store(&weak, old));
    assert_true(arc_weak_store(&weak, current));
    assert_true(arc_weak_store(&weak, current));
    arc_release(old);
    assert_loads(&weak, current);
    empty(&weak);
}

TEST(dead_target_is_freed_and_not_confused_with_later_objects)
{
    static arc_weak weaks[ROUNDS];
    const size_t alive = arc_live_objects();
    for (size_t i = 0; i < ROUNDS; i += 2) {
        ARC_AUTO struct probe *probe = new_probe(i);
        assert_true(arc_weak_store(&weaks[i], probe));
        assert_true(arc_weak_store(&weaks[i + 1], probe));
        assert_loads(&weaks[i], probe);
        assert_loads(&weaks[i + 1], probe);
        for (size_t earlier = i < 4 ? 0 : i - 4; earlier < i; earlier++)
            assert_loads(&weaks[earlier], NULL);
    }
    assert_int_equal(arc_live_objects(), alive);
    for (size_t i = 0; i < ROUNDS; i++)
        empty(&weaks[i]);
}

TEST(every_kind_of_object_can_be_a_target)
{
    void *targets[] = {arc_alloc(0, NULL), arc_new_string("s"), arc_intern("i", 1),
                       arc_new_float(1),   arc_new_array(2),    arc_new_pool()};
    arc_weak weak = {0};
    for (size_t i = 0; i < LENGTH_OF(targets); i++) {
        assert_true(arc_weak_store(&weak, targets[i]));
        assert_loads(&weak, targets[i]);
        arc_release(targets[i]);
        assert_loads(&weak, NULL);
    }
    empty(&weak);
}

TEST(unboxed_target_never_dies)
{
    arc_weak weak = {0};
    assert_true(arc_weak_store(&weak, arc_int32(-7)));
    arc_release(arc_int32(-7));
    assert_loads(&weak, arc_int32(-7));
    empty(&weak);
}

static void require_null(struct probe *probe)
{
    REQUIRE(arc_weak_load(probe->context) == NULL);
}

TEST(destructors_of_the_target_and_its_child_read_null)
{
    arc_weak weak = {0};
    struct probe *parent = new_probe_calling(require_null, &weak);
    parent->child = new_probe_calling(require_null, &weak);
    assert_true(arc_weak_store(&weak, parent));
    arc_release(parent);
    assert_int_equal(deaths(), 2);
    empty(&weak);
}

TEST(queued_reference_keeps_the_target_loadable)
{
    arc_weak weak = {0};
    struct probe *probe = new_probe(0);
    assert_true(arc_weak_store(&weak, probe));
    leave_in_queue(probe);
    assert_loads(&weak, probe);
    arc_flush();
    assert_loads(&weak, NULL);
    empty(&weak);
}

struct watcher {
    arc_weak target;
};

static const arc_type watcher_type = {
    .name = "watcher",
    .size = sizeof(struct watcher),
    .fields = ARC_FIELDS(ARC_WEAK(struct watcher, target)),
};

TEST(object_is_unique_only_once_weak_fields_let_go_of_it)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    struct watcher *watcher = arc_new(&watcher_type);
    assert_true(arc_weak_store(&watcher->target, probe));
    assert_false(arc_is_unique(probe));
    arc_release(watcher);
    arc_flush();
    assert_true(arc_is_unique(probe));
}

TEST(object_that_refers_weakly_to_itself_dies)
{
    const size_t alive = arc_live_objects();
    struct watcher *watcher = arc_new(&watcher_type);
    assert_true(arc_weak_store(&watcher->target, watcher));
    arc_release(watcher);
    assert_int_equal(arc_live_objects(), alive);
}

static void store_and_load(void *weak)
{
    for (size_t i = 0; i < ROUNDS; i++) {
        struct probe *own = new_probe(i);
        REQUIRE(arc_weak_store(weak, own));
        arc_release(own);
        ARC_AUTO struct probe *seen = arc_weak_load(weak);
        REQUIRE(!seen || seen->is_alive);
    }
}

TEST(threads_that_share_a_reference_load_only_live_objects)
{
    arc_weak weak = {0};
    run_on_racing_threads(store_and_load, &weak);
    arc_flush_all();
    assert_int_equal(deaths(), RACING_THREADS * ROUNDS);
    empty(&weak);
}

static void alternate(void *object)
{
    arc_weak weak = {0};
    for (size_t i = 0; i < ROUNDS; i++) {
        REQUIRE(arc_weak_store(&weak, object));
        arc_release(object);
        REQUIRE(arc_weak_load(&weak) == object);
        REQUIRE(arc_weak_store(&weak, NULL));
        arc_flush();
    }
}

TEST(alternating_between_weak_and_strong_never_looks_unique)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    struct thread thread;
    thread_start(&thread, alternate, arc_retain(probe));
    size_t times_unique = 0;
    for (size_t i = 0; i < (size_t)100 * ROUNDS; i++)
        times_unique += arc_is_unique(probe);
    thread_join(&thread);
    arc_release(probe);
    assert_int_equal(times_unique, 0);
}

struct poller {
    arc_weak weak;
    atomic_bool must_stop;
};

static void poll_weakly(void *argument)
{
    struct poller *poller = argument;
    while (!atomic_load(&poller->must_stop))
        arc_release(arc_weak_load(&poller->weak));
}

TEST(weak_load_holds_back_no_displaced_reference)
{
    struct poller poller = {0};
    struct thread thread;
    thread_start(&thread, poll_weakly, &poller);
    /* The target outlives the test, so nothing but its displaced references can be waiting. */
    ARC_AUTO struct probe *target = new_probe(0);
    REQUIRE(arc_weak_store(&poller.weak, target));
    size_t held_back = 0;
    for (size_t i = 0; i < 2000; i++) {
        arc_slot slot = {0};
        arc_slot_store(&slot, target);
        arc_slot_store(&slot, NULL);
        arc_flush();
        held_back += arc_queued_releases();
    }
    atomic_store(&poller.must_stop, true);
    thread_join(&thread);
    assert_true(arc_weak_store(&poller.weak, NULL));
    assert_int_equal(held_back, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(zeroed_weak_reference_is_empty),
        CASE(store_to_null_is_refused),
        CASE(store_takes_no_reference_and_load_takes_one),
        CASE(replaced_reference_forgets_its_old_target),
        CASE(dead_target_is_freed_and_not_confused_with_later_objects),
        CASE(every_kind_of_object_can_be_a_target),
        CASE(unboxed_target_never_dies),
        CASE(destructors_of_the_target_and_its_child_read_null),
        CASE(queued_reference_keeps_the_target_loadable),
        CASE(object_is_unique_only_once_weak_fields_let_go_of_it),
        CASE(object_that_refers_weakly_to_itself_dies),
        CASE(threads_that_share_a_reference_load_only_live_objects),
        CASE(alternating_between_weak_and_strong_never_looks_unique),
        CASE(weak_load_holds_back_no_displaced_reference),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
