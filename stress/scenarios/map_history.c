/*
 * Each key has one writer, which takes it through numbered versions and then says how far it has
 * got. So a reader knows which versions a linearizable map may show it. Meanwhile, other keys come
 * and go in waves that resize every table.
 */
#include "scenario.h"

enum {
    KEYS = 12,
    ABSENT_EVERY = 4, /* a key is missing at each version that this divides */
    WAVE = 300,
    WALK_ODDS = 200
};

struct version {
    struct canary canary;
    size_t key;
    int64_t number;
};

struct local {
    int64_t seen[KEYS]; /* the earliest version that each key can still have */
    size_t wave_step;
};

static const arc_type version_type = {
    .name = "version",
    .size = sizeof(struct version),
    .destroy = canary_destroy,
};

static arc_map *map;
/* The last version that each writer has finished. It orders nothing that came later. */
static arc_slot finished[KEYS];

static int64_t last_finished(size_t key)
{
    ARC_AUTO arc_value *number = arc_slot_load(&finished[key]);
    return number ? arc_as_integer(number) : 0;
}

static void write_next(struct worker *worker, size_t key)
{
    const int64_t number = last_finished(key) + 1;
    if (number % ABSENT_EVERY == 0) {
        ARC_AUTO struct version *old = MUST(arc_map_take(map, &key, sizeof key));
        CHECK(old->number == number - 1, "a take gives what the only writer last stored");
    } else {
        struct version *version = canary_new_as(worker, &version_type, 0);
        version->key = key;
        version->number = number;
        CHECK(arc_map_give(map, &key, sizeof key, version), "a key can be set");
    }
    arc_slot_give(&finished[key], MUST(arc_new_integer(number)));
}

static void begin_read(const struct worker *worker, size_t key)
{
    struct local *local = worker->local;
    const int64_t last = last_finished(key);
    if (last > local->seen[key]) {
        local->seen[key] = last;
    }
}

static void end_read(struct worker *worker, size_t key, const struct version *found)
{
    int64_t *seen = &((struct local *)worker->local)->seen[key];
    const int64_t next_absence = (*seen + ABSENT_EVERY - 1) / ABSENT_EVERY * ABSENT_EVERY;
    if (found) {
        canary_watch(worker, &found->canary);
        CHECK(found->key == key, "key %zu gives its own value, not that of %zu", key, found->key);
    }
    const int64_t number = found ? found->number : next_absence;
    CHECK(*seen <= number && number <= last_finished(key) + 1,
          "key %zu, %s, is as it was at some moment of the call", key, found ? "found" : "missing");
    *seen = number;
}

static void look_up(struct worker *worker, size_t key)
{
    begin_read(worker, key);
    if (random_one_in(&worker->random, 2)) {
        ARC_AUTO struct version *found = arc_map_get(map, &key, sizeof key);
        end_read(worker, key, found);
    } else {
        ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
        end_read(worker, key, arc_map_borrow(map, &key, sizeof key, &guard));
    }
}

static bool note_visit(void *context, const void *key, size_t length, void *object)
{
    (void)key;
    canary_check(object);
    if (length == sizeof(size_t)) {
        const struct version *version = object;
        struct version **found = (struct version **)context + version->key;
        CHECK(!*found || (*found)->number / ABSENT_EVERY < version->number / ABSENT_EVERY,
              "a walk visits a key again only if it was removed in between");
        arc_release(*found);
        *found = arc_retain(object);
    }
    return true;
}

static void walk(struct worker *worker)
{
    struct version *found[KEYS] = {0};
    for (size_t key = 0; key < KEYS; key++) {
        begin_read(worker, key);
    }
    CHECK(arc_map_each(map, note_visit, (void *)found), "a walk reaches its end");
    for (size_t key = 0; key < KEYS; key++) {
        end_read(worker, key, found[key]);
        arc_release(found[key]);
    }
}

static void move_wave(struct worker *worker)
{
    const size_t step = ((struct local *)worker->local)->wave_step++;
    const size_t key[] = {worker->index, step % WAVE};
    if (step / WAVE % 2 == 0) {
        ARC_AUTO struct canary *canary = canary_new(worker);
        CHECK(arc_map_compare_exchange(map, key, sizeof key, NULL, canary),
              "a key that was removed stays missing");
    } else {
        ARC_AUTO struct canary *canary = arc_map_take(map, key, sizeof key);
        CHECK(canary && canary->maker == worker->index, "a key that was added is still there");
    }
}

static void set_up(unsigned threads)
{
    (void)threads;
    map = MUST(arc_new_map());
}

static void step(struct worker *worker)
{
    const size_t key = random_below(&worker->random, KEYS);
    if (key % worker->threads == worker->index) {
        write_next(worker, key);
    } else {
        look_up(worker, key);
    }
    if (random_one_in(&worker->random, WALK_ODDS)) {
        walk(worker);
    }
    move_wave(worker);
    worker_maybe_flush(worker);
}

static void tear_down(void)
{
    arc_release(map);
    for (size_t key = 0; key < KEYS; key++) {
        arc_slot_store(&finished[key], NULL);
    }
}

const struct scenario map_history_scenario = {
    .name = "map_history",
    .summary = "gets, borrows and walks see each key in order, while the map grows and shrinks",
    .local_size = sizeof(struct local),
    .set_up = set_up,
    .step = step,
    .tear_down = tear_down,
};
