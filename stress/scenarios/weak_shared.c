/*
 * Every thread loads, stores, copies and compares the same two weak references while their targets
 * die. In one, a target may die while it is named. In the other it dies only once replaced, so NULL
 * is never true.
 */
#include "scenario.h"

struct target {
    struct canary canary;
    arc_weak self;
};

static arc_weak fleeting;
static arc_weak steady;
/* Each worker's latest store to `steady`, kept past its exit because the others still load. */
static struct target *latest[MAX_WORKERS];

static void destroy_target(void *object)
{
    const struct target *target = object;
    CHECK(arc_weak_load(&target->self) == NULL, "a weak reference reads NULL in the destructor");
    ARC_AUTO struct target *named = arc_weak_load(&fleeting);
    CHECK(named != target, "a shared weak reference does not revive a dying object");
    canary_destroy(object);
}

static const arc_type target_type = {
    .name = "target",
    .size = sizeof(struct target),
    .destroy = destroy_target,
    .fields = ARC_FIELDS(ARC_WEAK(struct target, self)),
};

static void point_at(arc_weak *weak, void *object)
{
    CHECK(arc_weak_store(weak, object), "a weak reference can be stored");
}

static struct target *target_new(struct worker *worker)
{
    struct target *target = canary_new_as(worker, &target_type, 0);
    /* Not always, so that `self` is not what keeps every target's weak state in use. */
    if (random_one_in(&worker->random, 2)) {
        point_at(&target->self, target);
    }
    return target;
}

static void store_fleeting(struct worker *worker)
{
    ARC_AUTO struct target *target = target_new(worker);
    point_at(&fleeting, target);
    worker_dawdle(worker);
}

/* Passes over NULL, and the unboxed value that `steady` starts with. */
static void watch_if_target(struct worker *worker, const void *object)
{
    if (arc_kind_of(object) == ARC_KIND_OBJECT) {
        canary_watch(worker, object);
    }
}

static void load_fleeting(struct worker *worker)
{
    ARC_AUTO void *object = arc_weak_load(&fleeting);
    watch_if_target(worker, object);
}

static void copy_to_fleeting(struct worker *worker)
{
    ARC_AUTO void *object = arc_weak_load(&steady);
    worker_dawdle(worker);
    point_at(&fleeting, object);
}

static void load_copy_of_fleeting(struct worker *worker)
{
    arc_weak copy = {0};
    CHECK(arc_weak_copy(&copy, &fleeting), "a weak reference can be copied");
    ARC_AUTO void *object = arc_weak_load(&copy);
    watch_if_target(worker, object);
    point_at(&copy, NULL);
}

static void fill_whichever_is_dead(struct worker *worker)
{
    ARC_AUTO struct target *target = target_new(worker);
    CHECK(!arc_weak_compare_exchange(&steady, NULL, target),
          "a weak reference that always names a live object never matches NULL");
    bool filled = arc_weak_compare_exchange(&fleeting, NULL, target);
    ARC_AUTO void *named = arc_weak_load(&fleeting);
    CHECK(filled || named != target, "a compare-exchange that fails stores nothing");
}

static bool try_to_succeed(struct target *target)
{
    ARC_AUTO void *predecessor = arc_weak_load(&steady);
    return arc_weak_compare_exchange(&steady, predecessor, target);
}

static void store_steady(struct worker *worker)
{
    struct target *target = target_new(worker);
    if (random_one_in(&worker->random, 2) || !try_to_succeed(target)) {
        point_at(&steady, target);
    }
    arc_release(latest[worker->index]);
    latest[worker->index] = target;
}

static void load_steady(struct worker *worker)
{
    ARC_AUTO void *object = arc_weak_load(&steady);
    CHECK(object != NULL, "a weak reference that always names a live object never reads NULL");
    watch_if_target(worker, object);
}

static void set_up(unsigned threads)
{
    (void)threads;
    point_at(&steady, arc_bool(true));
}

static void step(struct worker *worker)
{
    static void (*const actions[])(struct worker *) = {
        store_fleeting, load_fleeting, load_fleeting, copy_to_fleeting,      store_steady,
        load_steady,    load_steady,   load_steady,   load_copy_of_fleeting, fill_whichever_is_dead,
    };
    actions[random_below(&worker->random, sizeof actions / sizeof actions[0])](worker);
    worker_maybe_flush(worker);
}

static void tear_down(void)
{
    for (size_t i = 0; i < MAX_WORKERS; i++) {
        arc_release(latest[i]);
        latest[i] = NULL;
    }
    arc_flush_all();
    CHECK(arc_weak_load(&fleeting) == NULL, "a weak reference does not keep its object alive");
    point_at(&fleeting, NULL);
    point_at(&steady, NULL);
}

const struct scenario weak_shared_scenario = {
    .name = "weak_shared",
    .summary = "every call on shared weak references while their targets die",
    .set_up = set_up,
    .step = step,
    .tear_down = tear_down,
};
