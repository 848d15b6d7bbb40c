/* Shows the leak report what arrays, pools and maps hold. */
#include "debug/holdings.h"
#include "map/probe.h"
#include "object/links.h"

static void read_sequence(arc_holdings *holdings, const void *sequence)
{
    arc_link_run run;
    for (size_t cursor = 0; arc_next_links(arc_header_of(sequence), &cursor, &run);) {
        for (size_t i = 0; i < run.count; i++)
            arc_holdings_note(holdings, arc_link_target(&run, i));
    }
}

ARC_CONTAINER_READER(ARC_TYPE_SEQUENCE, read_sequence)

/* The shards' locks are held, so each table is the present one and its entries are alive. */
static void read_map(arc_holdings *holdings, const void *map)
{
    for (unsigned shard = 0; shard < ARC_MAP_SHARDS; shard++) {
        const arc_map_table *table = arc_table_of(map, shard);
        for (size_t place = 0; table && place < table->capacity; place++) {
            const arc_map_entry *entry = arc_entry_at(table, place);
            if (entry)
                arc_holdings_note(holdings,
                                  atomic_load_explicit(&entry->value, memory_order_relaxed));
        }
    }
}

ARC_CONTAINER_READER(ARC_TYPE_MAP, read_map)
