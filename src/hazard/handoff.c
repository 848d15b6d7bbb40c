/*
 * A reference that a hazard holds back is left beside that hazard, as in Herlihy, Luchangco and
 * Moir's "pass the buck". So waiting takes no memory, clogs no queue and outlives the thread that
 * queued it. Whoever takes such a reference out scans for it afresh. That later scan would serve
 * any other reference to the object as well, so a second one that arrives is simply dropped: a
 * hazard holds back one release, however popular its object.
 *
 * The reader should drop it as soon as it lets go, so each again stores and then loads:
 *
 *     reader                          giver
 *     hazard = NULL                   hand the release off; set the reader's attention
 *     fence                           the second fence
 *     attention set? take it          hazard gone? take it back
 *
 * One of them finds it. The second fence is left out if the process has used up its allowance, and
 * a program built with libarc 1.0 ends a guard without looking. The release then waits for the
 * reader's next release or for any thread's settle, which is late but safe.
 */
#include "hazard/handoff.h"

#include "hazard/hazard.h"
#include "hazard/pacing.h"
#include "platform/os.h"
#include "thread/handlers.h"

static void *peek(const arc_cell *cell)
{
    return atomic_load_explicit(cell, memory_order_relaxed);
}

/* Either object may be NULL. Returns the reference that was there. */
static void *swap_handed(arc_hazard_place place, void *object)
{
    arc_hazards *hazards = &place.group->records[place.record].hazards;
    if (object) {
        atomic_fetch_add_explicit(&place.group->handed, 1, memory_order_relaxed);
        atomic_store_explicit(&hazards->handed_by[place.cell], &arc_self, memory_order_relaxed);
    }
    /* Acquire and release: pair with each other, so a taker's scan follows the giver's sync. */
    void *evicted =
        atomic_exchange_explicit(&hazards->handed[place.cell], object, memory_order_acq_rel);
    if (object) {
        /* Release: pairs with arc_handoff_start_own(), which then finds the reference. */
        atomic_fetch_or_explicit(&hazards->attention, ARC_ATTENTION_HANDED, memory_order_release);
        arc_self.just_handed_off |= !arc_self.record || hazards != &arc_self.record->hazards;
    }
    /* Release: pairs with the fence in arc_flush_all(), which must then find our frame open. */
    if (evicted)
        atomic_fetch_sub_explicit(&place.group->handed, 1, memory_order_release);
    return evicted;
}

void *arc_clear_or_hand_off(void *object)
{
    for (arc_hazard_place place; object && (place = arc_hazard_find(object)).group;) {
        void *evicted = swap_handed(place, object);
        if (evicted == object)
            break;
        object = evicted;
    }
    return object;
}

static uint32_t records_to_visit(const arc_group *group)
{
    bool any = group && atomic_load_explicit(&group->handed, memory_order_relaxed) > 0;
    return any ? arc_group_ever_claimed(group) : 0;
}

bool arc_handoff_start(arc_handoff_walk *walk, bool own_only)
{
    if (arc_self.just_handed_off && arc_pacing_allows_urgent(arc_os_now()))
        (void)arc_readers_sync();
    arc_self.just_handed_off = false;
    /*
     * Pairs with itself. A thread comes here after handing off, and a reader that flushes or exits
     * does after emptying its cell, so one of them sees both and no reference is left behind.
     */
    arc_fence_full();
    if (arc_handoff_total() == 0)
        return false;
    *walk = (arc_handoff_walk){&arc_first_group, records_to_visit(&arc_first_group), 0, own_only,
                               false};
    return true;
}

arc_handoff_walk arc_handoff_start_own(void)
{
    arc_record *record = arc_self.record;
    /* Acquire: pairs with swap_handed(). A later hand-off sets the bit again. */
    atomic_fetch_and_explicit(&record->hazards.attention, ~(size_t)ARC_ATTENTION_HANDED,
                              memory_order_acquire);
    return (arc_handoff_walk){record->group, UINT32_C(1) << record->index, 0, false, true};
}

bool arc_handoff_still_needed(void)
{
    const arc_hazards *hazards = &arc_self.record->hazards;
    bool any = false;
    for (size_t cell = 0; cell < ARC_HAZARD_CELLS; cell++) {
        const void *object = peek(&hazards->handed[cell]);
        if (object && object != peek(&hazards->cells[cell]))
            return false;
        any |= object != NULL;
    }
    return any;
}

/* The guard that still holds a release back has to find the bit set when it ends. */
static void remind_self(void)
{
    arc_hazards *hazards = &arc_self.record->hazards;
    for (size_t cell = 0; cell < ARC_HAZARD_CELLS; cell++) {
        if (peek(&hazards->handed[cell]))
            atomic_fetch_or_explicit(&hazards->attention, ARC_ATTENTION_HANDED,
                                     memory_order_relaxed);
    }
}

static void *take_if_clear(arc_hazard_place place, bool own_only)
{
    const arc_hazards *hazards = &place.group->records[place.record].hazards;
    const void *object = peek(&hazards->handed[place.cell]);
    if (!object || object == peek(&hazards->cells[place.cell]) ||
        (own_only && peek(&hazards->handed_by[place.cell]) != &arc_self))
        return NULL;
    return arc_clear_or_hand_off(swap_handed(place, NULL));
}

void *arc_handoff_next(arc_handoff_walk *walk)
{
    while (walk->group) {
        if (walk->records_left == 0 && walk->own_record) {
            remind_self();
            break;
        }
        if (walk->records_left == 0) {
            walk->group = arc_group_next(walk->group);
            walk->records_left = records_to_visit(walk->group);
        } else if (walk->cell == ARC_HAZARD_CELLS) {
            walk->cell = 0;
            (void)arc_take_lowest_bit(&walk->records_left);
        } else {
            unsigned record = (unsigned)__builtin_ctz(walk->records_left);
            void *object = take_if_clear((arc_hazard_place){walk->group, record, walk->cell++},
                                         walk->own_only);
            if (object)
                return object;
        }
    }
    return NULL;
}

size_t arc_handoff_total(void)
{
    size_t total = 0;
    ARC_EACH_GROUP (group)
        total += atomic_load_explicit(&group->handed, memory_order_relaxed);
    return total;
}

size_t arc_handoff_count(const void *object)
{
    if (arc_handoff_total() == 0)
        return 0;
    size_t count = 0;
    ARC_EACH_RECORD (record) {
        for (size_t cell = 0; cell < ARC_HAZARD_CELLS; cell++)
            count += peek(&record->hazards.handed[cell]) == object &&
                     peek(&record->hazards.handed_by[cell]) == &arc_self;
    }
    return count;
}

/* A thread may have vanished between handing a release off and counting it. */
static void recount_in_child(void)
{
    ARC_EACH_GROUP (group) {
        size_t count = 0;
        for (uint32_t left = arc_group_ever_claimed(group); left;) {
            const arc_cell *handed = group->records[arc_take_lowest_bit(&left)].hazards.handed;
            for (size_t cell = 0; cell < ARC_HAZARD_CELLS; cell++)
                count += peek(&handed[cell]) != NULL;
        }
        atomic_store_explicit(&group->handed, count, memory_order_relaxed);
    }
}

ARC_HANDLERS(ARC_LAYER_HAZARD, [ARC_AFTER_FORK_IN_CHILD] = recount_in_child)
