/* arc_write_graph(): a breadth-first walk that retains what it finds, so threads may carry on. */
#include "debug/debug.h"
#include "heap/table.h"
#include "map/walk.h"
#include "object/links.h"
#include "platform/fail.h"
#include "platform/report.h"
#include "platform/scratch.h"
#include "slot/cell.h"

#include <arc/memory.h>
#include <arc/weak.h>
#include <pthread.h>
#include <stdlib.h>

typedef struct drawing {
    arc_table numbers; /* from an object to its place in `objects`, plus one */
    FILE *out;
    void **objects;
    size_t count;
    size_t room;
    size_t unboxed_count;
} drawing;

/* Inside a quoted label, Graphviz gives a meaning to backslashes and to entities such as &lt;. */
static void write_text(FILE *out, const char *text)
{
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            (void)fputc('\\', out);
        if (*text == '&')
            (void)fputs("&amp;", out);
        else
            (void)fputc(*text, out);
    }
}

static void write_value(FILE *out, const void *value)
{
    char text[80];
    int saved_errno = errno;
    (void)arc_format(text, sizeof text, value);
    errno = saved_errno;
    write_text(out, text);
}

static void write_node(FILE *out, size_t number, const void *object)
{
    const char *name = arc_type_name(arc_type_of(object));
    (void)fprintf(out, "  n%zu [label=\"", number);
    write_text(out, arc_label_of(name, strlen(name)).text);
    arc_kind kind = arc_kind_of(object);
    if (kind == ARC_KIND_INTEGER || kind == ARC_KIND_FLOAT || kind == ARC_KIND_STRING) {
        (void)fputc(' ', out);
        write_value(out, object);
    }
    size_t count = arc_count(object);
    if (number > 1 && count > 0)
        count--; /* the walk's own reference */
    (void)fprintf(out, "\\ncount %zu\"];\n", count);
}

static size_t write_unboxed(drawing *graph, const void *value)
{
    (void)fprintf(graph->out, "  v%zu [shape=plaintext, label=\"", graph->unboxed_count);
    write_value(graph->out, value);
    (void)fputs("\"];\n", graph->out);
    return graph->unboxed_count++;
}

static bool make_room(drawing *graph)
{
    if (graph->count < graph->room)
        return true;
    void **objects = arc_scratch_grow(graph->objects, &graph->room, 64, sizeof(void *));
    if (objects)
        graph->objects = objects;
    return objects != NULL;
}

/* Returns the object's number, from 1; 0 with ENOMEM. Consumes a reference to all but the first. */
static size_t number_of(drawing *graph, void *object)
{
    uint64_t key = arc_address_key(object);
    arc_shard *shard = make_room(graph) ? arc_table_lock_with_room(&graph->numbers, key) : NULL;
    size_t number = 0;
    if (shard) {
        const arc_entry *entry = arc_shard_find(shard, key, NULL);
        number = entry ? entry->value : graph->count + 1;
        if (!entry) {
            graph->objects[graph->count++] = object;
            arc_shard_insert(shard, key, number);
            object = NULL;
        }
        arc_shard_unlock(shard);
    }
    if (graph->count > 0)
        arc_release_within(object, ARC_BUILTINS_ONLY);
    return number;
}

static void *load_link(const arc_link_run *run, size_t index)
{
    if (run->kind == ARC_FIELD_REF)
        return arc_retain(arc_link_target(run, index));
    if (run->kind == ARC_FIELD_WEAK)
        return arc_weak_load((const arc_weak *)run->first + index);
    return arc_cell_load(arc_link_cell(run, index));
}

static const char *edge_style(arc_field_kind kind)
{
    if (kind == ARC_FIELD_REF)
        return "class=strong, style=bold";
    return kind == ARC_FIELD_WEAK ? "class=weak, style=dashed, arrowhead=empty" : "class=slot";
}

/* Consumes `target`. `key` is NULL unless the link is a map's. */
static bool write_edge(drawing *graph, size_t from, void *target, arc_field_kind kind,
                       const arc_key *key)
{
    if (!target || target == ARC_ABSENT)
        return true;
    bool counted = arc_is_counted(target);
    size_t to = counted ? number_of(graph, target) : write_unboxed(graph, target);
    if (counted && to == 0)
        return false;
    (void)fprintf(graph->out, "  n%zu -> %c%zu [%s", from, counted ? 'n' : 'v', to,
                  edge_style(kind));
    if (key) {
        (void)fputs(", label=\"", graph->out);
        write_text(graph->out, arc_label_of(key->bytes, key->length).text);
        (void)fputc('"', graph->out);
    }
    (void)fputs("];\n", graph->out);
    return true;
}

static bool write_entries(drawing *graph, size_t from, const arc_map *map)
{
    bool written = true;
    arc_map_walk walk = {.map = map};
    while (written && arc_map_walk_next(&walk))
        written =
            write_edge(graph, from, arc_cell_load(&walk.entry->value), ARC_FIELD_SLOT, &walk.key);
    arc_map_walk_end(&walk);
    return written;
}

static bool write_edges(drawing *graph, size_t from, const void *object)
{
    if (arc_is_destroyed(object))
        return true;
    if (arc_is_map(arc_header_of(object)))
        return write_entries(graph, from, object);
    arc_link_run run;
    for (size_t cursor = 0; arc_next_links(arc_header_of(object), &cursor, &run);) {
        for (size_t i = 0; i < run.count; i++) {
            if (!write_edge(graph, from, load_link(&run, i), run.kind, NULL))
                return false;
        }
    }
    return true;
}

static bool write_all(drawing *graph, const void *root)
{
    (void)fputs("digraph arc {\n  node [shape=box];\n", graph->out);
    /* The root is not retained, so that a destructor may draw its own object. */
    if (arc_is_counted(root) && number_of(graph, (void *)(uintptr_t)root) == 0)
        return false;
    if (root && !arc_is_counted(root))
        (void)write_unboxed(graph, root);
    for (size_t i = 0; i < graph->count && !ferror(graph->out); i++) {
        write_node(graph->out, i + 1, graph->objects[i]);
        if (!write_edges(graph, i + 1, graph->objects[i]))
            return false;
    }
    (void)fputs("}\n", graph->out);
    return fflush(graph->out) == 0 && !ferror(graph->out);
}

bool arc_write_graph(FILE *out, const void *root)
{
    ARC_ENTER(.reads = {root});
    if (!out)
        return arc_fail(EINVAL);
    int cancel_state; /* Writing is a cancellation point, and the walk holds references. */
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    int saved_errno = errno;
    errno = EIO; /* for a stream that was already in error */
    drawing graph = {.out = out};
    bool written = write_all(&graph, root);
    for (size_t i = 1; i < graph.count; i++)
        arc_release_within(graph.objects[i], ARC_BUILTINS_ONLY);
    free(graph.objects);
    arc_table_free(&graph.numbers);
    (void)pthread_setcancelstate(cancel_state, &cancel_state);
    if (written)
        errno = saved_errno;
    return written;
}
