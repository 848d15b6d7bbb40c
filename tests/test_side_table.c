/* White box: weak control blocks and their table, with a calloc that the linker lets us refuse. */
#include "hazard/hazard.h"
#include "object/side_table.h"
#include "support.h"

enum {
    /* Far more than the inline buckets of all the shards. */
    TARGETS = 64 * ARC_SHARDS
};

static struct probe *targets[TARGETS];
static arc_weak weaks[TARGETS];
static bool is_refusing;
static size_t refusals;

void *__real_calloc(size_t count, size_t size);
void *__wrap_calloc(size_t count, size_t size);

/* Refuses only arrays of buckets, since under a sanitizer objects come from here too. */
void *__wrap_calloc(size_t count, size_t size)
{
    if (!is_refusing || size != sizeof(arc_control *))
        return __real_calloc(count, size);
    refusals++;
    errno = ENOMEM;
    return NULL;
}

static size_t total_buckets(void)
{
    size_t total = 0;
    for (size_t i = 0; i < ARC_SHARDS; i++)
        total += arc_side_buckets(arc_side_table[i].doublings);
    return total;
}

static void add_targets(size_t from, size_t to)
{
    for (size_t i = from; i < to; i++) {
        targets[i] = new_probe(i);
        assert_keeps_errno(assert_true(arc_weak_store(&weaks[i], targets[i])));
    }
}

/* A load does not use the table, but a second store must find the first one's control block. */
static void assert_finds_targets(size_t from, size_t to)
{
    for (size_t i = from; i < to; i++) {
        arc_weak second = {0};
        assert_true(arc_weak_store(&second, targets[i]));
        assert_ptr_equal(second.opaque, weaks[i].opaque);
        assert_true(arc_weak_store(&second, NULL));
    }
}

static void remove_targets(size_t from, size_t to)
{
    for (size_t i = from; i < to; i++) {
        assert_keeps_errno(arc_release(targets[i]));
        assert_null(arc_weak_load(&weaks[i]));
        assert_true(arc_weak_store(&weaks[i], NULL));
    }
}

TEST(table_that_cannot_grow_finds_every_entry_and_grows_later)
{
    const size_t buckets = total_buckets();
    refusals = 0;
    is_refusing = true;
    add_targets(0, TARGETS / 2);
    assert_finds_targets(0, TARGETS / 2);
    is_refusing = false;
    assert_true(refusals > 0);
    assert_int_equal(total_buckets(), buckets);

    add_targets(TARGETS / 2, TARGETS);
    assert_true(total_buckets() > buckets);
    assert_finds_targets(0, TARGETS);
    remove_targets(0, TARGETS);
}

TEST(table_that_cannot_shrink_finds_every_entry_and_ends_with_no_memory)
{
    add_targets(0, TARGETS);
    refusals = 0;
    is_refusing = true;
    remove_targets(TARGETS / 8, TARGETS);
    assert_finds_targets(0, TARGETS / 8);
    remove_targets(0, TARGETS / 8);
    is_refusing = false;
    assert_true(refusals > 0);
    assert_int_equal(total_buckets(), ARC_SHARDS * ARC_SIDE_INLINE_BUCKETS);
}

static void rescue_child(struct probe *probe)
{
    arc_retain(probe->child);
}

/* Returns a target that outlived its dead cycle, with `old` holding its cleared control block. */
static struct probe *new_rescued_target(arc_weak *old)
{
    struct probe *owner = new_probe_calling(rescue_child, NULL);
    struct probe *target = owner->child = new_probe(1);
    assert_true(arc_weak_store(old, target));
    arc_slot_give(&target->next, owner);
    assert_int_equal(arc_collect_cycles(), 2);
    assert_int_equal(deaths(), 1);
    return target;
}

TEST(replacing_a_cleared_control_block_revives_no_old_weak_reference)
{
    arc_weak old = {0};
    targets[0] = new_rescued_target(&old);
    assert_true(arc_weak_store(&weaks[0], targets[0]));
    assert_true(arc_control_peek(weaks[0].opaque) & ARC_CONTROL_REPLACES);
    assert_finds_targets(0, 1);
    assert_null(arc_weak_load(&old));
    assert_ptr_equal(arc_weak_load(&weaks[0]), targets[0]);
    arc_release(targets[0]);
    remove_targets(0, 1);
    assert_int_equal(deaths(), 2);
    assert_true(arc_weak_store(&old, NULL));
}

/* Leaves the thread as a weak load is just before it increments the target's count. */
static void stall_in_load(void *target)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    const arc_slot slot = {probe};
    arc_release(arc_slot_load(&slot)); /* for a record */
    arc_hazard_set(&arc_self.record->hazards.cells[ARC_SECOND_CELL], arc_memory_key(target));
    (void)arc_reader_fence();
}

static void finish_load(void *target)
{
    REQUIRE(arc_count_try_increment(arc_header_of(target)) == 0);
    arc_hazard_set(&arc_self.record->hazards.cells[ARC_SECOND_CELL], NULL);
}

TEST(load_through_a_replaced_control_block_holds_back_the_memory_of_its_target)
{
    arc_weak weak = {0};
    struct probe *target = new_rescued_target(&weak);
    struct sleeper loader;
    sleeper_start(&loader, stall_in_load, target);
    /* Only the table owns the new block, which would otherwise prove that nobody is loading. */
    assert_true(arc_weak_store(&weak, target) && arc_weak_store(&weak, NULL));
    arc_flush();
    arc_release(target);
    arc_flush();
    ARC_AUTO struct probe *next = new_probe(2);
    assert_ptr_not_equal(next, target);
    sleeper_finish(&loader, finish_load);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(table_that_cannot_grow_finds_every_entry_and_grows_later),
        CASE(table_that_cannot_shrink_finds_every_entry_and_ends_with_no_memory),
        CASE(replacing_a_cleared_control_block_revives_no_old_weak_reference),
        CASE(load_through_a_replaced_control_block_holds_back_the_memory_of_its_target),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
