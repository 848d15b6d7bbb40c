/* The calls that cannot fail leave errno alone, whatever the destructors that they run do to it. */
#include "support.h"

static void spoil_errno(struct probe *probe)
{
    (void)probe;
    errno = EIO;
}

static struct probe *new_spoiler(void)
{
    return new_probe_calling(spoil_errno, NULL);
}

TEST(retain_and_release_keep_errno)
{
    struct probe *spoiler = new_spoiler();
    assert_keeps_errno(arc_retain(spoiler));
    assert_keeps_errno(arc_release(spoiler));
    assert_keeps_errno(arc_release(spoiler));
    assert_int_equal(deaths(), 1);
}

/* Makes the next store settle the queue, and so run a destructor. */
static void leave_overdue_spoiler(void)
{
    arc_flush();
    leave_in_queue(new_spoiler());
    sleep_ms(20);
}

TEST(stores_keep_errno)
{
    ARC_AUTO struct probe *value = new_probe(0);
    arc_slot slot = {0};
    arc_slot_store(&slot, value);
    leave_overdue_spoiler();
    assert_keeps_errno(arc_slot_store(&slot, value));
    leave_overdue_spoiler();
    assert_keeps_errno(arc_slot_give(&slot, arc_retain(value)));
    leave_overdue_spoiler();
    assert_keeps_errno(arc_release(arc_slot_exchange(&slot, value)));
    leave_overdue_spoiler();
    assert_keeps_errno(arc_slot_compare_exchange(&slot, NULL, value));
    assert_keeps_errno(arc_slot_compare_exchange(&slot, value, NULL));
    assert_int_equal(deaths(), 4);
}

TEST(loads_and_guards_keep_errno)
{
    struct probe *owner = new_probe(0);
    arc_guard guards[100] = {0};
    assert_keeps_errno(arc_slot_load(&owner->next));
    arc_slot_give(&owner->next, new_spoiler());
    assert_keeps_errno(arc_release(arc_slot_load(&owner->next)));
    for (size_t i = 0; i < LENGTH_OF(guards); i++)
        assert_keeps_errno(arc_slot_borrow(&owner->next, &guards[i]));
    arc_release(owner);
    for (size_t i = 0; i < LENGTH_OF(guards); i++) {
        assert_keeps_errno(arc_guard_end(&guards[i]));
        assert_keeps_errno(arc_flush());
    }
    assert_int_equal(deaths(), 2);
}

TEST(flushes_keep_errno)
{
    leave_in_queue(new_spoiler());
    assert_keeps_errno(arc_flush());
    leave_in_queue(new_spoiler());
    assert_keeps_errno(arc_flush_all());
    assert_int_equal(deaths(), 2);
}

TEST(batches_keep_errno)
{
    assert_keeps_errno(arc_batch_begin());
    for (size_t i = 0; i < 1000; i++) {
        struct probe *spoiler = new_spoiler();
        assert_keeps_errno(arc_release(spoiler));
    }
    assert_keeps_errno(arc_batch_end());
    assert_int_equal(deaths(), 1000);
}

static void load_as_first_call(void *slot)
{
    errno = UNTOUCHED_ERRNO;
    arc_release(arc_slot_load(slot));
    REQUIRE(errno == UNTOUCHED_ERRNO);
}

TEST(first_call_of_a_thread_keeps_errno)
{
    ARC_AUTO struct probe *owner = new_probe_list(2);
    run_on_racing_threads(load_as_first_call, &owner->next);
}

TEST(failed_give_reports_its_own_error_and_not_that_of_the_destructor)
{
    ARC_AUTO arc_value *array = arc_new_array(0);
    assert_fails(arc_array_give(array, 0, new_spoiler()), ERANGE);
    assert_int_equal(deaths(), 1);
}

TEST(moving_a_guard_keeps_errno)
{
    struct probe *owner = new_probe(0);
    arc_guard guards[2] = {ARC_GUARD_INIT};
    arc_slot_give(&owner->next, new_spoiler());
    arc_slot_borrow(&owner->next, &guards[0]);
    arc_release(owner);
    assert_keeps_errno(arc_guard_move(&guards[0], &guards[1]));
    assert_int_equal(deaths(), 2);
}

TEST(making_immortal_keeps_errno)
{
    struct probe *probe = new_probe(0);
    assert_keeps_errno(arc_make_immortal(probe));
}

/* Leaves the update with the last reference to the slot's object. */
static void *empty_and_refuse(void *slot, void *current)
{
    (void)current;
    arc_slot_store(slot, NULL);
    arc_flush();
    errno = ERANGE;
    return NULL;
}

TEST(failed_update_reports_the_error_of_make_and_not_that_of_the_destructor)
{
    arc_slot slot = {0};
    arc_slot_give(&slot, new_spoiler());
    assert_fails(arc_slot_update(&slot, empty_and_refuse, &slot), ERANGE);
    assert_int_equal(deaths(), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(retain_and_release_keep_errno),
        CASE(stores_keep_errno),
        CASE(loads_and_guards_keep_errno),
        CASE(flushes_keep_errno),
        CASE(batches_keep_errno),
        CASE(first_call_of_a_thread_keeps_errno),
        CASE(failed_give_reports_its_own_error_and_not_that_of_the_destructor),
        CASE(moving_a_guard_keeps_errno),
        CASE(making_immortal_keeps_errno),
        CASE(failed_update_reports_the_error_of_make_and_not_that_of_the_destructor),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
