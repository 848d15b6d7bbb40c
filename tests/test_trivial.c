/* Objects with no destructor, which take a shorter way to their end, keep every promise too. */
#include "support.h"

enum {
    MANY = 200 /* more queued releases than a settle takes at once */
};

struct pair {
    void *links[2];
};

static const arc_type pair_type = {
    .name = "pair",
    .size = sizeof(struct pair),
    .fields = ARC_FIELDS(ARC_REF(struct pair, links[0]), ARC_REF(struct pair, links[1])),
};

/* Consumes both. */
static struct pair *new_pair_as(const arc_type *type, void *first, void *second)
{
    struct pair *pair = arc_new(type);
    REQUIRE(pair && !pair->links[0] && !pair->links[1]);
    *pair = (struct pair){{first, second}};
    return pair;
}

static struct pair *new_pair(void *first, void *second)
{
    return new_pair_as(&pair_type, first, second);
}

static struct pair *new_chain(size_t length, void *end)
{
    for (size_t i = 0; i < length; i++)
        end = new_pair(arc_int32(1), end);
    return end;
}

static void do_nothing(void *object)
{
    (void)object;
}

static void note_order(struct probe *probe)
{
    size_t *order = probe->context;
    order[deaths()] = probe->id;
}

enum {
    LEAVES = 64
};

/* The inner nodes take the types in turn. */
static void drop_tree(const arc_type *types, size_t type_count, size_t order[LEAVES])
{
    void *nodes[LEAVES];
    for (size_t i = 0; i < LEAVES; i++) {
        struct probe *leaf = nodes[i] = new_probe_calling(note_order, order);
        leaf->id = i;
    }
    size_t turn = 0;
    for (size_t width = LEAVES / 2; width > 0; width /= 2) {
        for (size_t i = 0; i < width; i++)
            nodes[i] = new_pair_as(&types[turn++ % type_count], nodes[2 * i], nodes[2 * i + 1]);
    }
    forget_deaths();
    arc_release(nodes[0]);
    assert_int_equal(deaths(), LEAVES);
    assert_int_equal(arc_live_objects(), 0);
}

TEST(leaves_die_in_one_order_whatever_the_types_above_them)
{
    const arc_field run_of_two[] = {{ARC_FIELD_REF, 0, 2}, ARC_FIELDS_END};
    arc_type types[] = {pair_type, pair_type, pair_type, pair_type};
    types[1].size = 200;
    types[2].fields = run_of_two;
    types[3].destroy = do_nothing;
    size_t expected[LEAVES];
    drop_tree(&types[3], 1, expected);
    for (size_t count = 1; count <= LENGTH_OF(types); count++) {
        size_t order[LEAVES];
        drop_tree(types, count, order);
        assert_memory_equal(order, expected, sizeof order);
    }
}

TEST(chain_over_many_pages_gives_back_each_block_once)
{
    const size_t length = 20000;
    for (size_t round = 0; round < 3; round++) {
        struct pair *head = new_chain(length, new_probe(0));
        size_t found = 0;
        for (const struct pair *pair = head; arc_type_of(pair) == &pair_type; pair = pair->links[1])
            found++;
        assert_int_equal(found, length);
        arc_release(head);
        assert_int_equal(deaths(), round + 1);
        assert_int_equal(arc_live_objects(), 0);
    }
}

TEST(shared_child_loses_one_reference_for_each_link)
{
    ARC_AUTO struct pair *child = new_chain(2, NULL);
    arc_release(new_pair(new_pair(arc_retain(child), arc_retain(child)), arc_retain(child)));
    assert_int_equal(arc_count(child), 1);
    assert_int_equal(arc_live_objects(), 2);
}

TEST(weak_references_to_the_root_or_a_child_read_null)
{
    for (size_t depth = 0; depth < 3; depth++) {
        arc_weak weak = {0};
        struct pair *target = new_chain(2, NULL);
        assert_true(arc_weak_store(&weak, target));
        arc_release(new_chain(depth, target));
        assert_int_equal(arc_live_objects(), 0);
        ARC_AUTO struct pair *successors = new_chain(4, NULL);
        assert_null(arc_weak_load(&weak));
        assert_true(arc_weak_store(&weak, NULL));
    }
}

TEST(borrow_outlives_a_holder_that_a_pair_owned)
{
    static const arc_field one_slot[] = {{ARC_FIELD_SLOT, 0, 1}, ARC_FIELDS_END};
    static const arc_type holder_type = {.size = sizeof(arc_slot), .fields = one_slot};
    arc_slot *holder = arc_new(&holder_type);
    arc_slot_give(holder, new_probe(0));
    arc_guard guard = ARC_GUARD_INIT;
    assert_non_null(arc_slot_borrow(holder, &guard));
    arc_release(new_pair(new_chain(2, NULL), new_pair(NULL, holder)));
    assert_int_equal(arc_live_objects(), 1);
    assert_int_equal(deaths(), 0);
    arc_guard_end(&guard);
    arc_flush();
    assert_int_equal(deaths(), 1);
}

TEST(type_may_change_once_its_objects_are_gone)
{
    arc_field fields[] = {ARC_REF(struct pair, links[0]), ARC_FIELDS_END};
    const arc_type type = {.size = sizeof(struct pair), .fields = fields};
    ARC_AUTO struct probe *undeclared = new_probe(0);
    arc_release(new_pair_as(&type, new_probe(1), undeclared));
    fields[0].offset = offsetof(struct pair, links[1]);
    arc_release(new_pair_as(&type, undeclared, new_probe(2)));
    assert_int_equal(deaths(), 2);
    assert_true(undeclared->is_alive);
}

TEST(budget_counts_each_of_them)
{
    struct pair *chain = new_chain(10, NULL);
    arc_set_budget(3);
    arc_release(chain);
    arc_set_budget(ARC_UNLIMITED);
    assert_int_equal(arc_live_objects(), 7);
    assert_true(arc_drain(2));
    assert_int_equal(arc_live_objects(), 5);
    arc_release(new_pair(NULL, NULL));
    assert_int_equal(arc_live_objects(), 0);
}

static void queue_many(void)
{
    for (size_t i = 0; i < MANY; i++)
        arc_release_later(new_pair(NULL, NULL));
}

static struct probe *new_prompt_probe(void)
{
    static arc_type prompt_type;
    prompt_type = probe_type;
    prompt_type.flags = ARC_TYPE_PROMPT;
    return new_probe_as(&prompt_type, prompt_type.size);
}

TEST(prompt_object_has_first_call_on_a_budget)
{
    arc_slot slot = {0};
    arc_slot_give(&slot, new_prompt_probe());
    queue_many();
    arc_set_budget(8);
    arc_slot_store(&slot, NULL);
    arc_set_budget(ARC_UNLIMITED);
    assert_int_equal(deaths(), 1);
}

TEST(prompt_object_dies_in_a_batch_with_its_queued_owner)
{
    arc_slot slot = {0};
    struct probe *prompt = new_prompt_probe();
    arc_slot_store(&slot, prompt);
    arc_batch_begin();
    arc_release_later(new_pair(prompt, NULL));
    queue_many();
    arc_slot_store(&slot, NULL);
    const size_t died = deaths();
    arc_batch_end();
    assert_int_equal(died, 1);
}

static void flush_and_expect_no_death(struct probe *probe)
{
    const size_t live = arc_live_objects();
    queue_many();
    arc_flush();
    *(bool *)probe->context = arc_live_objects() == live + MANY;
}

TEST(flush_in_a_destructor_frees_none_before_it_returns)
{
    bool waited = false;
    arc_release(new_probe_calling(flush_and_expect_no_death, &waited));
    assert_true(waited);
    assert_int_equal(arc_live_objects(), 0);
}

static void collect(struct probe *probe)
{
    (void)probe;
    (void)arc_collect_cycles();
}

TEST(last_release_runs_a_collection_that_a_limit_put_off)
{
    struct probe *cycle = new_probe(0);
    arc_slot_give(&cycle->next, cycle);
    struct pair *pair = new_pair(NULL, NULL);
    arc_release_later(new_probe_calling(collect, NULL));
    assert_false(arc_drain(1));
    assert_int_equal(deaths(), 1);
    arc_release(pair);
    assert_int_equal(deaths(), 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(leaves_die_in_one_order_whatever_the_types_above_them),
        CASE(chain_over_many_pages_gives_back_each_block_once),
        CASE(shared_child_loses_one_reference_for_each_link),
        CASE(weak_references_to_the_root_or_a_child_read_null),
        CASE(borrow_outlives_a_holder_that_a_pair_owned),
        CASE(type_may_change_once_its_objects_are_gone),
        CASE(budget_counts_each_of_them),
        CASE(prompt_object_has_first_call_on_a_budget),
        CASE(prompt_object_dies_in_a_batch_with_its_queued_owner),
        CASE(flush_in_a_destructor_frees_none_before_it_returns),
        CASE(last_release_runs_a_collection_that_a_limit_put_off),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
