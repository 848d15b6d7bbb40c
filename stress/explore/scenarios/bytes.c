/* Byte buffers: an edit writes only what no other thread can read, and storage outlives its users.
 */
#include "item.h"

#include <string.h>

enum {
    SIZE = 8,
    ORIGINAL = 1,
    EDITED,
    DISPOSED
};

static arc_bytes *shared; /* each of the two threads owns a reference */
static char wrapped[SIZE];

static void share_storage(void)
{
    shared = arc_new_bytes(SIZE, 0);
    EXPECT(shared);
    memset(arc_bytes_edit(&shared), ORIGINAL, SIZE);
    arc_retain(shared);
}

static void share_slice(void)
{
    share_storage();
    ARC_AUTO arc_bytes *storage = shared;
    arc_release(storage);
    shared = arc_retain(arc_bytes_slice(storage, 0, SIZE));
}

static void dispose(void *context)
{
    char *data = context;
    EXPECT(data[0] == ORIGINAL);
    memset(data, DISPOSED, SIZE);
}

static void share_wrapped(void)
{
    memset(wrapped, ORIGINAL, SIZE);
    shared = arc_retain(arc_bytes_wrap(wrapped, SIZE, dispose, wrapped));
}

static void expect_disposed(void)
{
    EXPECT(wrapped[0] == DISPOSED);
}

static void edit(void)
{
    ARC_AUTO arc_bytes *bytes = shared;
    char *data = arc_bytes_edit(&bytes);
    EXPECT(data && data[0] == ORIGINAL);
    data[0] = EDITED;
}

static void trade_for_slice_and_read(void)
{
    ARC_AUTO arc_bytes *slice = arc_bytes_slice(shared, 0, 1);
    arc_release(shared);
    const char *data = arc_bytes_data(slice);
    explore_yield();
    EXPECT(data && data[0] == ORIGINAL);
}

const struct scenario bytes_scenarios[] = {
    {"bytes_edit_of_storage_against_slicing", .set_up = share_storage,
     .threads = {edit, trade_for_slice_and_read}},
    {"bytes_edit_of_a_slice_against_slicing", .set_up = share_slice,
     .threads = {edit, trade_for_slice_and_read}},
    {"bytes_two_editors", .set_up = share_slice, .threads = {edit, edit}},
    {"bytes_are_disposed_of_once_after_the_last_use", .set_up = share_wrapped,
     .threads = {edit, trade_for_slice_and_read}, .tear_down = expect_disposed},
    {0},
};
