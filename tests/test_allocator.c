/* A user's allocator: what is asked of it, and what happens when it refuses. */
#include "counting.h"
#include "maps.h"
#include "values.h"
#include "workout.h"

#include <stdatomic.h>

enum {
    HEADER_SIZE = 16,
    LARGE = 1 << 20,
    /* Enough for arrays, pools and the library's tables to grow several times. */
    RESULTS = 2000
};

static void trim_in_step(void *arrived)
{
    atomic_fetch_add_explicit((atomic_int *)arrived, 1, memory_order_relaxed);
    while (atomic_load_explicit((atomic_int *)arrived, memory_order_relaxed) < 2)
        continue;
    arc_trim();
}

static void race_to_trim(void)
{
    atomic_int arrived = 0;
    run_on_racing_threads(trim_in_step, &arrived);
}

/* It matters where malloc is replaced, as by a sanitizer, and must precede any other trim. */
TEST(threads_may_race_to_the_first_trim)
{
    for (size_t i = 0; i < 100; i++)
        assert_true(passes_in_child(race_to_trim));
}

TEST(incomplete_allocator_is_refused)
{
    assert_fails(arc_set_allocator(NULL), EINVAL);
    assert_fails(arc_set_allocator(&(arc_allocator){.allocate = counting.allocate}), EINVAL);
    assert_fails(arc_set_allocator(&(arc_allocator){.deallocate = counting.deallocate}), EINVAL);
}

TEST(allocator_is_final_once_an_object_was_made)
{
    arc_release(new_probe(0));
    assert_fails(arc_set_allocator(&counting), EBUSY);
}

TEST(every_block_comes_back_with_its_size_and_alignment)
{
    for (size_t align = 1; align <= 8192; align *= 2) {
        const arc_type type = {.size = 24, .align = align};
        ARC_AUTO void *plain = arc_new(&type);
        ARC_AUTO void *sized = arc_new_sized(&type, 1000);
        assert_int_equal(((uintptr_t)plain | (uintptr_t)sized) % align, 0);
        assert_true(is_filled_with(plain, 24, 0) && is_filled_with(sized, 1000, 0));
    }
    work_out_on_threads();
}

TEST(errno_of_the_allocator_stays_hidden)
{
    void *object = NULL;
    assert_keeps_errno(object = new_probe(0));
    assert_keeps_errno(arc_release(object));
}

TEST(header_takes_16_bytes)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    assert_int_equal(bytes_out, HEADER_SIZE + sizeof *probe);
}

TEST(array_of_one_element_is_small)
{
    ARC_AUTO arc_value *array = arc_new_array(1);
    assert_in_range(bytes_out, HEADER_SIZE + sizeof(arc_slot), 128);
}

TEST(weak_reference_keeps_no_bytes_of_a_dead_object)
{
    arc_weak weak = {0};
    void *object = arc_alloc(LARGE, NULL);
    assert_true(arc_weak_store(&weak, object));
    assert_true(bytes_out > LARGE);
    arc_release(object);
    assert_in_range(bytes_out, 1, 64);
    assert_true(arc_weak_store(&weak, NULL));
}

static void *results[RESULTS];
static arc_weak weaks[RESULTS];
static void *operand;

/* Makes its call for the given round. If that fails, it checks that its target is unchanged. */
typedef bool attempt_fn(size_t round);

static void refuse_each_allocation(attempt_fn *attempt, size_t round, size_t *refusals)
{
    const size_t alive = arc_live_objects();
    const size_t bytes = bytes_out;
    const size_t count = arc_count(operand);
    for (size_t nth = 1;; nth++, ++*refusals) {
        refusal_countdown = nth;
        errno = 0;
        const bool succeeded = attempt(round);
        const bool was_refused = refusal_countdown == 0;
        refusal_countdown = 0;
        assert_int_equal(succeeded, !was_refused);
        if (succeeded)
            return;
        assert_int_equal(errno, ENOMEM);
        assert_int_equal(arc_live_objects(), alive);
        assert_int_equal(bytes_out, bytes);
        assert_int_equal(arc_count(operand), count);
    }
}

/* Consumes the operand. */
static void sweep(attempt_fn *attempt, void *with_operand)
{
    operand = with_operand;
    size_t refusals = 0;
    for (size_t round = 0; round < RESULTS; round++)
        refuse_each_allocation(attempt, round, &refusals);
    assert_true(refusals > 0);
    for (size_t round = 0; round < RESULTS; round++) {
        arc_release(results[round]);
        results[round] = NULL;
        assert_true(arc_weak_store(&weaks[round], NULL));
    }
    arc_release(operand);
    arc_flush();
}

static void *construct(size_t choice)
{
    switch (choice % 10) {
    case 0:
        return arc_new(arc_type_of(operand));
    case 1:
        return arc_new_sized(arc_type_of(operand), choice + 8);
    case 2:
        return arc_alloc(choice, NULL);
    case 3:
        return arc_new_integer(INT64_MAX);
    case 4:
        return arc_new_float(0.5);
    case 5:
        return arc_new_string("text");
    case 6:
        return arc_new_string_n("a\0b", 3);
    case 7:
        return arc_new_vector3(operand, operand, operand);
    case 8:
        return arc_new_array(choice - 8);
    default:
        return arc_new_pool();
    }
}

static bool try_constructor(size_t round)
{
    return (results[round] = construct(round)) != NULL;
}

TEST(constructors_survive_each_refusal)
{
    static const arc_type word_type = {.size = 8};
    sweep(try_constructor, arc_new(&word_type));
}

static bool try_intern(size_t round)
{
    return (results[round] = arc_intern((const char *)&round, sizeof round)) != NULL;
}

TEST(intern_survives_each_refusal)
{
    sweep(try_intern, NULL);
}

static bool try_add(size_t round)
{
    return (results[round] = arc_add(operand, operand)) != NULL;
}

TEST(add_survives_each_refusal)
{
    sweep(try_add, vector_of(vector_of(arc_new_integer(INT32_MAX), arc_new_float(1), arc_int32(1)),
                             arc_new_string("text"), pair_of(new_probe(0), NULL)));
}

static bool try_push(size_t round)
{
    const bool pushed = arc_array_push(results[0], operand);
    assert_int_equal(arc_array_size(results[0]), round + pushed);
    return pushed;
}

TEST(push_survives_each_refusal)
{
    results[0] = arc_new_array(0);
    sweep(try_push, new_probe(0));
}

static bool try_pool_alloc(size_t round)
{
    return arc_pool_alloc(operand, round) != NULL;
}

static bool try_pool_give(size_t round)
{
    (void)round;
    return arc_pool_give(results[0], arc_retain(operand)) != NULL;
}

TEST(pools_survive_each_refusal)
{
    sweep(try_pool_alloc, arc_new_pool());
    results[0] = arc_new_pool();
    sweep(try_pool_give, new_probe(0));
}

static bool try_weak_store(size_t round)
{
    const bool stored = arc_weak_store(&weaks[round], results[round]);
    ARC_AUTO void *found = arc_weak_load(&weaks[round]);
    assert_ptr_equal(found, stored ? results[round] : operand);
    assert_int_equal(arc_count(results[round]), stored ? 2 : 1);
    return stored;
}

TEST(weak_store_survives_each_refusal)
{
    void *old_target = new_probe(0);
    for (size_t round = 0; round < RESULTS; round++) {
        results[round] = new_probe(round);
        assert_true(arc_weak_store(&weaks[round], old_target));
    }
    sweep(try_weak_store, old_target);
}

/* The context of wrapped bytes is the operand, so a dispose after a refusal changes its count. */
static bool try_container(size_t round)
{
    switch (round % 4) {
    case 0:
        results[round] = arc_new_map();
        break;
    case 1:
        results[round] = arc_new_channel(round);
        break;
    case 2:
        results[round] = arc_new_bytes(round, 64);
        break;
    default:
        results[round] = arc_bytes_wrap("text", 4, release_object, operand);
        if (results[round])
            arc_retain(operand);
    }
    return results[round] != NULL;
}

TEST(container_constructors_survive_each_refusal)
{
    sweep(try_container, new_probe(0));
}

static bool try_new_key(size_t round)
{
    arc_map *map = results[0];
    bool added;
    if (round % 3 == 0)
        added = arc_map_set(map, &round, sizeof round, operand);
    else if (round % 3 == 1)
        added = arc_map_give(map, &round, sizeof round, arc_retain(operand));
    else
        added = arc_map_compare_exchange(map, &round, sizeof round, NULL, operand);
    assert_int_equal(arc_map_size(map), round + added);
    assert_true(map_holds(map, &round, sizeof round, added ? operand : NULL));
    assert_true(round == 0 || map_holds(map, &(size_t){round / 2}, sizeof round, operand));
    return added;
}

TEST(new_keys_survive_each_refusal)
{
    results[0] = arc_new_map();
    sweep(try_new_key, new_probe(0));
}

static bool try_slice(size_t round)
{
    return (results[round] = arc_bytes_slice(operand, 1, 2)) != NULL;
}

static bool try_edit(size_t round)
{
    arc_bytes *bytes = arc_retain(operand);
    const bool copied = arc_bytes_edit(&bytes) != NULL;
    assert_int_equal(bytes != operand, copied);
    assert_memory_equal(arc_bytes_data(bytes), "text", 4);
    results[round] = copied ? arc_retain(bytes) : NULL;
    arc_release(bytes);
    return copied;
}

TEST(slices_and_edits_survive_each_refusal)
{
    sweep(try_slice, arc_new_bytes(4, 0));
    sweep(try_edit, arc_bytes_wrap("text", 4, NULL, NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        COUNTED_CASE(threads_may_race_to_the_first_trim),
        COUNTED_CASE(incomplete_allocator_is_refused),
        COUNTED_CASE(allocator_is_final_once_an_object_was_made),
        COUNTED_CASE(every_block_comes_back_with_its_size_and_alignment),
        COUNTED_CASE(errno_of_the_allocator_stays_hidden),
        COUNTED_CASE(header_takes_16_bytes),
        COUNTED_CASE(array_of_one_element_is_small),
        COUNTED_CASE(weak_reference_keeps_no_bytes_of_a_dead_object),
        COUNTED_CASE(constructors_survive_each_refusal),
        COUNTED_CASE(intern_survives_each_refusal),
        COUNTED_CASE(add_survives_each_refusal),
        COUNTED_CASE(push_survives_each_refusal),
        COUNTED_CASE(pools_survive_each_refusal),
        COUNTED_CASE(weak_store_survives_each_refusal),
        COUNTED_CASE(container_constructors_survive_each_refusal),
        COUNTED_CASE(new_keys_survive_each_refusal),
        COUNTED_CASE(slices_and_edits_survive_each_refusal),
    };
    return cmocka_run_group_tests(tests, install_allocator, NULL);
}
