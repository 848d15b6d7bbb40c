/* Typed slots. What must not compile is in interface/typed_stores.sh. */
#include "support.h"

typedef ARC_SLOT_OF(struct probe) probe_slot;
typedef ARC_SLOT_OF(const struct probe) const_probe_slot;

struct node {
    ARC_SLOT_OF(struct node) next;
    probe_slot leaves[3];
};

static const arc_type node_type = {
    .name = "node",
    .size = sizeof(struct node),
    .fields = ARC_FIELDS(ARC_SLOT(struct node, next), ARC_SLOT_ARRAY(struct node, leaves)),
};

TEST(layout_is_that_of_a_slot)
{
    assert_int_equal(sizeof(probe_slot), sizeof(arc_slot));
    assert_int_equal(_Alignof(probe_slot), _Alignof(arc_slot));
    assert_int_equal(offsetof(probe_slot, slot), 0);
}

TEST(store_borrows_and_load_retains)
{
    probe_slot typed = {0};
    assert_null(ARC_LOAD(&typed));
    ARC_AUTO struct probe *probe = new_probe(0);
    ARC_STORE(&typed, probe);
    assert_int_equal(arc_count(probe), 2);
    ARC_AUTO struct probe *loaded = ARC_LOAD(&typed);
    assert_ptr_equal(loaded, probe);
    assert_int_equal(arc_count(probe), 3);
    ARC_STORE(&typed, NULL);
    assert_int_equal(arc_count(probe), 2);
}

TEST(give_consumes_and_borrow_outlasts_the_slot)
{
    probe_slot typed = {0};
    arc_guard guard = ARC_GUARD_INIT;
    ARC_GIVE(&typed, new_probe(7));
    const struct probe *borrowed = ARC_BORROW(&typed, &guard);
    assert_int_equal(arc_count(borrowed), 1);
    ARC_GIVE(&typed, NULL);
    arc_flush();
    assert_true(borrowed->is_alive && borrowed->id == 7);
    arc_guard_end(&guard);
    assert_int_equal(deaths(), 1);
}

TEST(results_have_the_type_of_the_slot)
{
    static const probe_slot plain;
    static const_probe_slot constant;
    arc_guard guard = ARC_GUARD_INIT;
    assert_true(_Generic(ARC_LOAD(&plain), struct probe * : true, default : false));
    assert_true(_Generic(ARC_BORROW(&plain, &guard), struct probe * : true, default : false));
    assert_true(_Generic(ARC_LOAD(&constant), const struct probe * : true, default : false));
    assert_true(
        _Generic(ARC_BORROW(&constant, &guard), const struct probe *: true, default: false));
}

TEST(untyped_calls_work_on_the_same_slot)
{
    const_probe_slot typed = {0};
    ARC_AUTO struct probe *probe = new_probe(0);
    assert_true(arc_slot_compare_exchange(&typed.slot, NULL, probe));
    ARC_GIVE(&typed, ARC_LOAD(&typed));
    ARC_AUTO void *taken = arc_slot_exchange(&typed.slot, NULL);
    assert_ptr_equal(taken, probe);
}

static size_t evaluations;

static void *counted(void *argument)
{
    evaluations++;
    return argument;
}

TEST(each_argument_is_evaluated_once)
{
    probe_slot typed = {0};
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    struct probe *probe = new_probe(0);
    ARC_STORE((probe_slot *)counted(&typed), (struct probe *)counted(probe));
    assert_int_equal(evaluations, 2);
    ARC_GIVE((probe_slot *)counted(&typed), (struct probe *)counted(probe));
    assert_int_equal(evaluations, 4);
    arc_release(ARC_LOAD((probe_slot *)counted(&typed)));
    assert_int_equal(evaluations, 5);
    assert_ptr_equal(ARC_BORROW((probe_slot *)counted(&typed), counted(&guard)), probe);
    assert_int_equal(evaluations, 7);
    ARC_STORE(&typed, NULL);
}

TEST(declared_fields_are_released_and_collected)
{
    struct node *node = arc_new(&node_type);
    assert_non_null(node);
    for (size_t i = 0; i < LENGTH_OF(node->leaves); i++)
        ARC_GIVE(&node->leaves[i], new_probe(i));
    ARC_GIVE(&node->next, node);
    assert_int_equal(deaths(), 0);
    arc_collect_cycles();
    assert_int_equal(deaths(), LENGTH_OF(node->leaves));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(layout_is_that_of_a_slot),
        CASE(store_borrows_and_load_retains),
        CASE(give_consumes_and_borrow_outlasts_the_slot),
        CASE(results_have_the_type_of_the_slot),
        CASE(untyped_calls_work_on_the_same_slot),
        CASE(each_argument_is_evaluated_once),
        CASE(declared_fields_are_released_and_collected),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
