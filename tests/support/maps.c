#include "maps.h"

#include "threading.h"

arc_map *new_numbered_map(size_t count)
{
    arc_map *map = arc_new_map();
    REQUIRE(map != NULL);
    add_numbers(map, 0, count);
    return map;
}

void add_numbers(arc_map *map, size_t first, size_t end)
{
    for (size_t number = first; number < end; number++)
        REQUIRE(arc_map_give(map, &number, sizeof number, new_probe(number)));
}

void remove_numbers(arc_map *map, size_t first, size_t end)
{
    for (size_t number = first; number < end; number++) {
        ARC_AUTO struct probe *probe = arc_map_take(map, &number, sizeof number);
        REQUIRE(probe && probe->is_alive && probe->id == number);
    }
}

bool has_number(const arc_map *map, size_t number)
{
    ARC_AUTO struct probe *probe = arc_map_get(map, &number, sizeof number);
    REQUIRE(!probe || (probe->is_alive && probe->id == number));
    return probe != NULL;
}

bool map_holds(const arc_map *map, const void *key, size_t length, const void *object)
{
    ARC_AUTO void *found = arc_map_get(map, key, length);
    return found == object;
}

bool count_visit(void *count, const void *key, size_t length, void *object)
{
    (void)key, (void)length, (void)object;
    ++*(size_t *)count;
    return true;
}
