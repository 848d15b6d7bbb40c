/* Sharing through maps, channels and bytes, by turns. */
#include "subject.h"
#include "turns.h"

static arc_map *map;
static arc_channel *channel;
static arc_bytes *buffer;
static struct probe *shared;

static void set_key(void)
{
    REQUIRE(arc_map_give(map, "key", 3, new_probe(0)));
}

static void get_key(void)
{
    inspect_and_release(arc_map_get(map, "key", 3));
}

static void borrow_key(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    inspect(arc_map_borrow(map, "key", 3, &guard));
}

static bool inspect_entry(void *context, const void *key, size_t length, void *object)
{
    (void)context;
    inspect(object);
    return length == 3 && *(const char *)key == 'k';
}

static void walk_map(void)
{
    REQUIRE(arc_map_each(map, inspect_entry, NULL));
}

static void take_key(void)
{
    inspect_and_release(arc_map_take(map, "key", 3));
    arc_flush();
}

static void grow_and_shrink_map(void)
{
    for (size_t key = 0; key < 500; key++)
        REQUIRE(arc_map_give(map, &key, sizeof key, new_probe(key)));
    for (size_t key = 0; key < 500; key++)
        inspect_and_release(arc_map_take(map, &key, sizeof key));
    arc_flush();
}

static void release_map(void)
{
    arc_release(map);
}

static void maps(void)
{
    void (*const uses[])(void) = {set_key, get_key, borrow_key, walk_map, grow_and_shrink_map};
    map = arc_new_map();
    for (size_t i = 0; i < LENGTH_OF(uses); i++) {
        in_turn(set_key, uses[i]);
        in_turn(uses[i], grow_and_shrink_map);
        in_turn(uses[i], set_key);
        in_turn(uses[i], take_key);
    }
    in_turn(set_key, release_map);
}

static void send_probe(void)
{
    REQUIRE(arc_channel_give(channel, new_probe(0), 0));
}

static void receive_probe(void)
{
    inspect_and_release(arc_channel_receive(channel, 0));
}

static void share_and_close(void)
{
    shared = new_probe(0);
    arc_channel_close(channel);
}

static void see_close_and_release(void)
{
    REQUIRE(!arc_channel_receive(channel, 0) && errno == EPIPE);
    inspect_and_release(shared);
}

static void share_and_make_room(void)
{
    shared = new_probe(0);
    receive_probe();
}

static void use_room_and_release(void)
{
    send_probe();
    inspect_and_release(shared);
}

static void release_channel(void)
{
    arc_release(channel);
}

static void channels(void)
{
    channel = arc_new_channel(1);
    in_turn(send_probe, receive_probe);
    send_probe();
    in_turn(receive_probe, send_probe);
    in_turn(share_and_make_room, use_room_and_release);
    receive_probe();
    in_turn(share_and_close, see_close_and_release);
    arc_release(channel);
    channel = arc_new_channel(1);
    in_turn(send_probe, release_channel);
}

static void read_and_release_buffer(void)
{
    REQUIRE(*(const char *)arc_bytes_data(buffer) == 'a');
    arc_release(buffer);
}

static void edit_buffer_in_place(void)
{
    arc_bytes *own = buffer;
    *(char *)arc_bytes_edit(&own) = 'a';
    REQUIRE(own == buffer);
}

static void trade_buffer_for_slice(void)
{
    ARC_AUTO arc_bytes *slice = arc_bytes_slice(buffer, 0, 1);
    arc_release(buffer);
    REQUIRE(*(const char *)arc_bytes_data(slice) == 'a');
}

static void byte_buffers(void)
{
    buffer = arc_new_bytes(1, 0);
    edit_buffer_in_place();
    arc_retain(buffer);
    in_turn(read_and_release_buffer, edit_buffer_in_place);
    arc_retain(buffer);
    in_turn(trade_buffer_for_slice, edit_buffer_in_place);
    arc_release(buffer);
}

const struct scenario container_scenarios[] = {
    SCENARIO(maps),
    SCENARIO(channels),
    SCENARIO(byte_buffers),
    {NULL, NULL},
};
