/* Uses the public macros in the common subset of C11 and C++11. It is compiled, never run. */
#include <arc.h>

#ifdef __cplusplus
/* An error unless the headers gave these C linkage too. */
extern "C" void arc_release(const void *object);
extern "C" void arc_guard_end(arc_guard *guard);
extern "C" void arc_flush(void);
extern "C" arc_kind arc_kind_of(const void *object);
extern "C" size_t arc_array_size(const arc_value *array);
extern "C" void *arc_weak_load(const arc_weak *weak);
extern "C" void arc_pool_clear(arc_pool *pool);
#endif

struct node {
    arc_value *label;
    arc_slot next;
    arc_slot children[2];
    arc_weak parent;
};

const arc_field *node_fields(void)
{
    static const arc_field fields[] = {
        ARC_REF(struct node, label),
        ARC_SLOT(struct node, next),
        ARC_SLOT_ARRAY(struct node, children),
        ARC_WEAK(struct node, parent),
        ARC_FIELDS_END,
    };
    return fields;
}

bool new_node_is_last(const arc_type *type)
{
    ARC_AUTO struct node *node = (struct node *)arc_new(type);
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    return !arc_slot_borrow(&node->next, &guard);
}

typedef ARC_SLOT_OF(const struct node) const_node_slot;

struct tree {
    ARC_SLOT_OF(struct tree) next;
    const_node_slot nodes[2];
};

const arc_field *tree_fields(void)
{
    static const arc_field fields[] = {
        ARC_SLOT(struct tree, next),
        ARC_SLOT_ARRAY(struct tree, nodes),
        ARC_FIELDS_END,
    };
    return fields;
}

const struct node *use_typed_slots(const struct tree *tree, struct node *node, arc_guard *guard)
{
    static ARC_SLOT_OF(struct tree) root;
    ARC_AUTO struct tree *next = ARC_LOAD(&tree->next);
    ARC_STORE(&root, next);
    ARC_STORE(&root, NULL);
    ARC_GIVE(&root, arc_retain(next));
    size_t place = 0;
    ARC_STORE(&next->nodes[place++], node++);
    ARC_GIVE(&next->nodes[place], ARC_LOAD(&tree->nodes[0]));
    return ARC_BORROW(&tree->nodes[place--], guard);
}
