/* Objects with no destructor, which die in the quickest way, against all that may be looking.
 */
#include "steps.h"

enum cue {
    LET_GO
};

struct node {
    int payload[EXPLORE_MOST_THREADS]; /* plain; whoever gets the block next clears it */
    void *first;
    void *second;
};

struct holder {
    arc_slot slot;
};

static arc_field node_fields[] = {ARC_REF(struct node, first), ARC_REF(struct node, second),
                                  ARC_FIELDS_END};
static arc_type node_type = {.name = "node", .size = sizeof(struct node), .fields = node_fields};
static const arc_type holder_type = {
    .name = "holder",
    .size = sizeof(struct holder),
    .fields = ARC_FIELDS(ARC_SLOT(struct holder, slot)),
};

static struct node *parents[2];
static struct node *child;
static struct item *leaf;
static struct holder *holder;
static arc_weak weak;

/* Consumes both. */
static struct node *node_new(void *first, void *second)
{
    struct node *node = arc_new(&node_type);
    EXPECT(node);
    node->first = first;
    node->second = second;
    return node;
}

/* Takes the blocks that this thread has just freed, so that a late use of one is a race. */
static void reuse_blocks(void)
{
    arc_trim();
    arc_release(node_new(node_new(NULL, NULL), NULL));
}

static void share_child(void)
{
    child = node_new(item_new(), NULL);
    parents[0] = node_new(child, node_new(NULL, NULL));
    parents[1] = node_new(node_new(arc_retain(child), NULL), NULL);
    arc_trim();
}

static void write_child_and_release_parent(void)
{
    child->payload[explore_thread()]++;
    item_write(child->first);
    arc_release(parents[explore_thread()]);
    reuse_blocks();
}

static void release_parent(void)
{
    arc_release(parents[0]);
}

static void share_leaf(void)
{
    leaf = item_new();
    parents[0] = node_new(arc_retain(leaf), node_new(NULL, NULL));
}

/* As a program does before it unloads the code that defines a type. */
static void retire_type_once_unique(void)
{
    while (!arc_is_unique(leaf))
        explore_yield();
    arc_flush_all();
    EXPECT(arc_live_objects() == 1);
    node_fields[1].offset = 0;
    arc_release(leaf);
}

static void watch_leaf_weakly(void)
{
    leaf = item_new();
    EXPECT(arc_weak_store(&weak, leaf));
    parents[0] = node_new(leaf, node_new(NULL, NULL));
}

static void flush_all_once_leaf_is_dead(void)
{
    ARC_AUTO struct item *alive = arc_weak_load(&weak);
    item_use(alive);
    if (!alive) {
        arc_flush_all();
        EXPECT(item_is_destroyed(0));
    }
}

static void empty_weak(void)
{
    EXPECT(arc_weak_store(&weak, NULL));
}

static void publish_holder(void)
{
    holder = arc_new(&holder_type);
    EXPECT(holder);
    arc_slot_give(&holder->slot, item_new());
    arc_slot_give(&the_slot, node_new(holder, NULL));
}

static void borrow_through_node(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    const struct node *node = arc_slot_borrow(&the_slot, &guard);
    if (node) {
        const struct holder *inner = node->first;
        const struct item *item = arc_slot_borrow(&inner->slot, &guard);
        explore_yield();
        item_use(item);
    }
}

static void unpublish_and_reuse(void)
{
    empty_the_slot();
    arc_flush();
    reuse_blocks();
}

static void share_holder(void)
{
    holder = arc_new(&holder_type);
    EXPECT(holder);
    arc_slot_give(&holder->slot, item_new());
    arc_retain(holder);
}

static void borrow_and_outlive_holder(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    const struct item *item = arc_slot_borrow(&holder->slot, &guard);
    arc_release(holder);
    give_cue(LET_GO);
    item_use(item);
}

/* It stays, so that its own exit does not settle what its release has handed off. */
static void release_holder_last(void)
{
    await_cue(LET_GO);
    arc_release(holder);
    while (!item_is_destroyed(0))
        explore_yield();
}

/* The first thread makes the node, which is then in its type cache; object/type_cache.h. */
static void make_cached(unsigned thread)
{
    if (thread == 0) {
        arc_slot_give(&the_slot, node_new(NULL, NULL));
    } else {
        parents[0] = arc_slot_exchange(&the_slot, NULL);
        arc_flush();
    }
}

static void make_node_and_spoil_type(void)
{
    arc_release(node_new(NULL, NULL));
    while (!arc_slot_load(&the_slot))
        explore_yield();
    node_fields[1].offset = sizeof(struct node);
    EXPECT(!arc_new(&node_type));
}

static void release_parent_and_tell(void)
{
    release_parent();
    arc_slot_store(&the_slot, arc_bool(true));
}

static void make_cached_of_leaf(unsigned thread)
{
    make_cached(thread);
    if (thread == 0) {
        leaf = item_new();
        ARC_AUTO struct node *cached_object = arc_slot_load(&the_slot);
        cached_object->second = arc_retain(leaf);
    }
}

/* The last link's release is the last that the library does with the type. */
static void spoil_type_once_unique(void)
{
    while (!arc_is_unique(leaf))
        explore_yield();
    node_type.align = 3;
    EXPECT(!arc_new(&node_type));
    arc_release(leaf);
}

/* The node has been in a slot, so the scan finds it. */
static void make_candidate(void)
{
    arc_slot slot = {0};
    parents[0] = node_new(node_new(item_new(), NULL), NULL);
    arc_slot_store(&slot, parents[0]);
    arc_slot_store(&slot, NULL);
    arc_flush();
}

static void release_parent_and_reuse(void)
{
    release_parent();
    reuse_blocks();
}

static void collect_nothing(void)
{
    EXPECT(arc_collect_cycles() == 0);
}

const struct scenario trivial_scenarios[] = {
    {"trivial_shared_child_follows_both_parents", .uses_pages = true, .set_up = share_child,
     .prepare = take_record,
     .threads = {write_child_and_release_parent, write_child_and_release_parent}},
    {"trivial_flush_all_outlasts_a_cascade", .uses_pages = true, .set_up = share_leaf,
     .prepare = warm_up, .threads = {release_parent, retire_type_once_unique}},
    {"trivial_cascade_reaches_destructors_without_a_gap", .uses_pages = true,
     .set_up = watch_leaf_weakly, .prepare = warm_up,
     .threads = {release_parent, flush_all_once_leaf_is_dead}, .tear_down = empty_weak},
    {"trivial_borrow_outlives_what_a_settle_frees", .uses_pages = true, .set_up = publish_holder,
     .prepare = warm_up, .threads = {borrow_through_node, unpublish_and_reuse}},
    {"trivial_release_handed_off_by_a_last_release_is_not_left_behind", .uses_pages = true,
     .set_up = share_holder, .prepare = warm_up,
     .threads = {borrow_and_outlive_holder, release_holder_last}},
    {"trivial_cached_object_dies_elsewhere", .uses_pages = true, .prepare = make_cached,
     .threads = {make_node_and_spoil_type, release_parent_and_tell}, .tear_down = empty_the_slot},
    {"trivial_cached_object_is_gone_before_its_links", .uses_pages = true,
     .prepare = make_cached_of_leaf, .threads = {spoil_type_once_unique, release_parent}},
    {"trivial_death_against_scan", .uses_pages = true, .set_up = make_candidate, .prepare = warm_up,
     .threads = {release_parent_and_reuse, collect_nothing}},
    {0},
};
