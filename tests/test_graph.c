/* arc_write_graph, as Graphviz reads it. */
#include "rings.h"
#include "support.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    DEEP = 20000
};

static const char list_nodes[] = "gvpr 'N { print($.label) }'";
static const char list_edges[] =
    "gvpr 'E { print($.tail.name, \" \", $.class, \" \", $.head.name) }'";
static const char count_all[] = "gvpr 'BEG_G { print(nNodes($G), \" \", nEdges($G)) }'";
static const char list_drawn_text[] = "dot -Tsvg | sed -n 's/^<text[^>]*>\\(.*\\)<.text>$/\\1/p'";

struct request {
    FILE *out;
    const void *root;
};

static void write_requested(void *argument)
{
    const struct request *request = argument;
    errno = UNTOUCHED_ERRNO;
    REQUIRE(arc_write_graph(request->out, request->root) && errno == UNTOUCHED_ERRNO);
}

/* Compares all that the command prints, warnings included, when it is given the graph. */
static void assert_reads_as(const void *root, const char *reader, const char *expected)
{
    struct request request = {tmpfile(), root};
    assert_non_null(request.out);
    run_on_small_stack(write_requested, &request);
    rewind(request.out);
    assert_int_equal(dup2(fileno(request.out), STDIN_FILENO), STDIN_FILENO);
    char text[1024];
    (void)snprintf(text, sizeof text, "exec 2>&1; %s", reader);
    FILE *answer = popen(text, "r"); /* NOLINT(cert-env33-c): the commands are the ones above. */
    assert_non_null(answer);
    text[fread(text, 1, sizeof text - 1, answer)] = '\0';
    assert_string_equal(text, expected);
    assert_int_equal(pclose(answer), 0);
    assert_int_equal(fclose(request.out), 0);
}

struct links {
    void *strong;
    arc_slot slot;
    arc_weak weak;
};

static const arc_type links_type = {
    .name = "links",
    .size = sizeof(struct links),
    .fields = ARC_FIELDS(ARC_REF(struct links, strong), ARC_SLOT(struct links, slot),
                         ARC_WEAK(struct links, weak)),
};

TEST(graph_shows_types_counts_and_each_kind_of_edge)
{
    ARC_AUTO struct links *root = arc_new(&links_type);
    ARC_AUTO struct probe *watched = new_probe(0);
    root->strong = arc_new_integer(7);
    arc_slot_store(&root->slot, root->strong);
    assert_true(arc_weak_store(&root->weak, watched));
    assert_reads_as(root, list_nodes, "links\\ncount 1\ninteger 7\\ncount 2\nprobe\\ncount 1\n");
    assert_reads_as(root, list_edges, "n1 strong n2\nn1 slot n2\nn1 weak n3\n");
}

TEST(dead_weak_target_is_left_out)
{
    ARC_AUTO struct links *root = arc_new(&links_type);
    struct probe *watched = new_probe(0);
    assert_true(arc_weak_store(&root->weak, watched));
    arc_release(watched);
    assert_reads_as(root, count_all, "1 0\n");
}

TEST(containers_show_what_they_hold)
{
    ARC_AUTO arc_pool *pool = arc_new_pool();
    arc_value *array = arc_pool_give(pool, arc_new_array(2));
    ARC_AUTO arc_value *vector = arc_new_vector3(arc_int32(1), arc_bool(true), arc_int32(3));
    assert_true(arc_array_push(array, vector));
    assert_reads_as(pool, list_edges,
                    "n1 slot n2\nn2 slot n3\nn3 strong v0\nn3 strong v1\nn3 strong v2\n");
}

TEST(cycle_is_drawn_once)
{
    struct probe *ring = new_ring(RING_LENGTH);
    assert_reads_as(ring, list_edges, "n1 slot n2\nn2 slot n3\nn3 slot n1\n");
    arc_release(ring);
    assert_int_equal(arc_collect_cycles(), RING_LENGTH);
}

TEST(null_and_unboxed_roots_are_graphs_too)
{
    assert_reads_as(NULL, count_all, "0 0\n");
    assert_reads_as(arc_int32(-4), list_nodes, "-4\n");
}

TEST(deep_list_needs_little_stack)
{
    ARC_AUTO struct probe *list = new_probe_list(DEEP);
    assert_reads_as(list, count_all, "20000 19999\n");
}

TEST(markup_in_strings_and_type_names_stays_text)
{
    static const char markup[] = "\"];x[\\N&lt;<b>\n\xff\\";
    static const arc_type type = {.name = markup};
    ARC_AUTO void *object = arc_new(&type);
    ARC_AUTO arc_value *string = arc_new_string(markup);
#define DRAWN "\\&quot;];x[\\\\N&amp;lt;&lt;b&gt;\\n\\xff\\\\"
    assert_reads_as(object, list_drawn_text, DRAWN "\ncount 1\n");
    assert_reads_as(string, list_drawn_text, "string &quot;" DRAWN "&quot;\ncount 1\n");
}

TEST(any_bytes_are_drawn_without_a_warning_wherever_they_are_cut)
{
    static char names[256][300];
    static arc_type types[LENGTH_OF(names)];
    ARC_AUTO arc_pool *pool = arc_new_pool();
    for (size_t byte = 0; byte < LENGTH_OF(names); byte++) {
        memset(names[byte], (int)byte, sizeof names[byte] - 1);
        memcpy(names[byte] + byte, "\xe2\x82\xac", 3);
        types[byte].name = names[byte];
        assert_non_null(arc_pool_give(pool, arc_new(&types[byte])));
        assert_non_null(arc_pool_give(pool, arc_new_string_n(names[byte], sizeof names[byte])));
    }
    assert_reads_as(pool, "dot -Tsvg | grep -c -v -e '^<' -e '^ ' || true", "0\n");
    assert_reads_as(pool, count_all, "513 512\n");
}

TEST(missing_stream_is_refused)
{
    assert_fails(arc_write_graph(NULL, NULL), EINVAL);
}

TEST(failed_write_gives_the_streams_error_and_keeps_no_reference)
{
    ARC_AUTO struct probe *list = new_probe_list(1000);
    FILE *full = fopen("/dev/full", "w");
    assert_non_null(full);
    assert_fails(arc_write_graph(full, list), ENOSPC);
    assert_int_equal(arc_count(list), 1);
    (void)fclose(full);
}

TEST(map_shows_its_keys_as_text)
{
    static const char key[] = "\"];x\n\0\\N&lt;\xff";
    ARC_AUTO arc_map *map = arc_new_map();
    assert_true(arc_map_give(map, key, sizeof key - 1, new_probe(0)));
    assert_reads_as(map, list_edges, "n1 slot n2\n");
    assert_reads_as(map, list_drawn_text,
                    "map\ncount 1\nprobe\ncount 1\n\\&quot;];x\\n\\x00\\\\N&amp;lt;\\xff\n");
}

TEST(map_inside_itself_is_drawn_once_with_every_entry)
{
    ARC_AUTO arc_map *map = arc_new_map();
    for (size_t key = 0; key < 100; key++)
        assert_true(arc_map_give(map, &key, sizeof key, new_probe(key)));
    assert_true(arc_map_set(map, NULL, 0, map));
    assert_reads_as(map, count_all, "101 101\n");
    arc_release(arc_map_take(map, NULL, 0));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(graph_shows_types_counts_and_each_kind_of_edge),
        CASE(dead_weak_target_is_left_out),
        CASE(containers_show_what_they_hold),
        CASE(map_shows_its_keys_as_text),
        CASE(map_inside_itself_is_drawn_once_with_every_entry),
        CASE(cycle_is_drawn_once),
        CASE(null_and_unboxed_roots_are_graphs_too),
        CASE(deep_list_needs_little_stack),
        CASE(markup_in_strings_and_type_names_stays_text),
        CASE(any_bytes_are_drawn_without_a_warning_wherever_they_are_cut),
        CASE(missing_stream_is_refused),
        CASE(failed_write_gives_the_streams_error_and_keeps_no_reference),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
