#include "object/side_table.h"

#include "object/type.h"

arc_table arc_side_table;

void arc_side_table_hand_over(arc_header *target)
{
    uint64_t key = arc_address_key(arc_object_of(target));
    arc_shard *shard = arc_table_lock(&arc_side_table, key);
    arc_entry *entry = arc_shard_find(shard, key, NULL);
    void *control = (void *)entry->value;
    arc_shard_remove_and_unlock(shard, entry);
    ((const arc_builtin_type *)arc_type_of_any(control))->adopt_target(control, target);
}
