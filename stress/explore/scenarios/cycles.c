/* The collector against each way of holding a ring; docs/design.md lists them. */
#include "crowd.h"
#include "ring.h"

enum {
    LENGTH = 3,
    MOST_MOVES = 5
};

static struct item *first; /* the one reference from outside, for thread 0 */
static struct item *container;

static void make_ring(void)
{
    first = ring_new(LENGTH);
}

/* Lets the collector run between moves, so that a move follows each of its preemptions. */
static bool may_move(unsigned *moves)
{
    if (*moves > 0)
        explore_yield();
    return progress()->collectors_done == 0 && explore_choose(MOST_MOVES) >= (*moves)++;
}

/* Usually outstays the collector, which must then have found nothing. */
static void hold_to_the_end(const struct item *item)
{
    if (explore_choose(4) > 0)
        await_collector();
    expect_intact(item);
    progress()->abandoned = true;
}

static struct item *hop(struct item *item)
{
    struct item *next = arc_slot_load(&item->next);
    arc_release(item);
    expect_intact(next);
    return next;
}

static void hop_with_references(void)
{
    struct item *item = hop(first);
    await_pin(first);
    for (unsigned moves = 0; may_move(&moves);)
        item = hop(item);
    hold_to_the_end(item);
    arc_release(item);
}

static void hop_in_a_batch(void)
{
    arc_batch_begin();
    hop_with_references();
    arc_batch_end();
}

static void hop_with_queued_releases(void)
{
    struct item *item = first;
    await_pin(item);
    for (unsigned moves = 0; may_move(&moves);) {
        struct item *next = arc_slot_load(&item->next);
        arc_release_later(item);
        expect_intact(item = next);
        if (explore_choose(2))
            arc_flush();
    }
    hold_to_the_end(item);
    arc_release(item);
}

static void make_loop(void)
{
    first = ring_new(1);
}

/* A link that is found in both slots would explain away this thread's own reference. */
static void move_link_between_slots(void)
{
    await_pin(first);
    for (unsigned moves = 0; may_move(&moves);) {
        arc_slot_give(&first->other, arc_slot_exchange(&first->next, NULL));
        explore_yield();
        arc_slot_give(&first->next, arc_slot_exchange(&first->other, NULL));
    }
    hold_to_the_end(first);
    arc_release(first);
}

static struct item *trade_for_borrow(arc_guard *guard)
{
    struct item *item = arc_slot_borrow(&first->next, guard);
    arc_release(first);
    return item;
}

static void hold_a_borrow(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    hold_to_the_end(trade_for_borrow(&guard));
}

static void walk_hand_over_hand(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    struct item *item = trade_for_borrow(&guard);
    await_pin(item);
    for (unsigned moves = 0; may_move(&moves);)
        expect_intact(item = arc_slot_borrow(&item->next, &guard));
    hold_to_the_end(item);
}

static void trade_borrow_for_reference(void)
{
    arc_guard guard = ARC_GUARD_INIT;
    struct item *item = trade_for_borrow(&guard);
    await_pin(item);
    arc_retain(item);
    arc_guard_end(&guard);
    hold_to_the_end(item);
    arc_release(item);
}

/* first --next--> owner --member--> inner --next--> first; `inner` has never been in a slot. */
static void make_ring_with_member(void)
{
    first = item_new();
    struct item *owner = item_new();
    owner->member = item_new();
    arc_slot_store(&owner->member->next, first);
    arc_slot_give(&first->next, owner);
}

static void hop_through_member(void)
{
    struct item *item = first;
    await_pin(item);
    for (unsigned moves = 0; may_move(&moves);) {
        struct item *next = item->member ? arc_retain(item->member) : arc_slot_load(&item->next);
        EXPECT(next);
        arc_release(item);
        item_use(item = next);
    }
    hold_to_the_end(item->member ? item->member : item);
    arc_release(item);
}

static void make_ring_and_container(void)
{
    first = ring_new(2);
    arc_slot_store(&first->other, first);
    container = item_new();
    arc_slot_give(&container->next, item_new());
}

/*
 * The collector has counted the link in `other`. That reference is displaced, handed off, and
 * evicted by a death inside a batch. Were it batched, the load would take it back and leave no
 * mark.
 */
static void evict_handed_off_reference_in_a_batch(void)
{
    arc_guard on_second = ARC_GUARD_INIT;
    arc_guard reused = ARC_GUARD_INIT;
    struct item *second = trade_for_borrow(&on_second);
    (void)arc_slot_borrow(&second->next, &reused);
    await_pin(second);
    for (unsigned turns = explore_choose(3); turns > 0; turns--)
        explore_yield();
    arc_slot_store(&first->other, NULL);
    arc_flush();
    arc_guard_end(&reused);
    item_use(arc_slot_borrow(&container->next, &reused));

    /* Leaves the death to the next store: a flush would take the handed-off reference out first. */
    (void)arc_set_budget(0);
    arc_release(container);
    (void)arc_set_budget(ARC_UNLIMITED);
    arc_batch_begin();
    arc_slot_store(&second->other, NULL);
    struct item *item = arc_slot_load(&second->next);
    arc_guard_end(&on_second);
    arc_guard_end(&reused);
    hold_to_the_end(item);
    arc_release(item);
    arc_batch_end();
}

/* first --next--> map --key 0--> first */
static void make_ring_through_map(void)
{
    make_crowd(MOST_MOVES + 1);
    first = item_new();
    EXPECT(arc_map_set(crowd, CROWD_KEY(0), first));
    arc_slot_give(&first->next, crowd);
}

/* Holds the item and the map in turn, and at times the item only by a borrow. */
static void hop_through_map(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    struct item *owned = first;
    await_pin(first);
    for (unsigned moves = 0; may_move(&moves);) {
        ARC_AUTO arc_map *map = arc_slot_load(&first->next);
        EXPECT(map);
        arc_release(owned);
        arc_guard_end(&guard);
        owned = explore_choose(2) ? arc_map_get(map, CROWD_KEY(0)) : NULL;
        expect_intact(owned ? owned : arc_map_borrow(map, CROWD_KEY(0), &guard));
    }
    hold_to_the_end(first);
    arc_release(owned);
}

/* A link that is found under two keys would explain away this thread's own reference. */
static void move_link_between_keys(void)
{
    await_pin(first);
    await_pin(crowd);
    for (unsigned key = 0; key < MOST_MOVES && progress()->collectors_done == 0; key++) {
        EXPECT(arc_map_give(crowd, CROWD_KEY(key + 1), arc_map_take(crowd, CROWD_KEY(key))));
        explore_yield();
    }
    hold_to_the_end(first);
    arc_release(first);
}

#define AGAINST_COLLECTOR(mutator)                                                                 \
    .prepare = warm_up, .threads = {mutator, collect_only_if_abandoned},                           \
    .tear_down = collect_the_rest

const struct scenario cycles_scenarios[] = {
    {"cycles_hopping_reference", .set_up = make_ring, AGAINST_COLLECTOR(hop_with_references)},
    {"cycles_batched_releases", .set_up = make_ring, AGAINST_COLLECTOR(hop_in_a_batch)},
    {"cycles_queued_releases", .set_up = make_ring, AGAINST_COLLECTOR(hop_with_queued_releases)},
    {"cycles_reference_in_flight", .set_up = make_loop, AGAINST_COLLECTOR(move_link_between_slots)},
    {"cycles_held_borrow", .set_up = make_ring, AGAINST_COLLECTOR(hold_a_borrow)},
    {"cycles_hand_over_hand_borrow", .set_up = make_ring, AGAINST_COLLECTOR(walk_hand_over_hand)},
    {"cycles_borrow_turned_reference", .set_up = make_ring,
     AGAINST_COLLECTOR(trade_borrow_for_reference)},
    {"cycles_plain_member", .set_up = make_ring_with_member, AGAINST_COLLECTOR(hop_through_member)},
    {"cycles_handed_off_reference_evicted_in_a_batch", .set_up = make_ring_and_container,
     AGAINST_COLLECTOR(evict_handed_off_reference_in_a_batch)},
    {"cycles_hopping_through_a_map", .set_up = make_ring_through_map,
     AGAINST_COLLECTOR(hop_through_map)},
    {"cycles_link_moving_between_keys", .set_up = make_ring_through_map,
     AGAINST_COLLECTOR(move_link_between_keys)},
    {0},
};
