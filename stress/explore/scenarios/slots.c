/* Loads and borrows against stores, settling and the death of the slot's container. */
#include "steps.h"

enum {
    MANY_GUARDS = 8,
    WIDE_SLOTS = 8,
    CHAIN_LENGTH = 3
};

enum cue {
    BORROWED
};

struct wide {
    arc_slot slots[WIDE_SLOTS];
};

static const arc_type wide_type = {
    .name = "wide",
    .size = sizeof(struct wide),
    .fields = ARC_FIELDS(ARC_SLOT_ARRAY(struct wide, slots)),
};

static arc_slot flags[2];
static bool saw_other_flag[2];
static void *container;
static arc_slot *inner_slot;
static struct item *inner;

static void exchange(void)
{
    ARC_AUTO struct item *fresh = item_new();
    ARC_AUTO struct item *old = arc_slot_exchange(&the_slot, fresh);
    item_write(old);
}

static void store_and_flush(void)
{
    arc_slot_give(&the_slot, item_new());
    arc_flush();
}

/* A later load may find the release of an earlier one in the batch, and then takes no hazard. */
static void load_again_in_a_batch(void)
{
    arc_batch_begin();
    for (size_t i = 0; i < 3; i++)
        load_the_slot();
    arc_batch_end();
}

static void increment(void)
{
    ARC_AUTO struct item *fresh = item_new();
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    const struct item *old = NULL;
    do {
        old = arc_slot_borrow(&the_slot, &guard);
        fresh->payload[0] = old->payload[0] + 1;
    } while (!arc_slot_compare_exchange(&the_slot, old, fresh));
}

static void expect_three_increments(void)
{
    ARC_AUTO struct item *last = arc_slot_load(&the_slot);
    EXPECT(last->payload[0] == 3);
    empty_the_slot();
}

/* Unboxed values need no hazard, so no fence hides a weak ordering. */
static void raise_flag_and_look(void)
{
    unsigned self = explore_thread();
    if (explore_choose(2))
        arc_slot_store(&flags[self], arc_bool(true));
    else
        EXPECT(arc_slot_compare_exchange(&flags[self], NULL, arc_bool(true)));
    saw_other_flag[self] = arc_slot_load(&flags[1 - self]) != NULL;
}

static void expect_a_flag_was_seen(void)
{
    EXPECT(saw_other_flag[0] || saw_other_flag[1]);
}

static void borrow_with_many_guards(void)
{
    arc_guard guards[MANY_GUARDS] = {ARC_GUARD_INIT};
    const struct item *items[MANY_GUARDS];
    for (size_t i = 0; i < MANY_GUARDS; i++)
        items[i] = arc_slot_borrow(&the_slot, &guards[i]);
    items[MANY_GUARDS - 1] = arc_slot_borrow(&the_slot, &guards[MANY_GUARDS - 1]);
    for (size_t i = 0, first = explore_choose(MANY_GUARDS); i < MANY_GUARDS; i++) {
        item_use(items[(first + i) % MANY_GUARDS]);
        arc_guard_end(&guards[(first + i) % MANY_GUARDS]);
    }
}

static void borrow_and_keep(void)
{
    arc_guard guard = ARC_GUARD_INIT;
    ARC_AUTO struct item *item = arc_retain(arc_slot_borrow(&the_slot, &guard));
    arc_guard_end(&guard);
    item_use(item);
}

static void borrow_across_a_flush(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    const struct item *item = arc_slot_borrow(&the_slot, &guard);
    give_cue(BORROWED);
    explore_yield();
    arc_flush();
    item_use(item);
}

static void replace_once_borrowed(void)
{
    await_cue(BORROWED);
    replace_and_flush();
}

/* Before the main thread flushes: those that exited must have left nothing handed off. */
static void expect_nothing_handed_off(void)
{
    EXPECT(arc_queued_releases() == 0 && item_is_destroyed(0));
    empty_the_slot();
}

static void fill_two_slots_alike(void)
{
    ARC_AUTO struct item *item = item_new();
    arc_slot_store(&the_slot, item);
    arc_slot_store(&flags[0], item);
}

static void empty_the_second_slot(void)
{
    arc_slot_store(&flags[0], NULL);
}

static void fill_with_chain(void)
{
    struct item *head = NULL;
    for (size_t i = 0; i < CHAIN_LENGTH; i++) {
        struct item *item = item_new();
        arc_slot_give(&item->next, head);
        head = item;
    }
    arc_slot_give(&the_slot, head);
}

static void walk_hand_over_hand(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    for (const struct item *item = arc_slot_borrow(&the_slot, &guard); item;
         item = arc_slot_borrow(&item->next, &guard))
        item_use(item);
}

/* Each flush retries what the walker's last step held back. */
static void drop_chain(void)
{
    empty_the_slot();
    for (size_t i = 0; i < CHAIN_LENGTH; i++)
        arc_flush();
}

static void fill_inner_slot(arc_slot *slot)
{
    inner_slot = slot;
    inner = item_new();
    arc_slot_give(slot, inner);
}

static void share_container(void)
{
    struct item *item = item_new();
    container = arc_retain(item);
    fill_inner_slot(&item->next);
}

static void share_wide_container(void)
{
    struct wide *wide = arc_new(&wide_type);
    container = arc_retain(wide);
    fill_inner_slot(&wide->slots[explore_choose(WIDE_SLOTS)]);
}

static void release_container(void)
{
    item_write(inner);
    arc_release(container);
}

static void borrow_and_outlive_container(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    const struct item *item = arc_slot_borrow(inner_slot, &guard);
    release_container();
    explore_yield();
    item_use(item);
}

static void *count_one_more(void *unused, void *current)
{
    (void)unused;
    const struct item *old = current;
    item_use(old);
    struct item *next = item_new();
    next->payload[0] = old->payload[0] + 1;
    return next;
}

static void update_and_flush(void)
{
    EXPECT(arc_slot_update(&the_slot, count_one_more, NULL));
    arc_flush();
}

static void expect_two_updates(void)
{
    ARC_AUTO const struct item *last = arc_slot_exchange(&the_slot, NULL);
    EXPECT(last->payload[0] == 2);
}

const struct scenario slots_scenarios[] = {
    {"slots_load_against_store", .set_up = fill_the_slot, .prepare = warm_up,
     .threads = {load_the_slot, replace_and_flush}, .tear_down = empty_the_slot},
    {"slots_load_in_a_batch_against_store", .set_up = fill_the_slot, .prepare = warm_up,
     .threads = {load_again_in_a_batch, replace_and_flush}, .tear_down = empty_the_slot},
    {"slots_borrow_against_store", .set_up = fill_the_slot, .prepare = warm_up,
     .threads = {borrow_the_slot, replace_and_flush}, .tear_down = empty_the_slot},
    {"slots_first_borrow_against_store", .set_up = fill_the_slot,
     .threads = {borrow_the_slot, replace_and_flush, load_the_slot}, .tear_down = empty_the_slot},
    {"slots_exchange_against_store", .set_up = fill_the_slot, .prepare = warm_up,
     .threads = {exchange, store_and_flush, borrow_and_keep}, .tear_down = empty_the_slot},
    {"slots_compare_exchange_loses_no_update", .set_up = fill_the_slot, .prepare = warm_up,
     .threads = {increment, increment, increment}, .tear_down = expect_three_increments},
    {"slots_calls_on_two_slots_fit_one_order", .prepare = take_record,
     .threads = {raise_flag_and_look, raise_flag_and_look}, .tear_down = expect_a_flag_was_seen},
    {"slots_guards_beyond_the_hazard_cells_protect", .set_up = fill_the_slot, .prepare = warm_up,
     .threads = {borrow_with_many_guards, replace_and_flush}, .tear_down = empty_the_slot},
    {"slots_handed_off_release_is_not_left_behind", .set_up = fill_the_slot, .prepare = warm_up,
     .threads = {borrow_across_a_flush, replace_once_borrowed},
     .tear_down = expect_nothing_handed_off},
    {"slots_handed_off_release_waits_for_every_borrower", .set_up = fill_the_slot,
     .prepare = warm_up,
     .threads = {borrow_across_a_flush, borrow_across_a_flush, replace_once_borrowed},
     .tear_down = expect_nothing_handed_off},
    {"slots_two_releases_wait_at_one_hazard", .set_up = fill_two_slots_alike, .prepare = warm_up,
     .threads = {borrow_across_a_flush, empty_the_slot, empty_the_second_slot},
     .tear_down = expect_nothing_handed_off},
    {"slots_walk_outlives_its_chain", .set_up = fill_with_chain, .prepare = warm_up,
     .threads = {walk_hand_over_hand, drop_chain}},
    {"slots_borrow_outlives_its_container", .set_up = share_container, .prepare = warm_up,
     .threads = {borrow_and_outlive_container, release_container}},
    {"slots_borrow_outlives_a_wide_container", .set_up = share_wide_container, .prepare = warm_up,
     .threads = {borrow_and_outlive_container, release_container}},
    {"slots_two_updates", .set_up = fill_the_slot, .prepare = warm_up,
     .threads = {update_and_flush, update_and_flush}, .tear_down = expect_two_updates},
    {0},
};
