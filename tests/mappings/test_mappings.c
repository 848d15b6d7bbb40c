/* How many mappings the heap's regions take, and how often it asks for one in vain. */
#include "count/header.h"
#include "heap/region.h"
#include "support.h"

#include <stdio.h>

static bool refusing;
static size_t requests;

void *__real_arc_os_map_aligned(size_t size);
void *__wrap_arc_os_map_aligned(size_t size);

void *__wrap_arc_os_map_aligned(size_t size)
{
    requests++;
    return refusing ? NULL : __real_arc_os_map_aligned(size);
}

static size_t count_mappings(void)
{
    FILE *maps = fopen("/proc/self/maps", "r");
    assert_non_null(maps);
    size_t lines = 0;
    for (int byte; (byte = getc(maps)) != EOF;)
        lines += byte == '\n';
    assert_int_equal(fclose(maps), 0);
    return lines;
}

static bool next_object_is_paged(void)
{
    ARC_AUTO void *object = arc_alloc(8, NULL);
    assert_non_null(object);
    return !(arc_header_of(object)->descriptor & ARC_TAG_UNPAGED);
}

TEST(refused_region_is_asked_for_seldom_but_again)
{
    enum {
        OBJECTS = 10000
    };
    refusing = true;
    for (size_t i = 0; i < OBJECTS; i++)
        assert_false(next_object_is_paged());
    assert_in_range(requests, 1, OBJECTS / 500);
    refusing = false;
    for (size_t i = 0; !next_object_is_paged(); i++)
        assert_true(i < OBJECTS);
}

TEST(regions_merge_into_few_mappings)
{
    size_t before = count_mappings();
    for (size_t i = 0; i < 50; i++)
        assert_true(arc_region_add());
    assert_in_range(count_mappings(), 1, before + 5);
    arc_empty_pages_purge_all();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(refused_region_is_asked_for_seldom_but_again), /* first: it needs an empty heap */
        CASE(regions_merge_into_few_mappings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
