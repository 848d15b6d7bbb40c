/*
 * The collector's private picture of the heap. Each node is *pinned*: the collector holds a
 * reference to it, and its count word carries its place in `nodes`, plus one, as its index.
 */
#ifndef ARC_CYCLES_GRAPH_H
#define ARC_CYCLES_GRAPH_H

#include "count/count.h"

typedef struct arc_node {
    arc_header *header;      /* NULL once unpinned */
    uint32_t unexplained;    /* its count when pinned, less the links to it that were found */
    uint32_t edges_end : 31; /* its edges follow those of the node before it */
    uint32_t is_live : 1;
} arc_node;

typedef struct arc_graph {
    arc_node *nodes;
    size_t node_count;
    size_t node_room;
    uint32_t *edges; /* places in `nodes` */
    size_t edge_count;
    size_t edge_room;
    uint32_t *stack; /* room for every node */
    size_t scan_effort;
} arc_graph;

static inline bool arc_is_pinned(const arc_header *header)
{
    uint64_t word = arc_word_peek(header);
    return arc_word_is_pinned(word) && !(word & ARC_WORD_DEAD);
}

/* Pins the candidates and reads each link once. False with ENOMEM, and some nodes pinned. */
bool arc_graph_build(arc_graph *graph);

/* For a pass over the nodes that is at `place`: starts fetching what a later node refers to. */
void arc_graph_look_ahead(const arc_graph *graph, size_t place);

/* Also clears `flags` in the count word. If the object dies of it, it joins the dead list. */
void arc_graph_unpin(arc_node *node, uint64_t flags);

/* Unpins whatever is left, and frees the picture. */
void arc_graph_free(arc_graph *graph);

#endif
