/* White box: the count at its limit, which takes too long to reach by retaining, and the header. */
#include "support.h"

#include "count/count.h"

static void force_count(const void *object, uint64_t count)
{
    arc_header *header = arc_header_of(object);
    const uint64_t flags = arc_word_peek(header) % ARC_WORD_ONE;
    atomic_store_explicit(&header->word, count * ARC_WORD_ONE + flags, memory_order_relaxed);
}

TEST(header_takes_at_most_16_bytes)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    assert_in_range((uintptr_t)probe - (uintptr_t)arc_header_of(probe), 1, 16);
    assert_false(arc_header_of(probe)->descriptor & ARC_TAG_SIZED);
}

TEST(count_is_exact_below_its_limit)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    force_count(probe, ARC_COUNT_LIMIT - 2);
    assert_int_equal(arc_count(arc_retain(probe)), ARC_COUNT_LIMIT - 1);
    arc_release(probe);
    assert_int_equal(arc_count(probe), ARC_COUNT_LIMIT - 2);
    force_count(probe, 1);
}

TEST(count_sticks_at_its_limit)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    force_count(probe, ARC_COUNT_LIMIT);
    for (size_t i = 0; i < 10; i++)
        assert_int_equal(arc_count(arc_retain(probe)), ARC_COUNT_STUCK);
    for (size_t i = 0; i < 100; i++) {
        arc_release(probe);
        assert_int_equal(arc_count(probe), ARC_COUNT_STUCK);
    }
    assert_false(arc_is_unique(probe));
    force_count(probe, 1);
}

TEST(queued_and_batched_releases_leave_a_stuck_count_stuck)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    force_count(probe, ARC_COUNT_STUCK);
    queue_and_flush(probe);
    assert_int_equal(arc_count(probe), ARC_COUNT_STUCK);
    arc_batch_begin();
    for (size_t i = 0; i < 100; i++)
        arc_release(probe);
    arc_batch_end();
    assert_int_equal(arc_count(probe), ARC_COUNT_STUCK);
    force_count(probe, 1);
}

/* Runs a call that retains an object at the limit, and then puts its count right. */
#define assert_sticks_gaining(gain, object, call)                                                  \
    do {                                                                                           \
        arc_flush();                                                                               \
        const size_t exact = arc_count(object);                                                    \
        force_count(object, ARC_COUNT_LIMIT);                                                      \
        (void)(call);                                                                              \
        assert_int_equal(arc_word_count(arc_word_peek(arc_header_of(object))), ARC_COUNT_STUCK);   \
        arc_flush();                                                                               \
        force_count(object, exact + (gain));                                                       \
    } while (0)

#define assert_sticks(object, call) assert_sticks_gaining(1, object, call)

/* For a call that also releases a cell's reference, at once or at the next flush. */
#define assert_sticks_when_taken(object, call) assert_sticks_gaining(0, object, call)

TEST(count_sticks_through_slot_calls)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    arc_slot slots[3] = {0};
    assert_sticks(probe, arc_slot_store(&slots[0], probe));
    assert_sticks(probe, arc_slot_exchange(&slots[1], probe));
    assert_sticks(probe, arc_slot_compare_exchange(&slots[2], NULL, probe));
    assert_sticks(probe, arc_slot_load(&slots[0]));
    arc_release(probe);
    assert_sticks_when_taken(probe, arc_slot_exchange(&slots[0], NULL));
    arc_release(probe);
    arc_slot_store(&slots[1], NULL);
    arc_slot_store(&slots[2], NULL);
}

TEST(count_sticks_through_a_borrow_past_the_guard_cells)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    arc_slot slot = {0};
    arc_guard guards[7] = {0};
    arc_slot_store(&slot, probe);
    for (size_t i = 1; i < LENGTH_OF(guards); i++)
        arc_slot_borrow(&slot, &guards[i]);
    assert_sticks(probe, arc_slot_borrow(&slot, &guards[0]));
    for (size_t i = 0; i < LENGTH_OF(guards); i++)
        arc_guard_end(&guards[i]);
    arc_slot_store(&slot, NULL);
}

TEST(count_sticks_through_array_and_vector_calls)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    ARC_AUTO arc_value *array = arc_new_array(2);
    ARC_AUTO arc_value *empty = arc_new_array(0);
    ARC_AUTO arc_value *sum = NULL;
    ARC_AUTO arc_value *vector = NULL;
    assert_sticks(probe, arc_array_set(array, 0, probe));
    assert_sticks(probe, sum = arc_add(array, empty));
    assert_sticks(probe, arc_array_compare_exchange(array, 1, NULL, probe));
    assert_sticks(probe, arc_array_push(array, probe));
    assert_sticks(probe, vector = arc_new_vector3(probe, arc_int32(0), arc_int32(0)));
    assert_sticks(probe, arc_array_get(array, 0));
    arc_release(probe);
    assert_sticks_when_taken(probe, arc_array_pop(array));
    arc_release(probe);
    assert_sticks_when_taken(probe, arc_array_take(array, 0));
    arc_release(probe);
}

TEST(count_sticks_through_weak_loads_and_interning)
{
    ARC_AUTO arc_value *text = arc_intern("text", 4);
    arc_weak weak = {0};
    assert_true(arc_weak_store(&weak, text));
    assert_sticks(text, arc_weak_load(&weak));
    arc_release(text);
    assert_sticks(text, arc_intern("text", 4));
    arc_release(text);
    assert_true(arc_weak_store(&weak, NULL));
}

TEST(count_sticks_through_a_retain_in_a_batch)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    arc_batch_begin();
    assert_sticks(probe, arc_retain(probe));
    arc_release(probe);
    arc_batch_end();
}

TEST(mark_that_outlives_a_collection_leaves_an_object_unique)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    arc_count_touch(arc_header_of(probe), ARC_WORD_INDEX);
    assert_true(arc_is_unique(probe));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(header_takes_at_most_16_bytes),
        CASE(count_is_exact_below_its_limit),
        CASE(count_sticks_at_its_limit),
        CASE(queued_and_batched_releases_leave_a_stuck_count_stuck),
        CASE(count_sticks_through_slot_calls),
        CASE(count_sticks_through_a_borrow_past_the_guard_cells),
        CASE(count_sticks_through_array_and_vector_calls),
        CASE(count_sticks_through_weak_loads_and_interning),
        CASE(count_sticks_through_a_retain_in_a_batch),
        CASE(mark_that_outlives_a_collection_leaves_an_object_unique),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
