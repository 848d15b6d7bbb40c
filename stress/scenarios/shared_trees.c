/*
 * Trees of nodes that have no destructor, and share subtrees across threads. Their blocks are soon
 * used again, so a node that is freed too early stops matching what its parent noted of it.
 */
#include "scenario.h"

enum {
    SHELF_SIZE = 4,
    MOST_HEIGHT = 5
};

struct node {
    uint64_t serial;
    uint64_t child_serials[2];
    unsigned height; /* 0 if it has a canary in place of children */
    struct node *children[2];
    struct canary *canary;
};

static const arc_type node_type = {
    .name = "node",
    .size = sizeof(struct node),
    .fields = ARC_FIELDS(ARC_REF(struct node, children[0]), ARC_REF(struct node, children[1]),
                         ARC_REF(struct node, canary)),
};

static arc_slot shelf[SHELF_SIZE];

static arc_slot *any_slot(struct worker *worker)
{
    return &shelf[random_below(&worker->random, SHELF_SIZE)];
}

static struct node *new_leaf(struct worker *worker)
{
    struct node *leaf = MUST(arc_new(&node_type));
    leaf->canary = canary_new(worker);
    leaf->serial = leaf->canary->serial;
    return leaf;
}

static struct node *any_low_tree(struct worker *worker)
{
    struct node *tree = arc_slot_load(any_slot(worker));
    if (tree && tree->height < MOST_HEIGHT) {
        return tree;
    }
    arc_release(tree);
    return new_leaf(worker);
}

static struct node *join_two_trees(struct worker *worker)
{
    struct node *parent = MUST(arc_new(&node_type));
    parent->serial = random_next(&worker->random);
    for (size_t side = 0; side < 2; side++) {
        const struct node *child = parent->children[side] = any_low_tree(worker);
        parent->child_serials[side] = child->serial;
        if (child->height >= parent->height) {
            parent->height = child->height + 1;
        }
    }
    return parent;
}

static void walk_to_a_leaf(struct worker *worker, const struct node *node)
{
    while (node->height > 0) {
        const size_t side = random_below(&worker->random, 2);
        const struct node *child = node->children[side];
        CHECK(child->serial == node->child_serials[side], "a node keeps its children");
        node = child;
    }
    canary_watch(worker, node->canary);
    CHECK(node->canary->serial == node->serial, "a leaf keeps its canary");
}

static void step(struct worker *worker)
{
    ARC_AUTO struct node *tree = join_two_trees(worker);
    if (random_one_in(&worker->random, 2)) {
        arc_slot_store(any_slot(worker), tree);
    }
    worker_maybe_flush(worker);
    worker_dawdle(worker);
    walk_to_a_leaf(worker, tree);
}

static void tear_down(void)
{
    for (size_t i = 0; i < SHELF_SIZE; i++) {
        arc_slot_store(&shelf[i], NULL);
    }
}

const struct scenario shared_trees_scenario = {
    .name = "shared_trees",
    .summary = "trees of nodes with no destructor, whose subtrees other threads share and drop",
    .step = step,
    .tear_down = tear_down,
};
