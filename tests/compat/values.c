#include "check.h"

static void scalars_read_back_as_their_own_kind_only(void)
{
    ARC_AUTO arc_value *big = made(arc_new_integer(INT64_MAX));
    ARC_AUTO arc_value *half = made(arc_new_float(0.5));
    ARC_AUTO void *object = counted();
    CHECK(arc_kind_of(NULL) == ARC_KIND_NONE && arc_kind_of(object) == ARC_KIND_OBJECT);
    CHECK(arc_kind_of(arc_bool(true)) == ARC_KIND_BOOL && arc_as_bool(arc_bool(true)));
    CHECK(arc_kind_of(big) == ARC_KIND_INTEGER && arc_as_integer(big) == INT64_MAX);
    CHECK(arc_kind_of(half) == ARC_KIND_FLOAT && arc_as_float(half) == 0.5);
    CHECK(arc_as_integer(arc_int32(-7)) == -7 && arc_count(arc_int32(-7)) == 0);
    CHECK_FAILS(arc_as_integer(half), EINVAL);
    CHECK_FAILS(arc_as_string(big), EINVAL);
    CHECK_FAILS(arc_add(big, arc_int32(1)), EOVERFLOW);
}

static void strings_keep_their_bytes_and_intern_to_one_object(void)
{
    ARC_AUTO arc_value *text = made(arc_new_string("ab"));
    ARC_AUTO arc_value *bytes = made(arc_new_string_n("c\0d", 3));
    ARC_AUTO arc_value *joined = made(arc_add(text, bytes));
    CHECK(arc_kind_of(joined) == ARC_KIND_STRING && arc_string_length(joined) == 5);
    CHECK(memcmp(arc_as_string(joined), "abc\0d", 6) == 0);
    ARC_AUTO arc_value *first = made(arc_intern("key", 3));
    ARC_AUTO arc_value *second = arc_intern("keys", 3);
    CHECK(first == second);
    CHECK_FAILS(arc_new_string(NULL), EINVAL);
}

static void vectors_add_by_component_and_format(void)
{
    ARC_AUTO arc_value *vector = made(arc_new_vector3(arc_int32(1), arc_int32(2), arc_int32(3)));
    ARC_AUTO arc_value *sum = made(arc_add(vector, vector));
    CHECK(arc_kind_of(sum) == ARC_KIND_VECTOR3 && arc_as_integer(arc_vector3_peek(sum, 2)) == 6);
    CHECK_FAILS(arc_vector3_peek(sum, 3), ERANGE);
    char text[16];
    CHECK(arc_format(text, sizeof text, sum) == 9 && strcmp(text, "(2, 4, 6)") == 0);
    errno = 0;
    CHECK(arc_format(text, 8, sum) < 8 && errno == ERANGE && strstr(text, "..."));
}

static void array_elements_are_slots(void)
{
    ARC_AUTO arc_value *array = made(arc_new_array(1));
    ARC_AUTO void *object = counted();
    CHECK(arc_kind_of(array) == ARC_KIND_ARRAY);
    CHECK_FAILS(arc_array_get(array, 0), 0);
    CHECK_FAILS(arc_array_get(array, 1), ERANGE);
    CHECK_FAILS(arc_array_set(array, 0, NULL), EINVAL);
    CHECK(arc_array_set(array, 0, object));
    ARC_AUTO void *got = arc_array_get(array, 0);
    CHECK(got == object);
    CHECK_FAILS(arc_array_compare_exchange(array, 0, NULL, object), EAGAIN);
    CHECK(arc_array_compare_exchange(array, 0, object, arc_int32(4)));
    CHECK(arc_array_push(array, object) && arc_array_size(array) == 2);
    ARC_AUTO void *popped = arc_array_pop(array);
    CHECK(popped == object && arc_array_size(array) == 1);
    CHECK(arc_as_integer(arc_array_take(array, 0)) == 4);
    CHECK_FAILS(arc_array_give(array, 1, counted()), ERANGE);
    CHECK(destroyed == 1);
}

static void a_borrowed_element_outlives_its_array(void)
{
    arc_value *array = made(arc_new_array(1));
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    CHECK(arc_array_give(array, 0, counted()) && arc_array_borrow(array, 0, &guard));
    CHECK_FAILS(arc_array_borrow(array, 1, &guard), ERANGE);
    arc_release(array);
    arc_flush();
    CHECK(destroyed == 0);
}

int main(void)
{
    RUN(scalars_read_back_as_their_own_kind_only);
    RUN(strings_keep_their_bytes_and_intern_to_one_object);
    RUN(vectors_add_by_component_and_format);
    RUN(array_elements_are_slots);
    RUN(a_borrowed_element_outlives_its_array);
}
