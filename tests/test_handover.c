/* A release that a guard holds back becomes the job of the guard's thread. Nothing here flushes. */
#include "support.h"

enum {
    REFILL_MS = 20, /* after this long, the next few stores may each have a fence */
    MANY_GUARDS = 10
};

static arc_slot slot;

static void empty_slot(void *target)
{
    arc_slot_store(target, NULL);
}

/* The storing thread stays, asleep, so that its exit cannot be what settles the release. */
static struct sleeper storer;

static void displace_elsewhere(task_fn *displace, void *argument)
{
    sleep_ms(REFILL_MS);
    sleeper_start(&storer, displace, argument);
    assert_int_equal(deaths(), 0);
}

static void assert_deaths_and_finish(size_t expected)
{
    const size_t found = deaths();
    sleeper_finish(&storer, NULL);
    assert_int_equal(found, expected);
}

static void borrow_displaced(void *object, arc_guard *guard)
{
    arc_slot_give(&slot, object);
    assert_ptr_equal(arc_slot_borrow(&slot, guard), object);
    displace_elsewhere(empty_slot, &slot);
}

TEST(guard_end_destroys_what_another_thread_displaced)
{
    arc_guard guard = ARC_GUARD_INIT;
    borrow_displaced(new_probe_list(3), &guard);
    assert_keeps_errno(arc_guard_end(&guard));
    assert_deaths_and_finish(3);
}

TEST(guard_end_destroys_what_its_own_thread_displaced)
{
    arc_guard guard = ARC_GUARD_INIT;
    arc_slot_give(&slot, new_probe(0));
    assert_non_null(arc_slot_borrow(&slot, &guard));
    arc_slot_store(&slot, NULL);
    assert_int_equal(deaths(), 0);
    arc_guard_end(&guard);
    assert_int_equal(deaths(), 1);
}

TEST(guard_end_called_through_a_pointer_destroys_too)
{
    void (*volatile end)(arc_guard *) = arc_guard_end;
    arc_guard guard = ARC_GUARD_INIT;
    borrow_displaced(new_probe(0), &guard);
    end(&guard);
    assert_deaths_and_finish(1);
}

TEST(guard_end_destroys_a_prompt_object)
{
    static arc_type prompt_type;
    prompt_type = probe_type;
    prompt_type.flags = ARC_TYPE_PROMPT;
    arc_guard guard = ARC_GUARD_INIT;
    borrow_displaced(new_probe_as(&prompt_type, prompt_type.size), &guard);
    arc_guard_end(&guard);
    assert_deaths_and_finish(1);
}

static void empty_many_slots(void *slots)
{
    for (size_t i = 0; i < MANY_GUARDS; i++)
        empty_slot((arc_slot *)slots + i);
}

TEST(each_of_many_guards_destroys_its_own_object)
{
    static arc_slot slots[MANY_GUARDS];
    arc_guard guards[MANY_GUARDS] = {ARC_GUARD_INIT};
    for (size_t i = 0; i < MANY_GUARDS; i++) {
        arc_slot_give(&slots[i], new_probe(i));
        assert_non_null(arc_slot_borrow(&slots[i], &guards[i]));
    }
    displace_elsewhere(empty_many_slots, slots);
    for (size_t i = 0; i < MANY_GUARDS; i++) {
        assert_int_equal(deaths(), i);
        arc_guard_end(&guards[i * 3 % MANY_GUARDS]);
    }
    assert_deaths_and_finish(MANY_GUARDS);
}

TEST(the_last_of_two_guards_on_one_object_destroys_it)
{
    for (size_t first = 0; first < 2; first++) {
        arc_guard guards[2] = {ARC_GUARD_INIT, ARC_GUARD_INIT};
        forget_deaths();
        arc_slot_give(&slot, new_probe(0));
        assert_ptr_equal(arc_slot_borrow(&slot, &guards[0]), arc_slot_borrow(&slot, &guards[1]));
        displace_elsewhere(empty_slot, &slot);
        arc_guard_end(&guards[first]);
        assert_int_equal(deaths(), 0);
        arc_guard_end(&guards[1 - first]);
        assert_deaths_and_finish(1);
    }
}

/* A reader that stays after its guard has ended, since an exit would settle by itself. */
struct lingerer {
    struct reader reader;
    struct gate has_borrowed, may_end, has_ended, may_exit;
};

static void borrow_and_linger(void *argument)
{
    struct lingerer *self = argument;
    reader_borrow(&self->reader);
    gate_open(&self->has_borrowed);
    gate_wait(&self->may_end);
    reader_end(&self->reader);
    gate_open(&self->has_ended);
    gate_wait(&self->may_exit);
}

TEST(the_last_of_two_threads_to_end_its_guard_destroys_the_object)
{
    for (int this_thread_is_first = 0; this_thread_is_first < 2; this_thread_is_first++) {
        struct lingerer other = {.has_borrowed = GATE_INIT,
                                 .may_end = GATE_INIT,
                                 .has_ended = GATE_INIT,
                                 .may_exit = GATE_INIT};
        struct thread thread;
        arc_guard guard = ARC_GUARD_INIT;
        forget_deaths();
        arc_slot_give(&other.reader.slot, new_probe(0));
        assert_non_null(arc_slot_borrow(&other.reader.slot, &guard));
        thread_start(&thread, borrow_and_linger, &other);
        gate_wait(&other.has_borrowed);
        displace_elsewhere(empty_slot, &other.reader.slot);

        if (this_thread_is_first)
            arc_guard_end(&guard);
        REQUIRE(deaths() == 0);
        gate_open(&other.may_end);
        gate_wait(&other.has_ended);
        const size_t after_other = deaths();
        arc_guard_end(&guard);
        const size_t after_both = deaths();

        gate_open(&other.may_exit);
        thread_join(&thread);
        sleeper_finish(&storer, NULL);
        assert_int_equal(after_other, this_thread_is_first);
        assert_int_equal(after_both, 1);
    }
}

TEST(guard_end_after_a_walk_to_null_destroys_what_the_walk_held_back)
{
    arc_guard guard = ARC_GUARD_INIT;
    struct probe *node = new_probe_list(5);
    borrow_displaced(node, &guard);
    while ((node = arc_slot_borrow(&node->next, &guard)))
        assert_true(node->is_alive);
    assert_int_equal(deaths(), 0);
    arc_guard_end(&guard);
    assert_deaths_and_finish(5);
}

TEST(guard_end_destroys_the_element_of_an_array_that_died)
{
    arc_guard guard = ARC_GUARD_INIT;
    arc_value *array = arc_new_array(1);
    assert_true(arc_array_give(array, 0, new_probe(0)));
    assert_non_null(arc_array_borrow(array, 0, &guard));
    displace_elsewhere(release_object, array);
    arc_guard_end(&guard);
    assert_deaths_and_finish(1);
}

TEST(guard_end_destroys_what_was_in_a_slot_of_an_object_that_died)
{
    arc_guard guard = ARC_GUARD_INIT;
    struct probe *head = new_probe_list(3);
    assert_non_null(arc_slot_borrow(&head->next, &guard));
    sleep_ms(REFILL_MS);
    sleeper_start(&storer, release_object, head);
    assert_int_equal(deaths(), 1);
    arc_guard_end(&guard);
    assert_deaths_and_finish(3);
}

TEST(once_the_guard_has_moved_on_reads_destroy_nothing_and_the_next_release_does)
{
    arc_guard guard = ARC_GUARD_INIT;
    struct probe *bystander = new_probe(1);
    arc_slot elsewhere = {0};
    arc_slot_store(&elsewhere, bystander);
    borrow_displaced(new_probe(0), &guard);

    assert_ptr_equal(arc_slot_borrow(&elsewhere, &guard), bystander);
    assert_ptr_equal(arc_slot_load(&elsewhere), bystander);
    arc_retain(bystander);
    arc_set_budget(arc_set_budget(0));
    assert_int_equal(deaths(), 0);
    arc_release(bystander);
    assert_deaths_and_finish(1);

    arc_guard_end(&guard);
    arc_slot_store(&elsewhere, NULL);
    arc_release(bystander);
    arc_release(bystander);
}

TEST(guard_end_destroys_nothing_with_a_budget_of_zero)
{
    ARC_AUTO struct probe *bystander = new_probe(1);
    arc_guard guard = ARC_GUARD_INIT;
    borrow_displaced(new_probe(0), &guard);
    arc_set_budget(0);
    arc_guard_end(&guard);
    arc_set_budget(ARC_UNLIMITED);
    assert_int_equal(deaths(), 0);
    arc_release(arc_retain(bystander));
    assert_deaths_and_finish(1);
}

TEST(guard_end_keeps_within_a_budget)
{
    arc_guard guard = ARC_GUARD_INIT;
    borrow_displaced(new_probe_list(10), &guard);
    arc_set_budget(3);
    arc_guard_end(&guard);
    arc_set_budget(ARC_UNLIMITED);
    assert_deaths_and_finish(3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(guard_end_destroys_what_another_thread_displaced),
        CASE(guard_end_destroys_what_its_own_thread_displaced),
        CASE(guard_end_called_through_a_pointer_destroys_too),
        CASE(guard_end_destroys_a_prompt_object),
        CASE(each_of_many_guards_destroys_its_own_object),
        CASE(the_last_of_two_guards_on_one_object_destroys_it),
        CASE(the_last_of_two_threads_to_end_its_guard_destroys_the_object),
        CASE(guard_end_after_a_walk_to_null_destroys_what_the_walk_held_back),
        CASE(guard_end_destroys_the_element_of_an_array_that_died),
        CASE(guard_end_destroys_what_was_in_a_slot_of_an_object_that_died),
        CASE(once_the_guard_has_moved_on_reads_destroy_nothing_and_the_next_release_does),
        CASE(guard_end_destroys_nothing_with_a_budget_of_zero),
        CASE(guard_end_keeps_within_a_budget),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
