#include "cycles/graph.h"

#include "cycles/workspace.h"
#include "hazard/hazard.h"
#include "map/walk.h"
#include "object/candidates.h"
#include "object/links.h"
#include "platform/fail.h"
#include "release/destroy.h"

/* Objects past this many are not examined, which makes whatever they refer to look alive. */
#define MOST_NODES (ARC_WORD_INDEX >> ARC_WORD_INDEX_SHIFT)

#define MOST_EDGES UINT32_C(0x7fffffff)

static bool reserve_nodes(void *context, size_t more)
{
    arc_graph *graph = context;
    if (more <= graph->node_room - graph->node_count)
        return true;
    arc_node *nodes =
        arc_workspace_grow(ARC_WORKSPACE_NODES, &graph->node_room, more, sizeof *nodes);
    if (nodes)
        graph->nodes = nodes;
    return nodes != NULL;
}

static inline bool reserve_edge(arc_graph *graph)
{
    if (ARC_UNLIKELY(graph->edge_count == MOST_EDGES))
        return arc_fail(ENOMEM);
    if (ARC_LIKELY(graph->edge_count < graph->edge_room))
        return true;
    uint32_t *edges = arc_workspace_grow(ARC_WORKSPACE_EDGES, &graph->edge_room, 1, sizeof *edges);
    if (edges)
        graph->edges = edges;
    return edges != NULL;
}

static inline uint32_t index_of(const arc_header *header)
{
    uint64_t word = arc_word_peek(header);
    /* A destructor may have put its own object in a cell for a moment. */
    return word & ARC_WORD_DEAD || arc_word_is_hot(word) ? 0
                                                         : (uint32_t)word >> ARC_WORD_INDEX_SHIFT;
}

/* Needs room for a node. Does nothing unless the word is a live count with the `required` flag. */
static inline void pin(arc_graph *graph, arc_header *header, uint64_t required)
{
    uint64_t index = graph->node_count + 1;
    uint64_t word = arc_word_peek(header);
    uint64_t pinned;
    do {
        if ((word & required) != required || arc_word_count(word) == 0 ||
            word & (ARC_WORD_DEAD | ARC_WORD_INDEX | ARC_WORD_AT_LIMIT) || index > MOST_NODES)
            return;
        pinned = ((word & ~ARC_WORD_TOUCHED) + ARC_WORD_ONE) | index << ARC_WORD_INDEX_SHIFT;
        /* Acquire: pairs with arc_mark_candidate(), and with the decrement of each owner that has
         * left. */
    } while (!atomic_compare_exchange_weak_explicit(&header->word, &word, pinned,
                                                    memory_order_acquire, memory_order_relaxed));
    graph->nodes[graph->node_count++] =
        (arc_node){.header = header, .unexplained = (uint32_t)arc_word_count(word)};
}

static void pin_candidate(void *context, arc_header *header)
{
    pin(context, header, ARC_WORD_CANDIDATE);
}

/* Returns twice the target's index, so that it cannot be taken for an unboxed value. */
static inline void *read_index(arc_cell *hazards, const arc_cell *cell)
{
    void *target = arc_hazard_protect(&hazards[ARC_LOAD_CELL], cell);
    uintptr_t index = arc_is_counted(target) ? index_of(arc_header_of(target)) : 0;
    arc_hazard_set(&hazards[ARC_LOAD_CELL], NULL);
    return (void *)(2 * index);
}

/* A cell's target was a candidate for the scan, or is too new to matter. */
static inline uint32_t index_in_cell(const arc_cell *cell)
{
    arc_record *record = arc_self.record;
    void *doubled =
        record ? read_index(record->hazards.cells, cell) : arc_with_hazards(read_index, cell);
    return arc_is_counted(doubled) ? (uint32_t)((uintptr_t)doubled / 2) : 0;
}

/* A plain pointer's target may never have been stored. Its pinned owner keeps it alive. */
static inline uint32_t index_of_member(arc_graph *graph, const void *target)
{
    if (!arc_is_counted(target) || !(arc_header_of(target)->descriptor & ARC_TAG_TRACED))
        return 0;
    pin(graph, arc_header_of(target), 0);
    return index_of(arc_header_of(target));
}

static inline bool read_run(arc_graph *graph, const arc_link_run *run)
{
    bool plain = run->kind == ARC_FIELD_REF;
    if (plain && !reserve_nodes(graph, run->count))
        return false;
    for (size_t i = 0; i < run->count; i++) {
        uint32_t index = plain ? index_of_member(graph, arc_link_target(run, i))
                               : index_in_cell(arc_link_cell(run, i));
        if (index == 0)
            continue;
        if (!reserve_edge(graph))
            return false;
        graph->edges[graph->edge_count++] = index - 1;
    }
    return true;
}

static bool read_map(arc_graph *graph, const arc_map *map)
{
    bool fits = true;
    arc_map_walk walk = {.map = map};
    while (fits && arc_map_walk_next(&walk))
        fits = read_run(graph, &(arc_link_run){ARC_FIELD_SLOT, &walk.entry->value, 1});
    arc_map_walk_end(&walk);
    return fits;
}

void arc_graph_look_ahead(const arc_graph *graph, size_t place)
{
    enum {
        DISTANCE = 16,
        MOST_LINKS = 4
    };
    if (place + 2 * (size_t)DISTANCE >= graph->node_count)
        return;
    __builtin_prefetch(graph->nodes[place + 2 * (size_t)DISTANCE].header);
    const arc_header *header = graph->nodes[place + DISTANCE].header;
    arc_link_run run;
    /* A target may be gone by now, which does a prefetch no harm. */
    for (size_t cursor = 0;
         header && cursor < MOST_LINKS && arc_next_links(header, &cursor, &run);) {
        for (size_t i = 0; i < run.count && i < MOST_LINKS; i++)
            __builtin_prefetch(arc_header_of(arc_link_target(&run, i)));
    }
}

bool arc_graph_build(arc_graph *graph)
{
    arc_candidate_scan scan = {.reserve = reserve_nodes, .visit = pin_candidate, .context = graph};
    if (!arc_scan_candidates(&scan))
        return false;
    graph->scan_effort = scan.effort;
    for (size_t place = 0; place < graph->node_count; place++) {
        arc_graph_look_ahead(graph, place);
        const arc_header *header = graph->nodes[place].header;
        if (arc_is_map(header) && !read_map(graph, arc_object_of(header)))
            return false;
        arc_link_run run;
        for (size_t cursor = 0; arc_next_links(header, &cursor, &run);) {
            if (run.kind != ARC_FIELD_WEAK && !read_run(graph, &run))
                return false;
        }
        graph->nodes[place].edges_end = graph->edge_count & MOST_EDGES;
    }
    /* In a loop of its own, where the cache misses overlap. */
    for (size_t edge = 0; edge < graph->edge_count; edge++)
        graph->nodes[graph->edges[edge]].unexplained--;
    if (graph->node_count == 0)
        return true;
    size_t room = 0;
    graph->stack =
        arc_workspace_grow(ARC_WORKSPACE_STACK, &room, graph->node_count, sizeof *graph->stack);
    return graph->stack != NULL;
}

void arc_graph_unpin(arc_node *node, uint64_t flags)
{
    arc_header *header = node->header;
    node->header = NULL;
    flags |= ARC_WORD_INDEX | ARC_WORD_TOUCHED | ARC_WORD_SUSPECT;
    uint64_t word = arc_word_peek(header);
    /*
     * Ordered like arc_count_decrement(). The release also pairs with a weak load's increment,
     * which on finding SUSPECT gone must find garbage's control block cleared.
     */
    while (!atomic_compare_exchange_weak_explicit(&header->word, &word,
                                                  (word & ~flags) - ARC_WORD_ONE,
                                                  memory_order_acq_rel, memory_order_relaxed))
        continue;
    if (arc_word_count(word) == 1)
        arc_dead_add(header);
}

void arc_graph_free(arc_graph *graph)
{
    for (size_t place = 0; place < graph->node_count; place++) {
        if (graph->nodes[place].header)
            arc_graph_unpin(&graph->nodes[place], 0);
    }
    arc_workspace_free();
}
