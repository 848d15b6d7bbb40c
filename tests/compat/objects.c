#include "check.h"

struct node {
    void *plain;
    arc_slot next;
    arc_slot pair[2];
    arc_weak weak;
    arc_slot tail[];
};

static const arc_type node_type = {
    .name = "node",
    .size = sizeof(struct node),
    .destroy = count_death,
    .fields = ARC_FIELDS(ARC_REF(struct node, plain), ARC_SLOT(struct node, next),
                         ARC_SLOT_ARRAY(struct node, pair), ARC_WEAK(struct node, weak),
                         ARC_SLOT_TAIL(struct node, tail)),
};

static void the_library_is_no_older_than_the_headers(void)
{
    char *rest;
    CHECK(strtol(arc_version(), &rest, 10) == ARC_VERSION_MAJOR && *rest == '.');
    long minor = strtol(rest + 1, &rest, 10);
    CHECK(minor >= ARC_VERSION_MINOR && *rest == '.');
    CHECK(minor > ARC_VERSION_MINOR || strtol(rest + 1, NULL, 10) >= ARC_VERSION_PATCH);
}

static void an_object_is_zeroed_aligned_and_dies_at_its_last_release(void)
{
    static const arc_field none[] = {ARC_FIELDS_END};
    /* By position, so that a new member of arc_type is a new warning. */
    static const arc_type type = {"leaf", 40, count_death, none, 64, ARC_TYPE_ACYCLIC, {0, 0}};
    char *object = made(arc_new(&type));
    CHECK((uintptr_t)object % 64 == 0 && object[0] == 0 && object[39] == 0);
    CHECK(arc_type_of(object) == &type && arc_size_of(object) == 40);
    CHECK(arc_is_unique(object) && arc_live_objects() == 1);
    {
        ARC_AUTO char *again = arc_retain(object);
        CHECK(again == object && arc_count(object) == 2 && !arc_is_unique(object));
    }
    CHECK(arc_count(object) == 1 && destroyed == 0);
    arc_release(object);
    CHECK(destroyed == 1);
}

static void bad_arguments_fail_as_documented(void)
{
    static const arc_type misaligned = {.size = 8, .align = 3};
    CHECK_FAILS(arc_new(NULL), EINVAL);
    CHECK_FAILS(arc_new(&misaligned), EINVAL);
    CHECK_FAILS(arc_new_sized(&node_type, 1), EINVAL);
    CHECK_FAILS(arc_alloc(SIZE_MAX, NULL), ENOMEM);
    CHECK_FAILS(arc_type_of(NULL), EINVAL);
    CHECK_FAILS(arc_size_of(NULL), EINVAL);
    CHECK_FAILS(arc_weak_store(NULL, NULL), EINVAL);
    CHECK_FAILS(arc_write_graph(NULL, NULL), EINVAL);
    CHECK(!arc_retain(NULL) && arc_count(NULL) == 0);
    arc_release(NULL);
}

static void strong_fields_die_with_their_owner(void)
{
    const arc_field_kind kinds[] = {ARC_FIELD_REF,  ARC_FIELD_SLOT,      ARC_FIELD_SLOT,
                                    ARC_FIELD_WEAK, ARC_FIELD_SLOT_TAIL, ARC_FIELD_END};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        CHECK(node_type.fields[i].kind == kinds[i]);
    ARC_AUTO void *other = counted();
    struct node *node = made(arc_new_sized(&node_type, sizeof *node + 3 * sizeof(arc_slot)));
    node->plain = counted();
    arc_slot_give(&node->next, counted());
    arc_slot_give(&node->pair[1], counted());
    arc_slot_give(&node->tail[2], counted());
    CHECK(arc_weak_store(&node->weak, other));
    arc_release(node);
    CHECK(destroyed == 5 && arc_count(other) == 1);
}

static void a_weak_reference_finds_an_object_only_while_it_lives(void)
{
    arc_weak weak = {NULL};
    void *object = counted();
    CHECK(arc_weak_store(&weak, object) && !arc_is_unique(object));
    CHECK(arc_weak_load(&weak) == object);
    arc_release(object);
    arc_release(object);
    CHECK(destroyed == 1 && !arc_weak_load(&weak) && arc_weak_store(&weak, NULL));
}

static struct node *new_ring(void)
{
    struct node *first = made(arc_new(&node_type));
    struct node *second = made(arc_new(&node_type));
    arc_slot_store(&second->next, first);
    arc_slot_give(&first->next, second);
    return first;
}

static void only_unreachable_cycles_are_collected(void)
{
    struct node *ring = new_ring();
    CHECK(arc_collect_cycles() == 0 && destroyed == 0);
    arc_release(ring);
    CHECK(arc_collect_cycles() == 2 && destroyed == 2);
}

static void automatic_collection_needs_no_call(void)
{
    arc_set_auto_collect(true);
    for (size_t i = 0; i < 1000000 && destroyed == 0; i++)
        arc_release(new_ring());
    CHECK(destroyed > 0);
    arc_set_auto_collect(false);
    arc_collect_cycles();
}

static void a_graph_names_its_types(void)
{
    ARC_AUTO struct node *node = made(arc_new(&node_type));
    char text[4096] = "";
    FILE *out = made(fmemopen(text, sizeof text - 1, "w"));
    CHECK(arc_write_graph(out, node));
    CHECK(fclose(out) == 0 && strstr(text, "digraph") && strstr(text, "node"));
}

static void check_turn(void *object)
{
    CHECK(*(size_t *)object == destroyed++);
}

static void a_pool_releases_newest_first(void)
{
    ARC_AUTO arc_pool *pool = made(arc_new_pool());
    for (size_t i = 0; i < 3; i++)
        *(size_t *)made(arc_pool_give(pool, arc_alloc(sizeof i, check_turn))) = 2 - i;
    arc_pool_clear(pool);
    CHECK(destroyed == 3);
    CHECK(((char *)made(arc_pool_alloc(pool, 16)))[15] == 0);
    CHECK_FAILS(arc_pool_give(pool, NULL), 0);
    CHECK_FAILS(arc_pool_give(NULL, counted()), EINVAL);
    CHECK(destroyed == 4);
}

int main(void)
{
    RUN(the_library_is_no_older_than_the_headers);
    RUN(an_object_is_zeroed_aligned_and_dies_at_its_last_release);
    RUN(bad_arguments_fail_as_documented);
    RUN(strong_fields_die_with_their_owner);
    RUN(a_weak_reference_finds_an_object_only_while_it_lives);
    RUN(only_unreachable_cycles_are_collected);
    RUN(automatic_collection_needs_no_call);
    RUN(a_graph_names_its_types);
    RUN(a_pool_releases_newest_first);
}
