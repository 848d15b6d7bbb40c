/* Programs that ARC_DEBUG=check must stop. The tests find lines by their "site:" comments. */
#include "subject.h"

#include <string.h>

static void pass_foreign(void)
{
    static max_align_t foreign[4];
    arc_retain(&foreign[2]);
}

static void pass_interior(void)
{
    arc_retain((char *)arc_alloc(64, NULL) + 32);
}

static void release_twice(void)
{
    static arc_type type;
    type.name = scenario_argument;
    void *object = arc_new(&type); /* site: allocated */
    arc_release(object);           /* site: freed */
    REQUIRE(arc_new(&type));       /* which malloc would give the same address */
    arc_release(object);           /* site: called */
    REQUIRE(false);
}

static void release_twice_in_batch(void)
{
    struct probe *probe = new_probe(0);
    arc_batch_begin();
    arc_release(probe);
    arc_release(probe);
}

static void release_after_release_later(void)
{
    struct probe *probe = new_probe(0);
    arc_release_later(probe);
    arc_release(probe);
}

static void retain_self(struct probe *probe)
{
    arc_retain(probe);
}

static void retain_in_destructor(void)
{
    arc_release(new_probe_calling(retain_self, NULL));
}

static void release_self(struct probe *probe)
{
    arc_release(probe);
}

static void release_in_destructor(void)
{
    arc_release(new_probe_calling(release_self, NULL));
}

static void retain_the_dead(void)
{
    struct probe *probe = new_probe(0);
    arc_set_budget(0);
    arc_release(probe);
    arc_retain(probe);
}

static void release_what_a_field_owns(void)
{
    struct probe *parent = new_probe(0);
    parent->child = new_probe(0);
    arc_release(parent->child);
    arc_release(parent);
}

static void release_what_a_slot_owns(void)
{
    arc_slot slot = {0};
    struct probe *probe = new_probe(0);
    arc_slot_give(&slot, probe);
    arc_release(probe);
    arc_slot_store(&slot, NULL);
}

static bool is_chosen(const char *call)
{
    if (!*scenario_argument)
        (void)puts(call);
    return strcmp(call, scenario_argument) == 0;
}

static bool visit_nothing(void *context, const void *key, size_t length, void *object)
{
    (void)context, (void)key, (void)length, (void)object;
    return false;
}

static void *return_context(void *context, void *current)
{
    (void)current;
    return context;
}

#define OFFER(call) (void)(is_chosen(#call) && ((void)(call), true))

/* Makes the call that the argument spells out; with no argument, lists them. */
static void pass_dead(void)
{
    arc_slot slot = {0};
    arc_weak weak = {0};
    arc_guard guard = ARC_GUARD_INIT;
    char text[8];
    ARC_AUTO arc_value *live = arc_new_array(1);
    ARC_AUTO arc_pool *pool = arc_new_pool();
    ARC_AUTO arc_map *map = arc_new_map();
    ARC_AUTO arc_channel *channel = arc_new_channel(1);
    void *dead = new_probe(0);
    arc_bytes *dead_bytes = dead;
    arc_release(dead);
    OFFER(arc_retain(dead));
    OFFER(arc_release(dead));
    OFFER(arc_release_later(dead));
    OFFER(arc_make_immortal(dead));
    OFFER(arc_count(dead));
    OFFER(arc_is_unique(dead));
    OFFER(arc_type_of(dead));
    OFFER(arc_size_of(dead));
    OFFER(arc_kind_of(dead));
    OFFER(arc_as_bool(dead));
    OFFER(arc_as_integer(dead));
    OFFER(arc_as_float(dead));
    OFFER(arc_as_string(dead));
    OFFER(arc_string_length(dead));
    OFFER(arc_array_size(dead));
    OFFER(arc_array_pop(dead));
    OFFER(arc_pool_clear(dead));
    OFFER(arc_slot_store(&slot, dead));
    OFFER(arc_slot_give(&slot, dead));
    OFFER(arc_slot_exchange(&slot, dead));
    OFFER(arc_slot_compare_exchange(&slot, NULL, dead));
    OFFER(arc_slot_update(&slot, return_context, dead));
    OFFER(arc_weak_store(&weak, dead));
    OFFER(arc_weak_compare_exchange(&weak, NULL, dead));
    OFFER(arc_new_vector3(dead, live, live));
    OFFER(arc_new_vector3(live, dead, live));
    OFFER(arc_new_vector3(live, live, dead));
    OFFER(arc_vector3_peek(dead, 0));
    OFFER(arc_array_get(dead, 0));
    OFFER(arc_array_take(dead, 0));
    OFFER(arc_pool_alloc(dead, 0));
    OFFER(arc_array_borrow(dead, 0, &guard));
    OFFER(arc_array_set(dead, 0, live));
    OFFER(arc_array_set(live, 0, dead));
    OFFER(arc_array_give(dead, 0, live));
    OFFER(arc_array_give(live, 0, dead));
    OFFER(arc_array_compare_exchange(dead, 0, NULL, live));
    OFFER(arc_array_compare_exchange(live, 0, NULL, dead));
    OFFER(arc_array_push(dead, live));
    OFFER(arc_array_push(live, dead));
    OFFER(arc_add(dead, live));
    OFFER(arc_add(live, dead));
    OFFER(arc_pool_give(dead, live));
    OFFER(arc_pool_give(pool, dead));
    OFFER(arc_format(text, sizeof text, dead));
    OFFER(arc_write_graph(stdout, dead));
    OFFER(arc_map_size(dead));
    OFFER(arc_map_get(dead, "", 0));
    OFFER(arc_map_borrow(dead, "", 0, &guard));
    OFFER(arc_map_set(dead, "", 0, live));
    OFFER(arc_map_set(map, "", 0, dead));
    OFFER(arc_map_give(dead, "", 0, live));
    OFFER(arc_map_give(map, "", 0, dead));
    OFFER(arc_map_take(dead, "", 0));
    OFFER(arc_map_compare_exchange(dead, "", 0, NULL, live));
    OFFER(arc_map_compare_exchange(map, "", 0, NULL, dead));
    OFFER(arc_map_each(dead, visit_nothing, NULL));
    OFFER(arc_channel_send(dead, live, 0));
    OFFER(arc_channel_send(channel, dead, 0));
    OFFER(arc_channel_give(dead, live, 0));
    OFFER(arc_channel_give(channel, dead, 0));
    OFFER(arc_channel_receive(dead, 0));
    OFFER(arc_channel_close(dead));
    OFFER(arc_channel_size(dead));
    OFFER(arc_bytes_slice(dead, 0, 0));
    OFFER(arc_bytes_data(dead));
    OFFER(arc_bytes_size(dead));
    OFFER(arc_bytes_edit(&dead_bytes));
}

const struct scenario misuse_scenarios[] = {
    SCENARIO(pass_foreign),
    SCENARIO(pass_interior),
    SCENARIO(pass_dead),
    SCENARIO(release_twice),
    SCENARIO(release_twice_in_batch),
    SCENARIO(release_after_release_later),
    SCENARIO(release_what_a_field_owns),
    SCENARIO(release_what_a_slot_owns),
    SCENARIO(retain_in_destructor),
    SCENARIO(release_in_destructor),
    SCENARIO(retain_the_dead),
    {NULL, NULL},
};
