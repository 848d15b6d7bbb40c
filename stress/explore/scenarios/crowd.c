#include "crowd.h"

#include "containers/hash.h"

enum {
    SHARD = 0
};

arc_map *crowd;
uint32_t crowd_keys[CROWD_KEYS];

/* The map's seeds differ with the schedule, and so do the keys' places in the table. */
void make_crowd(unsigned key_count)
{
    crowd = arc_new_map();
    EXPECT(crowd && key_count <= CROWD_KEYS);
    for (uint32_t key = 0, found = 0; found < key_count; key++) {
        if (arc_key_in(crowd, (const char *)&key, sizeof key).shard == SHARD)
            crowd_keys[found++] = key;
    }
}

size_t crowd_capacity(void)
{
    return arc_table_of(crowd, SHARD)->capacity;
}
