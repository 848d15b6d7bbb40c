/*
 * Workers slice, edit and read each other's bytes. In every buffer each byte is one more than the
 * last, which holds for a slice too, and not for a buffer that is written while it is shared.
 */
#include "scenario.h"

enum {
    SLOTS = 3,
    SIZE = 64
};

struct wrapped {
    struct canary canary;
    uint8_t data[SIZE];
};

static arc_slot slots[SLOTS];

static void fill(uint8_t *data, size_t size, uint8_t first)
{
    for (size_t i = 0; i < size; i++) {
        data[i] = (uint8_t)(first + i);
    }
}

static void check_run(const uint8_t *data, size_t size, uint8_t first)
{
    for (size_t i = 0; i < size; i++) {
        CHECK(data[i] == (uint8_t)(first + i), "shared bytes never change (byte %zu did)", i);
    }
}

static void destroy_wrapped(void *object)
{
    const struct wrapped *wrapped = object;
    check_run(wrapped->data, SIZE, 0);
    canary_destroy(object);
}

static const arc_type wrapped_type = {
    .name = "wrapped",
    .size = sizeof(struct wrapped),
    .destroy = destroy_wrapped,
};

static void dispose(void *wrapped)
{
    canary_check(wrapped);
    arc_release(wrapped);
}

static uint8_t first_of(const arc_bytes *bytes)
{
    return *(const uint8_t *)arc_bytes_data(bytes);
}

static void watch(struct worker *worker, const arc_bytes *bytes, uint8_t first)
{
    worker_dawdle(worker);
    check_run(arc_bytes_data(bytes), arc_bytes_size(bytes), first);
}

static void rewrite(struct worker *worker, arc_bytes **bytes)
{
    const uint8_t first = (uint8_t)random_next(&worker->random);
    uint8_t *data = MUST(arc_bytes_edit(bytes));
    fill(data, arc_bytes_size(*bytes), first);
    watch(worker, *bytes, first);
}

static void make(struct worker *worker, arc_slot *slot)
{
    arc_bytes *bytes = MUST(arc_new_bytes(SIZE, 0));
    rewrite(worker, &bytes);
    arc_slot_give(slot, bytes);
}

static void wrap(struct worker *worker, arc_slot *slot)
{
    struct wrapped *wrapped = canary_new_as(worker, &wrapped_type, 0);
    fill(wrapped->data, SIZE, 0);
    arc_slot_give(slot, MUST(arc_bytes_wrap(wrapped->data, SIZE, dispose, wrapped)));
}

/* The source is only borrowed, so its owner may find it unique just after the slice is cut. */
static void slice(struct worker *worker, arc_slot *slot)
{
    arc_guard guard = ARC_GUARD_INIT;
    const arc_bytes *source = arc_slot_borrow(slot, &guard);
    if (!source) {
        return;
    }
    const size_t size = arc_bytes_size(source);
    const size_t offset = random_below(&worker->random, (size + 1) / 2);
    const uint8_t first = (uint8_t)(first_of(source) + offset);
    watch(worker, source, first_of(source));
    ARC_AUTO arc_bytes *part = MUST(arc_bytes_slice(source, offset, size - offset));
    arc_guard_end(&guard);
    if (random_one_in(&worker->random, 2)) {
        arc_slot_store(&slots[random_below(&worker->random, SLOTS)], part);
    }
    watch(worker, part, first);
}

static void edit(struct worker *worker, arc_slot *slot)
{
    arc_bytes *bytes = arc_slot_exchange(slot, NULL);
    if (!bytes) {
        return;
    }
    worker_maybe_flush(worker);
    const uint8_t first = first_of(bytes);
    MUST(arc_bytes_edit(&bytes));
    watch(worker, bytes, first);
    rewrite(worker, &bytes);
    if (!arc_slot_compare_exchange(slot, NULL, bytes)) {
        tally_add(TALLY_WORK);
    }
    arc_release(bytes);
}

static void step(struct worker *worker)
{
    static void (*const actions[])(struct worker *, arc_slot *) = {
        make, wrap, slice, slice, slice, edit, edit, edit,
    };
    const size_t action = random_below(&worker->random, sizeof actions / sizeof actions[0]);
    actions[action](worker, &slots[random_below(&worker->random, SLOTS)]);
}

static void tear_down(void)
{
    for (size_t i = 0; i < SLOTS; i++) {
        arc_slot_store(&slots[i], NULL);
    }
}

const struct scenario bytes_edit_scenario = {
    .name = "bytes_edit",
    .summary = "edits of bytes that other threads are slicing and reading",
    .step = step,
    .tear_down = tear_down,
};
