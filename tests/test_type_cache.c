/* A type that was good a moment ago is checked again unless one of its objects is still alive. */
#include "support.h"

struct pair {
    void *first;
    arc_slot second;
};

static const arc_type pair_type = {
    .name = "pair",
    .size = sizeof(struct pair),
    .fields = ARC_FIELDS(ARC_REF(struct pair, first), ARC_SLOT(struct pair, second)),
};

TEST(bad_fields_are_refused_with_a_block_at_hand)
{
    const arc_field cases[][3] = {
        {{ARC_FIELD_REF, 0, 1}, {ARC_FIELD_SLOT, 0, 1}, ARC_FIELDS_END},
        {{ARC_FIELD_REF, 0, 2}, {ARC_FIELD_REF, 8, 1}, ARC_FIELDS_END},
        {{ARC_FIELD_REF, 4, 1}, ARC_FIELDS_END},
        {{ARC_FIELD_REF, 0, 0}, ARC_FIELDS_END},
        {{ARC_FIELD_REF, SIZE_MAX - 7, 1}, {ARC_FIELD_REF, 0, 1}, ARC_FIELDS_END},
        {{ARC_FIELD_REF, 0, 1}, {ARC_FIELD_WEAK, 16, 1}, ARC_FIELDS_END},
    };
    arc_release(arc_new(&pair_type));
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        const arc_type type = {.size = sizeof(struct pair), .fields = cases[i]};
        assert_fails(arc_new(&type), EINVAL);
    }
}

static void release_elsewhere(void *object)
{
    run_on_thread(release_object, object);
}

TEST(type_is_checked_again_however_its_objects_ended)
{
    task_fn *const endings[] = {release_object, queue_and_flush, release_elsewhere};
    for (size_t i = 0; i < LENGTH_OF(endings); i++) {
        arc_field fields[] = {ARC_REF(struct pair, first), ARC_FIELDS_END};
        const arc_type type = {.size = sizeof(struct pair), .fields = fields};
        void *objects[] = {arc_new(&type), arc_new(&type)};
        for (size_t j = 0; j < LENGTH_OF(objects); j++)
            endings[i](objects[j]);
        fields[0].offset = sizeof(struct pair);
        assert_fails(arc_new(&type), EINVAL);
    }
}

TEST(live_object_of_another_type_vouches_for_nothing)
{
    const arc_field outside[] = {{ARC_FIELD_REF, sizeof(struct pair), 1}, ARC_FIELDS_END};
    ARC_AUTO void *alive = arc_new(&pair_type);
    assert_fails(arc_new(&(arc_type){.size = sizeof(struct pair), .fields = outside}), EINVAL);
}

TEST(type_of_a_live_vector_is_still_refused)
{
    arc_type same_size = pair_type;
    same_size.size = 3 * sizeof(void *);
    arc_release(arc_new(&same_size));
    ARC_AUTO arc_value *vector = arc_new_vector3(arc_int32(1), arc_int32(2), arc_int32(3));
    assert_fails(arc_new(arc_type_of(vector)), EINVAL);
}

static size_t collect_cycle_after_a_live_object(const arc_type *type, struct pair **cycle)
{
    ARC_AUTO void *alive = arc_new(type);
    *cycle = arc_new(type);
    arc_slot_give(&(*cycle)->second, *cycle);
    return arc_collect_cycles();
}

TEST(later_objects_are_as_collectable_as_the_first)
{
    struct pair *cycle = NULL;
    assert_int_equal(collect_cycle_after_a_live_object(&pair_type, &cycle), 1);
    arc_type acyclic = pair_type;
    acyclic.flags = ARC_TYPE_ACYCLIC;
    assert_int_equal(collect_cycle_after_a_live_object(&acyclic, &cycle), 0);
    arc_slot_store(&cycle->second, NULL);
    arc_flush();
}

enum {
    FILLERS = 8192, /* a few pages of pairs */
    FORGERIES = 1024,
    FORGERY_WORDS = 60
};

/* On a new thread, whose pages start empty. */
static void forge_header_where_an_object_was(void *argument)
{
    static const arc_type filler_type = {.size = sizeof(struct pair)};
    static const arc_type forgery_type = {.size = FORGERY_WORDS * sizeof(uint64_t)};
    static void *objects[FILLERS];
    arc_field fields[] = {ARC_REF(struct pair, first), ARC_FIELDS_END};
    const arc_type type = {.size = sizeof(struct pair), .fields = fields};
    for (size_t i = 0; i < FILLERS; i++)
        objects[i] = arc_new(i == 1 ? &type : &filler_type);
    for (size_t i = 0; i < FILLERS; i++)
        arc_release(objects[i]);
    for (size_t i = 0; i < FORGERIES; i++) {
        uint64_t *words = objects[i] = arc_new(&forgery_type);
        for (size_t word = 0; word < FORGERY_WORDS; word += 2) {
            words[word] = UINT64_C(1) << 32;
            words[word + 1] = (uintptr_t)&type;
        }
    }
    fields[0].offset = sizeof(struct pair);
    *(bool *)argument = arc_new(&type) == NULL;
    for (size_t i = 0; i < FORGERIES; i++)
        arc_release(objects[i]);
}

TEST(data_that_looks_like_a_live_object_vouches_for_nothing)
{
    bool refused = false;
    arc_trim();
    run_on_thread(forge_header_where_an_object_was, &refused);
    assert_true(refused);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(bad_fields_are_refused_with_a_block_at_hand),
        CASE(type_is_checked_again_however_its_objects_ended),
        CASE(live_object_of_another_type_vouches_for_nothing),
        CASE(type_of_a_live_vector_is_still_refused),
        CASE(later_objects_are_as_collectable_as_the_first),
        CASE(data_that_looks_like_a_live_object_vouches_for_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
