/*
 * A settler reads the end of a queue before arc_readers_sync() and stops there, so every reference
 * that it takes was displaced before that fence, as hazard/hazard.c requires.
 */
#include "queue/settle.h"

#include "debug/debug.h"
#include "hazard/fallback.h"
#include "hazard/handoff.h"
#include "hazard/hazard.h"
#include "platform/prefetch.h"
#include "queue/overflow.h"
#include "release/destroy.h"
#include "thread/ring.h"

enum {
    LOOK_AHEAD = 12
};

static void drop_or_hand_off(void *object)
{
    object = arc_clear_or_hand_off(object);
    if (object)
        arc_drop(object);
}

static void settle_ring(arc_ring *ring, size_t end, const arc_hazard_filter *hazards,
                        bool destroying)
{
    void *taken[ARC_RING_TAKE];
    for (size_t count; (count = arc_ring_take(ring, end, taken)) > 0;) {
        for (size_t i = 0; i < count; i++) {
            if (i + LOOK_AHEAD < count)
                arc_prefetch_to_write(arc_header_of(taken[i + LOOK_AHEAD]));
            if (ARC_UNLIKELY(arc_filter_may_hold(hazards, taken[i])))
                drop_or_hand_off(taken[i]);
            else
                arc_drop(taken[i]);
        }
        /* Now, before other threads take back the cache lines of the dead. */
        if (destroying)
            arc_destroy_dead();
    }
}

static void finish_settling(arc_ring *ring)
{
    if (arc_debugging())
        arc_ring_forget_taken(ring);
    ring->known_head = arc_ring_start(ring);
}

static void move_to_overflow(arc_ring *ring)
{
    size_t end = arc_ring_end(ring);
    void *taken[ARC_RING_TAKE];
    for (size_t count; (count = arc_ring_take(ring, end, taken)) > 0;)
        arc_overflow_add(taken, count);
    finish_settling(ring);
}

static void settle_overflow(void)
{
    arc_overflow_sheet *sheets = arc_overflow_take();
    for (; sheets; sheets = arc_overflow_free_first(sheets)) {
        for (size_t i = 0; i < sheets->count; i++)
            drop_or_hand_off(sheets->objects[i]);
    }
}

/*
 * A store under a budget has opened a frame already, so its budget is left for the newest entry. A
 * batch would keep the release of an object whose other references are further on in the queue.
 */
static bool may_destroy_early(bool outermost)
{
    return outermost && !arc_self.batch;
}

void arc_settle_own_fenced(size_t end, bool outermost)
{
    arc_hazard_filter hazards;
    arc_filter_fill(&hazards);
    settle_ring(&arc_self.record->ring, end, &hazards, may_destroy_early(outermost));
    finish_settling(&arc_self.record->ring);
}

void arc_settle_own_after(bool fenced, bool outermost)
{
    arc_record *record = arc_self.record;
    if (record) {
        record->schedule.bytes = 0;
        if (fenced)
            arc_settle_own_fenced(arc_ring_end(&record->ring), outermost);
        else
            move_to_overflow(&record->ring);
    }
    arc_reader_acknowledge();
    settle_overflow();
    arc_drop_handed_off();
}

void arc_settle_own(bool outermost)
{
    bool waiting = arc_self.record && arc_ring_length(&arc_self.record->ring) > 0;
    arc_settle_own_after(waiting && arc_readers_sync(), outermost);
}

static void settle_what_was_added(void)
{
    if (arc_self.record && arc_ring_length(&arc_self.record->ring) > 0)
        arc_settle_own_fully(true);
}

void arc_settle_own_fully(bool outermost)
{
    (void)arc_frame_postpone(ARC_POSTPONED_SETTLE, settle_what_was_added);
    arc_settle_own(outermost);
}

bool arc_settle_records(arc_group *group, uint32_t records)
{
    size_t ends[ARC_GROUP_SIZE];
    uint32_t waiting = 0;
    for (uint32_t left = records; left;) {
        unsigned index = arc_take_lowest_bit(&left);
        const arc_ring *ring = &group->records[index].ring;
        ends[index] = arc_ring_end(ring);
        if (arc_ring_start(ring) < ends[index])
            waiting |= UINT32_C(1) << index;
    }
    if (!waiting || !arc_readers_sync())
        return false;
    arc_hazard_filter hazards;
    arc_filter_fill(&hazards);
    while (waiting) {
        unsigned index = arc_take_lowest_bit(&waiting);
        settle_ring(&group->records[index].ring, ends[index], &hazards, false);
    }
    return true;
}

void arc_settle_others(void)
{
    ARC_EACH_GROUP (group)
        (void)arc_settle_records(group, arc_group_ever_claimed(group));
}

void arc_settle_one(void *object)
{
    if (arc_readers_sync())
        drop_or_hand_off(object);
    else
        arc_overflow_add(&object, 1);
}
