/* Byte buffers: slices, wrapped memory and copies on write. */
#include "support.h"

#include <string.h>

enum {
    DEEP = 5000,
    LARGEST_ALIGN = 1 << 16
};

/* In read-only memory, where a write is a fault. */
static const char digits[] = "0123456789";

static arc_bytes *new_digits(void)
{
    arc_bytes *bytes = arc_new_bytes(10, 0);
    memcpy(arc_bytes_edit(&bytes), digits, 10);
    return bytes;
}

/* A probe's death stands for the disposal. */
static arc_bytes *wrap_digits(void)
{
    return arc_bytes_wrap(digits, 10, release_object, new_probe(0));
}

static void assert_reads(const arc_bytes *bytes, const char *expected)
{
    assert_int_equal(arc_bytes_size(bytes), strlen(expected));
    assert_memory_equal(arc_bytes_data(bytes), expected, strlen(expected));
}

static void fill(arc_bytes **bytes, char value)
{
    void *data = arc_bytes_edit(bytes);
    assert_ptr_equal(data, arc_bytes_data(*bytes));
    memset(data, value, arc_bytes_size(*bytes));
}

static void assert_edited_in_place(arc_bytes *bytes)
{
    arc_bytes *edited = bytes;
    const void *data = arc_bytes_data(bytes);
    assert_ptr_equal(arc_bytes_edit(&edited), data);
    assert_ptr_equal(edited, bytes);
}

TEST(bytes_and_their_copies_are_as_aligned_as_was_asked)
{
    static const size_t sizes[] = {1, 2, 100, 5000};
    for (size_t align = 0; align <= LARGEST_ALIGN; align = align > 0 ? 2 * align : 1) {
        const size_t expected = align > 0 ? align : _Alignof(max_align_t);
        for (size_t i = 0; i < LENGTH_OF(sizes); i++) {
            ARC_AUTO arc_bytes *bytes = arc_new_bytes(sizes[i], align);
            fill(&bytes, 'a');
            assert_int_equal(arc_bytes_size(bytes), sizes[i]);
            assert_int_equal((uintptr_t)arc_bytes_data(bytes) % expected, 0);
            ARC_AUTO arc_bytes *copy = arc_bytes_slice(bytes, 1, sizes[i] - 1);
            assert_int_equal((uintptr_t)arc_bytes_edit(&copy) % expected, 0);
            ARC_AUTO arc_bytes *second_copy = arc_retain(copy);
            assert_int_equal((uintptr_t)arc_bytes_edit(&second_copy) % expected, 0);
            assert_true(is_filled_with(arc_bytes_data(second_copy), sizes[i] - 1, 'a'));
        }
    }
}

TEST(impossible_size_or_alignment_is_refused)
{
    assert_fails(arc_new_bytes(1, 3), EINVAL);
    assert_fails(arc_new_bytes(1, 48), EINVAL);
    assert_fails(arc_new_bytes(1, SIZE_MAX), EINVAL);
    assert_fails(arc_new_bytes(SIZE_MAX / 2, SIZE_MAX / 2 + 1), ENOMEM);
    for (size_t below = 0; below < 128; below++) {
        assert_fails(arc_new_bytes(SIZE_MAX - below, 0), ENOMEM);
        assert_fails(arc_new_bytes(SIZE_MAX - below, 64), ENOMEM);
    }
}

TEST(empty_bytes_have_data_that_is_not_null)
{
    ARC_AUTO arc_bytes *whole = new_digits();
    arc_bytes *empty[] = {arc_new_bytes(0, 0), arc_bytes_wrap(NULL, 0, NULL, NULL),
                          arc_bytes_slice(whole, 10, 0)};
    for (size_t i = 0; i < LENGTH_OF(empty); i++) {
        assert_int_equal(arc_kind_of(empty[i]), ARC_KIND_OBJECT);
        assert_non_null(arc_bytes_data(empty[i]));
        assert_non_null(arc_bytes_edit(&empty[i]));
        assert_int_equal(arc_bytes_size(empty[i]), 0);
        arc_release(empty[i]);
    }
}

TEST(slice_copies_nothing_and_holds_the_storage_but_not_its_source)
{
    arc_bytes *whole = new_digits();
    arc_bytes *middle = arc_bytes_slice(whole, 2, 6);
    ARC_AUTO arc_bytes *inner = arc_bytes_slice(middle, 1, 3);
    assert_ptr_equal(arc_bytes_data(inner), (const char *)arc_bytes_data(whole) + 3);
    const size_t alive = arc_live_objects();
    arc_release(whole);
    arc_release(middle);
    assert_int_equal(arc_live_objects(), alive - 1);
    assert_reads(inner, "345");
}

TEST(slice_past_the_end_is_refused_even_if_the_sum_wraps_or_the_storage_is_longer)
{
    ARC_AUTO arc_bytes *whole = new_digits();
    ARC_AUTO arc_bytes *bytes = arc_bytes_slice(whole, 2, 4);
    static const size_t ranges[][2] = {
        {0, 5}, {4, 1}, {5, 0}, {1, SIZE_MAX}, {SIZE_MAX, 2}, {SIZE_MAX, SIZE_MAX},
    };
    for (size_t i = 0; i < LENGTH_OF(ranges); i++)
        assert_fails(arc_bytes_slice(bytes, ranges[i][0], ranges[i][1]), ERANGE);
    assert_int_equal(arc_count(whole), 2);
}

TEST(only_user_of_the_storage_edits_in_place)
{
    arc_bytes *whole = new_digits();
    arc_release(arc_bytes_slice(whole, 0, 1));
    assert_edited_in_place(whole);
    ARC_AUTO arc_bytes *slice = arc_bytes_slice(whole, 2, 3);
    arc_release(whole);
    assert_edited_in_place(slice);
}

/* Consumes both. */
static void assert_edit_spares(arc_bytes *edited, arc_bytes *other, const char *others_text)
{
    const size_t size = arc_bytes_size(edited);
    const void *before = arc_bytes_data(edited);
    assert_memory_equal(arc_bytes_edit(&edited), before, size);
    assert_int_equal(arc_bytes_size(edited), size);
    assert_edited_in_place(edited);
    fill(&edited, 'x');
    assert_reads(other, others_text);
    arc_release(edited);
    arc_release(other);
}

TEST(edit_is_not_seen_by_any_other_user_of_the_storage)
{
    arc_bytes *whole = new_digits();
    assert_edit_spares(arc_retain(whole), arc_retain(whole), digits);
    assert_edit_spares(arc_bytes_slice(whole, 2, 3), arc_retain(whole), digits);
    arc_bytes *slice = arc_bytes_slice(whole, 2, 3);
    assert_edit_spares(whole, arc_retain(slice), "234");
    assert_edit_spares(arc_bytes_slice(slice, 1, 1), arc_retain(slice), "234");
    assert_edit_spares(arc_retain(slice), slice, "234");
}

static void end_guard_of(void *reader)
{
    arc_guard_end(&((struct reader *)reader)->guard);
}

TEST(edit_is_not_seen_by_a_reader_that_borrowed_the_bytes)
{
    struct reader reader = {0};
    struct sleeper sleeper;
    arc_slot_give(&reader.slot, new_digits());
    sleeper_start(&sleeper, reader_borrow, &reader);
    ARC_AUTO arc_bytes *bytes = arc_slot_exchange(&reader.slot, NULL);
    fill(&bytes, 'x');
    assert_reads((const void *)reader.borrowed, digits);
    sleeper_finish(&sleeper, end_guard_of);
}

TEST(edit_is_not_seen_through_a_weak_reference)
{
    arc_weak weak = {0};
    ARC_AUTO arc_bytes *bytes = new_digits();
    assert_true(arc_weak_store(&weak, bytes));
    fill(&bytes, 'x');
    assert_null(arc_weak_load(&weak));
    assert_true(arc_weak_store(&weak, NULL));
}

TEST(wrapped_memory_is_read_in_place_and_never_written)
{
    ARC_AUTO arc_bytes *whole = wrap_digits();
    assert_ptr_equal(arc_bytes_data(whole), digits);
    assert_memory_equal(arc_bytes_edit(&whole), digits, 10);
    fill(&whole, 'x');
    assert_int_equal(deaths(), 1);

    arc_bytes *source = arc_bytes_wrap(digits, 10, NULL, NULL);
    ARC_AUTO arc_bytes *slice = arc_bytes_slice(source, 7, 3);
    arc_release(source);
    fill(&slice, 'x');
    assert_reads(slice, "xxx");
}

TEST(dispose_runs_once_when_the_last_user_goes)
{
    arc_bytes *whole = wrap_digits();
    arc_bytes *first = arc_bytes_slice(whole, 0, 5);
    arc_bytes *empty = arc_bytes_slice(first, 5, 0);
    arc_release(whole);
    arc_release(first);
    assert_int_equal(deaths(), 0);
    arc_release(empty);
    assert_int_equal(deaths(), 1);
}

TEST(dispose_does_not_run_if_wrapping_fails)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    assert_fails(arc_bytes_wrap(NULL, 1, release_object, probe), EINVAL);
    assert_int_equal(deaths(), 0);
}

static void count_disposal(void *count)
{
    ++*(size_t *)count;
    errno = EIO;
}

TEST(dispose_waits_under_a_budget_of_0)
{
    size_t disposals = 0;
    arc_bytes *released = arc_bytes_wrap(digits, 10, count_disposal, &disposals);
    ARC_AUTO arc_bytes *edited = arc_bytes_wrap(digits, 10, count_disposal, &disposals);
    arc_set_budget(0);
    arc_release(released);
    fill(&edited, 'x');
    const size_t early = disposals;
    arc_set_budget(ARC_UNLIMITED);
    arc_flush();
    assert_int_equal(early, 0);
    assert_int_equal(disposals, 2);
}

TEST(calls_that_succeed_leave_errno_alone_whatever_dispose_does)
{
    size_t disposals = 0;
    ARC_AUTO arc_bytes *slice = NULL;
    arc_bytes *bytes = NULL;
    assert_keeps_errno(arc_release(arc_new_bytes(0, 64)));
    assert_keeps_errno(bytes = arc_bytes_wrap(digits, 10, count_disposal, &disposals));
    assert_keeps_errno(slice = arc_bytes_slice(bytes, 1, 0));
    assert_keeps_errno(arc_bytes_size(slice));
    arc_release(bytes);
    assert_keeps_errno(arc_bytes_edit(&slice));
    assert_int_equal(disposals, 1);
}

TEST(bytes_that_wrap_slices_of_others_die_in_constant_stack)
{
    arc_bytes *bytes = wrap_digits();
    for (size_t i = 0; i < DEEP; i++) {
        arc_bytes *slice = arc_bytes_slice(bytes, 0, 10);
        arc_release(bytes);
        bytes = arc_bytes_wrap(arc_bytes_data(slice), 10, release_object, slice);
    }
    run_on_small_stack(release_object, bytes);
    assert_int_equal(deaths(), 1);
}

TEST(anything_but_bytes_is_refused)
{
    void *const others[] = {NULL, arc_int32(1), arc_new_string("text"), arc_alloc(64, NULL)};
    for (size_t i = 0; i < LENGTH_OF(others); i++) {
        arc_bytes *other = others[i];
        assert_fails(arc_bytes_data(other), EINVAL);
        assert_fails(arc_bytes_size(other), EINVAL);
        assert_fails(arc_bytes_slice(other, 0, 0), EINVAL);
        assert_fails(arc_bytes_edit(&other), EINVAL);
        assert_ptr_equal(other, others[i]);
        arc_release(other);
    }
    assert_fails(arc_bytes_edit(NULL), EINVAL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(bytes_and_their_copies_are_as_aligned_as_was_asked),
        CASE(impossible_size_or_alignment_is_refused),
        CASE(empty_bytes_have_data_that_is_not_null),
        CASE(slice_copies_nothing_and_holds_the_storage_but_not_its_source),
        CASE(slice_past_the_end_is_refused_even_if_the_sum_wraps_or_the_storage_is_longer),
        CASE(only_user_of_the_storage_edits_in_place),
        CASE(edit_is_not_seen_by_any_other_user_of_the_storage),
        CASE(edit_is_not_seen_by_a_reader_that_borrowed_the_bytes),
        CASE(edit_is_not_seen_through_a_weak_reference),
        CASE(wrapped_memory_is_read_in_place_and_never_written),
        CASE(dispose_runs_once_when_the_last_user_goes),
        CASE(dispose_does_not_run_if_wrapping_fails),
        CASE(dispose_waits_under_a_budget_of_0),
        CASE(calls_that_succeed_leave_errno_alone_whatever_dispose_does),
        CASE(bytes_that_wrap_slices_of_others_die_in_constant_stack),
        CASE(anything_but_bytes_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
