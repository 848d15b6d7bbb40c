/* An object with a destructor keeps its memory until all that only it owned is destroyed. */
#include "support.h"

#include <stdlib.h>

enum {
    GENERATIONS = 4,
    FAMILY = (1 << GENERATIONS) - 1,
    DEEP = 20000,
    REPEATS = 100 /* with a family's slots, more than the process may fence for at once */
};

/* How a node owns its children. */
enum bond {
    BY_FIELD,
    BY_SLOT,
    BY_HAND,
    BY_POOL,
    BY_ARRAY,
    BONDS
};

/* A free list's link or a reused block's zeroes would overwrite `self`. */
struct node {
    struct node *self;
    struct node *parent; /* not counted */
    bool is_destroyed;
    void *left, *right;
    arc_slot slots[2];
    void *by_hand[2];
};

static size_t destroyed;

static void destroy_node(void *object)
{
    struct node *node = object;
    REQUIRE(!node->is_destroyed);
    struct node *ancestor = node->parent;
    for (size_t i = 0; ancestor && i < GENERATIONS; i++, ancestor = ancestor->parent) {
        REQUIRE(ancestor->self == ancestor && ancestor->is_destroyed);
        arc_release(arc_retain(ancestor));
    }
    arc_release(node->by_hand[0]);
    arc_release(node->by_hand[1]);
    node->is_destroyed = true;
    destroyed++;
}

static const arc_type node_type = {
    .name = "node",
    .size = sizeof(struct node),
    .destroy = destroy_node,
    .fields = ARC_FIELDS(ARC_REF(struct node, left), ARC_REF(struct node, right),
                         ARC_SLOT_ARRAY(struct node, slots)),
};

static struct node *new_node(const arc_type *type, size_t size)
{
    struct node *node = arc_new_sized(type, size);
    REQUIRE(node != NULL);
    node->self = node;
    return node;
}

static void adopt(struct node *parent, size_t side, struct node *child, enum bond bond)
{
    child->parent = parent;
    if (bond == BY_FIELD) {
        *(side ? &parent->right : &parent->left) = child;
    } else if (bond == BY_SLOT) {
        arc_slot_give(&parent->slots[side], child);
    } else if (bond == BY_HAND) {
        parent->by_hand[side] = child;
    } else if (bond == BY_POOL) {
        parent->by_hand[side] = arc_new_pool();
        REQUIRE(arc_pool_give(parent->by_hand[side], child) == child);
    } else {
        parent->by_hand[side] = arc_new_array(1);
        REQUIRE(arc_array_give(parent->by_hand[side], 0, child));
    }
}

/* A full binary tree. */
static struct node *new_family_as(const arc_type *type, size_t size, enum bond bond)
{
    struct node *nodes[FAMILY];
    for (size_t i = 0; i < FAMILY; i++)
        nodes[i] = new_node(type, size);
    for (size_t i = FAMILY - 1; i > 0; i--)
        adopt(nodes[(i - 1) / 2], i % 2, nodes[i], bond);
    return nodes[0];
}

static void assert_families_die_in_order(const arc_type *type, size_t size, task_fn *release)
{
    for (enum bond bond = 0; bond < BONDS; bond++) {
        destroyed = 0;
        release(new_family_as(type, size, bond));
        assert_int_equal(destroyed, FAMILY);
    }
}

static void assert_parents_outlast_children(task_fn *release)
{
    assert_families_die_in_order(&node_type, node_type.size, release);
}

TEST(descendants_may_read_retain_and_release_their_dying_ancestors)
{
    assert_parents_outlast_children(release_object);
}

TEST(parents_outlast_children_while_another_thread_is_a_reader)
{
    static struct reader reader;
    static struct sleeper sleeper;
    arc_slot_give(&reader.slot, new_probe(0));
    sleeper_start(&sleeper, reader_borrow, &reader);
    for (size_t i = 0; i < REPEATS; i++)
        assert_parents_outlast_children(release_object);
    sleeper_finish(&sleeper, reader_end);
    arc_slot_store(&reader.slot, NULL);
}

static void release_on_small_stack(void *object)
{
    run_on_small_stack(release_object, object);
}

TEST(a_deep_chain_of_parents_dies_in_constant_stack)
{
    for (enum bond bond = 0; bond < BONDS; bond++) {
        struct node *head = new_node(&node_type, node_type.size);
        for (size_t i = 1; i < DEEP; i++) {
            struct node *parent = new_node(&node_type, node_type.size);
            adopt(parent, 0, head, bond);
            head = parent;
        }
        destroyed = 0;
        release_on_small_stack(head);
        assert_int_equal(destroyed, DEEP);
    }
}

static void release_one_a_call(void *object)
{
    arc_set_budget(1);
    arc_release(object);
    arc_set_budget(ARC_UNLIMITED);
    assert_int_equal(destroyed, 1);
}

static void release_and_drain_slowly(void *object)
{
    release_one_a_call(object);
    size_t before = destroyed;
    while (arc_drain(1)) {
        assert_in_range(destroyed, before, before + 1);
        before = destroyed;
    }
}

TEST(parents_outlast_children_across_calls_under_a_budget)
{
    assert_parents_outlast_children(release_and_drain_slowly);
}

static void flush_all(void *unused)
{
    (void)unused;
    arc_flush_all();
}

static void release_for_another_thread_to_finish(void *object)
{
    release_one_a_call(object);
    assert_true(arc_drain(2));
    run_on_thread(flush_all, NULL);
}

TEST(parents_outlast_children_when_another_thread_finishes_the_backlog)
{
    assert_parents_outlast_children(release_for_another_thread_to_finish);
}

static void release_in_batch(void *object)
{
    arc_batch_begin();
    arc_release(object);
    arc_batch_end();
}

static void release_and_flush_in_batch(void *object)
{
    arc_batch_begin();
    arc_release(object);
    arc_flush();
    arc_batch_end();
}

static void release_later_and_drain_in_batch(void *object)
{
    arc_batch_begin();
    arc_release_later(object);
    while (arc_drain(1))
        continue;
    arc_batch_end();
}

TEST(parents_outlast_children_inside_a_batch)
{
    assert_parents_outlast_children(release_in_batch);
    assert_parents_outlast_children(release_and_flush_in_batch);
    assert_parents_outlast_children(release_later_and_drain_in_batch);
}

static void release_with_weak_reference(void *object)
{
    arc_weak weak = {0};
    assert_true(arc_weak_store(&weak, object));
    release_one_a_call(object);
    assert_null(arc_weak_load(&weak));
    assert_true(arc_weak_store(&weak, NULL));
    arc_flush();
}

TEST(a_parent_outlasts_its_children_though_its_weak_references_read_null)
{
    assert_parents_outlast_children(release_with_weak_reference);
}

TEST(large_and_over_aligned_parents_outlast_their_children)
{
    static arc_type aligned_type;
    aligned_type = node_type;
    aligned_type.align = 256;
    const size_t large = (size_t)1 << 20;
    assert_families_die_in_order(&node_type, large, release_object);
    assert_families_die_in_order(&aligned_type, aligned_type.size, release_object);
    assert_families_die_in_order(&aligned_type, large, release_object);
}

static void free_type(struct probe *child)
{
    /* Volatile, or the compiler would drop stores that come just before a free. */
    volatile unsigned char *bytes = child->context;
    for (size_t i = 0; i < sizeof(arc_type); i++)
        bytes[i] = 0xff;
    free(child->context);
}

TEST(a_childs_destructor_may_free_its_parents_type)
{
    const size_t sizes[] = {sizeof(struct probe), (size_t)1 << 20};
    for (size_t i = 0; i < 2 * LENGTH_OF(sizes); i++) {
        arc_type *type = malloc(sizeof *type);
        REQUIRE(type != NULL);
        *type = probe_type;
        type->align = i % 2 ? 256 : 0;
        struct probe *parent = new_probe_as(type, sizes[i / 2]);
        parent->child = new_probe_calling(free_type, type);
        arc_release(parent);
        assert_int_equal(deaths(), 2 * (i + 1));
    }
}

TEST(a_parent_counts_as_destroyed_while_it_waits_for_its_children)
{
    const size_t at_start = arc_live_objects();
    destroyed = 0;
    release_one_a_call(new_family_as(&node_type, node_type.size, BY_FIELD));
    do
        assert_int_equal(arc_live_objects(), at_start + FAMILY - destroyed);
    while (arc_drain(1));
    assert_int_equal(destroyed, FAMILY);
}

static void flush_all_in_batch(void *unused)
{
    arc_batch_begin();
    flush_all(unused);
    arc_batch_end();
}

TEST(parents_outlast_children_when_a_thread_in_a_batch_finishes_the_backlog)
{
    struct node *parent = new_node(&node_type, sizeof *parent);
    struct node *grandchild = new_node(&node_type, sizeof *grandchild);
    grandchild->parent = parent;
    parent->left = arc_new_vector3(grandchild, grandchild, grandchild);
    arc_release(grandchild);
    destroyed = 0;
    arc_set_budget(1);
    arc_release(parent);
    run_on_thread(flush_all_in_batch, NULL);
    arc_set_budget(ARC_UNLIMITED);
    assert_int_equal(destroyed, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(descendants_may_read_retain_and_release_their_dying_ancestors),
        CASE(parents_outlast_children_while_another_thread_is_a_reader),
        CASE(a_deep_chain_of_parents_dies_in_constant_stack),
        CASE(parents_outlast_children_across_calls_under_a_budget),
        CASE(parents_outlast_children_when_another_thread_finishes_the_backlog),
        CASE(parents_outlast_children_inside_a_batch),
        CASE(a_parent_outlasts_its_children_though_its_weak_references_read_null),
        CASE(large_and_over_aligned_parents_outlast_their_children),
        CASE(a_childs_destructor_may_free_its_parents_type),
        CASE(a_parent_counts_as_destroyed_while_it_waits_for_its_children),
        CASE(parents_outlast_children_when_a_thread_in_a_batch_finishes_the_backlog),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
