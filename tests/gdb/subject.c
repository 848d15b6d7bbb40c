/* Makes something of every kind for test_gdb.py to print, and stops in a destructor. */
#include <stdio.h>
#include <string.h>

#include "heat.h"
#include "threading.h"

enum {
    MANY = 100000,
    DEEP = 2000,
    LARGE = 1000, /* too large for a page */
    HOLDERS = 40  /* more than one group of records */
};

struct config {
    int port;
    ARC_SLOT_OF(struct config) next;
};

void stop(const struct config *dying, const arc_value *argument);

/* Not static, so that the compiler keeps what only gdb reads. */
struct {
    arc_slot empty, greeting, untyped, wild;
    ARC_SLOT_OF(struct config) current, looped, unset;
    ARC_SLOT_OF(arc_value) typed_value;
    arc_weak weak, expired, never_set, wild_weak;
    arc_value *numbers, *vector, *awkward, *interned, *large, *grown, *huge, *cycle, *deep;
    arc_value *damaged_string, *damaged_array;
    arc_map *settings, *no_keys, *many_keys, *own_map;
    arc_channel *channel, *closed;
    arc_bytes *bytes, *slice;
    arc_pool *pool;
    void *thrice, *immortal, *freed, *hot, *lost_tables, *odd_name, *impostor, *nameless;
    bool promotes;
} the;

static const arc_type config_type = {
    .name = "config",
    .size = sizeof(struct config),
    .fields = ARC_FIELDS(ARC_SLOT(struct config, next)),
};

void stop(const struct config *dying, const arc_value *argument)
{
    REQUIRE(dying && argument);
}

static void destroy_by_stopping(void *object)
{
    stop(object, the.grown);
}

static struct config *new_config(int port)
{
    struct config *config = arc_new(&config_type);
    REQUIRE(config);
    config->port = port;
    return config;
}

static arc_value *array_of(size_t size, void *const elements[])
{
    arc_value *array = arc_new_array(size);
    for (size_t i = 0; i < size; i++)
        REQUIRE(!elements[i] || arc_array_set(array, i, elements[i]));
    return array;
}

static arc_value *counting_array(int size)
{
    arc_value *array = array_of(2, (void *[]){arc_int32(0), arc_int32(1)});
    for (int i = 2; i <= size; i++)
        REQUIRE(arc_array_push(array, arc_int32(i)));
    REQUIRE(arc_array_pop(array));
    return array;
}

static void make_references(void)
{
    arc_slot_give(&the.greeting, arc_new_string("hello"));
    arc_slot_give(&the.untyped, new_config(80));
    ARC_GIVE(&the.current, new_config(8080));
    ARC_GIVE(&the.typed_value, arc_new_float(0.5));
    struct config *looped = new_config(1);
    ARC_STORE(&looped->next, looped);
    ARC_GIVE(&the.looped, looped);

    REQUIRE(arc_weak_store(&the.weak, arc_new_string("target")));
    void *brief = arc_new_string("brief");
    REQUIRE(arc_weak_store(&the.expired, brief));
    arc_release(brief);
}

static void make_values(void)
{
    static const char awkward[] = "a\"b\\c\n\033[2J\0\377%s";
    static char large[LARGE];
    the.numbers = array_of(6, (void *[]){arc_int32(-7), arc_bool(true), arc_bool(false),
                                         arc_new_integer(INT64_MIN), arc_new_float(2.5), NULL});
    the.vector = arc_new_vector3(arc_int32(1), arc_new_float(2), arc_new_string("z"));
    the.awkward = arc_new_string_n(awkward, sizeof awkward - 1);
    the.interned = arc_intern("name", 4);
    the.large = arc_new_string_n(memset(large, 'x', LARGE), LARGE);
    the.grown = counting_array(40);
    the.huge = counting_array(MANY);
    the.cycle = arc_new_array(0);
    REQUIRE(arc_array_push(the.cycle, the.cycle));
    /* Followed down every path, this would take 2^DEEP steps. */
    for (size_t i = 0; i < DEEP; i++)
        the.deep = array_of(2, (void *[]){the.deep, the.deep});
}

static void make_containers(void)
{
    the.settings = arc_new_map();
    REQUIRE(arc_map_give(the.settings, "gone", 4, arc_int32(0)));
    REQUIRE(arc_map_give(the.settings, "ports", 5, counting_array(2)));
    REQUIRE(arc_map_take(the.settings, "gone", 4));
    the.no_keys = arc_new_map();
    the.own_map = arc_new_map();
    REQUIRE(arc_map_set(the.own_map, "\033\"\0", 3, the.own_map));
    the.many_keys = arc_new_map();
    for (int i = 0; i < LARGE; i++) {
        char key[16];
        size_t length = (size_t)snprintf(key, sizeof key, "k%d", i);
        REQUIRE(arc_map_give(the.many_keys, key, length, arc_int32(i)));
    }

    the.channel = arc_new_channel(5);
    for (int i = 0; i < 3; i++)
        REQUIRE(arc_channel_send(the.channel, arc_int32(i), 0));
    REQUIRE(arc_channel_receive(the.channel, 0));
    the.closed = arc_new_channel(1);
    arc_channel_close(the.closed);
    the.bytes = arc_bytes_wrap("GET /\r\n", 7, NULL, NULL);
    the.slice = arc_bytes_slice(the.bytes, 1, 2);
    the.pool = arc_new_pool();
    REQUIRE(arc_pool_alloc(the.pool, 1) && arc_pool_alloc(the.pool, 1));
}

static void hold_twice(void *object)
{
    heat(object);
    arc_retain(arc_retain(object));
}

static void make_counts(void)
{
    static struct sleeper holders[HOLDERS];
    the.thrice = arc_retain(arc_retain(new_config(3)));
    the.immortal = new_config(4);
    arc_make_immortal(the.immortal);
    the.promotes = promotes();
    the.hot = new_config(5);
    for (size_t i = 0; i < HOLDERS; i++)
        sleeper_start(&holders[i], hold_twice, the.hot);
}

static void make_oddities(void)
{
    static const arc_type odd_type = {.name = "a\033[31m\n>", .size = 1};
    static const arc_type impostor_type = {.name = "array", .size = 1};
    static const arc_type nameless_type = {.size = 1};
    the.odd_name = arc_new(&odd_type);
    the.impostor = arc_new(&impostor_type);
    the.nameless = arc_new(&nameless_type);

    the.wild.opaque = the.wild_weak.opaque = (void *)(uintptr_t)0x1230;
    /* Hot, with a shared count of 2, yet in no table. */
    the.lost_tables = new_config(6);
    *arc_count_word(the.lost_tables) = UINT64_C(0xe0000002) << 32;
    /* The size of a large object comes before its header. */
    the.damaged_string = arc_add(the.large, the.large);
    ((size_t *)the.damaged_string)[-4] = SIZE_MAX;
    the.damaged_array = counting_array(2);
    memset(the.damaged_array, 0x7f, 3 * sizeof(size_t));
}

int main(void)
{
    static const arc_type stopper_type = {
        .name = "stopper", .size = sizeof(struct config), .destroy = destroy_by_stopping};
    make_references();
    make_values();
    make_containers();
    make_counts();
    make_oddities();
    void *stopper = arc_new(&stopper_type);
    the.freed = new_config(7);
    arc_release(the.freed);
    arc_release(stopper);
    return 0;
}
