/*
 * Every node of the graph starts as a suspect. Each step below keeps those that somebody might
 * reach in one particular way, along with all that they refer to:
 *
 *     1. a reference that is not one of the links found     the count is not explained
 *     2. a borrow                                           a hazard, after a fence
 *     3. a reference or a borrow made since the pin         TOUCHED
 *     4. a weak reference                                   TOUCHED or a veto; weak/verdict.h
 *
 * The order matters. To gain a hold on a suspect, a thread needs a weak reference or a hold on one
 * already, and it marks the new one TOUCHED before it lets go of the old. So a thread that has
 * slipped past step 2, by moving on before the scan reached it, has left a mark for step 3. The
 * letting go is a release that the pin, the reading of a link or the scan acquired, which is why
 * the marks need no ordering of their own. docs/design.md has the whole argument.
 *
 * The collector frees nothing itself. It empties the cells that link the garbage and drops its
 * pins, so a release that still waits in some queue merely delays an object's end.
 */
#include "cycles/trial.h"

#include "cycles/graph.h"
#include "hazard/hazard.h"
#include "map/table.h"
#include "map/walk.h"
#include "object/links.h"
#include "release/destroy.h"
#include "weak/control.h"
#include "weak/verdict.h"

#include <errno.h>

/* Each veto saves something, but a thread that keeps vetoing must not keep the collector. */
enum {
    MOST_VETOES = 8
};

/* Few enough to pay for the candidate scan, many enough that garbage cannot raise the threshold by
 * it. */
enum {
    LOOKS_PER_WEIGHT = 16
};

typedef struct trial {
    arc_graph graph;
    arc_hazard_filter hazards;
    bool has_weak_suspects;
    arc_outcome outcome;
} trial;

size_t arc_weight_of(const arc_header *header)
{
    return 1 + (arc_payload_size(header) + arc_outlying_bytes(header)) / ARC_CACHE_LINE;
}

static void mark_live(const arc_graph *graph, uint32_t place)
{
    size_t depth = 0;
    graph->nodes[place].is_live = true;
    graph->stack[depth++] = place;
    while (depth > 0) {
        place = graph->stack[--depth];
        size_t edge = place > 0 ? graph->nodes[place - 1].edges_end : 0;
        for (; edge < graph->nodes[place].edges_end; edge++) {
            uint32_t target = graph->edges[edge];
            if (!graph->nodes[target].is_live) {
                graph->nodes[target].is_live = true;
                graph->stack[depth++] = target;
            }
        }
    }
}

/* In the order of the candidate scan, which is that of memory. */
static void unpin_the_live(trial *state)
{
    for (size_t place = 0; place < state->graph.node_count; place++) {
        arc_node *node = &state->graph.nodes[place];
        if (node->is_live && node->header) {
            state->outcome.survivors++;
            state->outcome.weight_kept += arc_weight_of(node->header);
            arc_graph_unpin(node, 0);
        }
    }
}

typedef bool liveness_test(trial *state, const arc_node *suspect);

/* Returns whether any suspects remain. */
static ARC_ALWAYS_INLINE bool keep_where(trial *state, liveness_test *holds)
{
    const arc_graph *graph = &state->graph;
    bool any = false;
    for (uint32_t place = 0; place < graph->node_count; place++) {
        if (!graph->nodes[place].is_live && holds(state, &graph->nodes[place])) {
            mark_live(graph, place);
            any = true;
        }
    }
    if (any)
        unpin_the_live(state);
    return state->outcome.survivors < graph->node_count;
}

static bool has_unexplained_count(trial *state, const arc_node *suspect)
{
    (void)state;
    return suspect->unexplained != 0;
}

static bool is_borrowed(trial *state, const arc_node *suspect)
{
    const void *object = arc_object_of(suspect->header);
    return arc_filter_may_hold(&state->hazards, object) && arc_is_hazard(object);
}

/* Also sets SUSPECT on those that a weak reference can reach. */
static bool was_touched_before_marking(trial *state, const arc_node *suspect)
{
    uint64_t word = arc_word_peek(suspect->header);
    if (word & ARC_WORD_WEAK) {
        state->has_weak_suspects = true;
        /* Release: pairs with a weak load's increment, so that its veto follows our opening. */
        word = atomic_fetch_or_explicit(&suspect->header->word, ARC_WORD_SUSPECT,
                                        memory_order_release);
    }
    return word & ARC_WORD_TOUCHED;
}

static bool was_touched(trial *state, const arc_node *suspect)
{
    (void)state;
    return arc_word_peek(suspect->header) & ARC_WORD_TOUCHED;
}

static bool is_weak_suspect(trial *state, const arc_node *suspect)
{
    (void)state;
    return arc_word_peek(suspect->header) & ARC_WORD_SUSPECT;
}

static bool keep_the_borrowed(trial *state)
{
    arc_readers_watch(true);
    bool trusted = arc_readers_sync();
    if (trusted)
        arc_filter_fill(&state->hazards);
    else
        state->outcome.error = EAGAIN;
    bool suspects_remain = trusted && keep_where(state, is_borrowed);
    arc_readers_watch(false);
    return suspects_remain;
}

static bool reach_verdict(trial *state)
{
    arc_verdict_open();
    if (!keep_where(state, was_touched_before_marking))
        return false;
    for (unsigned vetoes = 0; state->has_weak_suspects && !arc_verdict_close(); vetoes++) {
        if (vetoes == MOST_VETOES)
            return keep_where(state, is_weak_suspect);
        arc_verdict_open();
        if (!keep_where(state, was_touched))
            return false;
    }
    return true;
}

static bool hides_references(const arc_header *header)
{
    bool traced = header->descriptor & ARC_TAG_TRACED;
    const arc_type *type = arc_header_type(header);
    return arc_has_user_destructor(header) || type->flags & ARC_TYPE_OPAQUE ||
           (!traced && type->fields);
}

/* Nobody else can reach these cells. Only the garbage is still pinned, so none dies yet. */
static void cut_links(trial *state, const arc_link_run *run)
{
    for (size_t i = 0; i < run->count; i++) {
        const void *target = arc_link_target(run, i);
        if (!arc_is_counted(target))
            continue;
        arc_header *header = arc_header_of(target);
        if (!(header->descriptor & ARC_TAG_TRACED)) {
            state->outcome.hides_references |= hides_references(header);
        } else if (run->kind != ARC_FIELD_REF && arc_is_pinned(header)) {
            atomic_store_explicit(arc_link_cell(run, i), NULL, memory_order_relaxed);
            (void)arc_count_decrement(header, 1);
        }
    }
}

/* A destructor may yet use the map, so a key goes when its value does. */
static void cut_entries(trial *state, arc_map *map)
{
    arc_map_walk walk = {.map = map};
    while (arc_map_walk_next(&walk)) {
        arc_link_run run = {ARC_FIELD_SLOT, &walk.entry->value, 1};
        cut_links(state, &run);
        if (!arc_link_target(&run, 0))
            arc_map_unlink(map, &walk.key);
    }
    arc_map_walk_end(&walk);
}

static void break_garbage(trial *state)
{
    const arc_graph *graph = &state->graph;
    for (size_t place = 0; place < graph->node_count; place++) {
        const arc_header *header = graph->nodes[place].header;
        if (!header)
            continue;
        arc_graph_look_ahead(graph, place);
        state->outcome.garbage++;
        arc_tsan_acquire(&header->word);
        state->outcome.hides_references |= hides_references(header);
        if (arc_word_peek(header) & ARC_WORD_WEAK)
            arc_control_clear(arc_object_of(header));
        if (arc_is_map(header))
            cut_entries(state, arc_object_of(header));
        arc_link_run run;
        for (size_t cursor = 0; arc_next_links(header, &cursor, &run);)
            cut_links(state, &run);
    }
    /* No longer candidates, or the next trial would count those that linger as survivors. */
    for (size_t place = graph->node_count; place-- > 0;) {
        if (!graph->nodes[place].header)
            continue;
        arc_tsan_release(&graph->nodes[place].header->word);
        arc_graph_unpin(&graph->nodes[place], ARC_WORD_CANDIDATE);
    }
}

static bool is_traced(const arc_header *header)
{
    return header->descriptor & ARC_TAG_TRACED;
}

arc_outcome arc_run_trial(void)
{
    trial state = {0};
    /* One that is promoted again before it is pinned is in use, and so counts as alive. */
    arc_hot_recall_where(is_traced, arc_dead_add);
    if (!arc_graph_build(&state.graph))
        state.outcome.error = ENOMEM;
    else if (keep_where(&state, has_unexplained_count) && keep_the_borrowed(&state) &&
             reach_verdict(&state))
        break_garbage(&state);
    if (state.graph.scan_effort > state.graph.node_count)
        state.outcome.weight_kept +=
            (state.graph.scan_effort - state.graph.node_count) / LOOKS_PER_WEIGHT;
    arc_graph_free(&state.graph);
    return state.outcome;
}
