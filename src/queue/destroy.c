#include "queue/destroy.h"

#include "guard/hazard.h"
#include "object/links.h"
#include "platform/tools.h"
#include "queue/batch.h"
#include "queue/dead.h"

/* From this many cells, one scan for all beats a scan for each. */
enum {
    WIDE_RUN = 8
};

/* Scanning this many records costs a few times what a sweep of the idle ones does. */
enum {
    SCANS_PER_SWEEP = 1 << 14
};

static ARC_ALWAYS_INLINE void release_link(void *target)
{
    /* A shared target's release is worth batching. A last one would only keep garbage alive. */
    if (ARC_UNLIKELY(arc_self.detours & ARC_DETOUR_BATCH) &&
        arc_word_count(arc_word_peek(arc_header_of(target))) > 1 &&
        (arc_batch_try_hold(target) || arc_batch_hold(&arc_self.record->batch, target)))
        return;
    arc_drop(target);
}

static inline void sweep_if_due(void)
{
    if (ARC_UNLIKELY(arc_self.records_scanned > SCANS_PER_SWEEP))
        (void)arc_readers_sync();
}

static void release_borrowable(void *target)
{
    sweep_if_due();
    void *cleared = arc_hazard_clear_or_park(target);
    /*
     * Any other object's reference was displaced from a cell that the collector may have read. In a
     * batch it could come back as a retain that leaves no mark.
     */
    if (cleared == target)
        release_link(target);
    else if (cleared)
        arc_drop(cleared);
}

static ARC_NOINLINE void release_wide_run(arc_link_run run)
{
    sweep_if_due();
    arc_hazard_filter hazards;
    arc_filter_fill(&hazards);
    for (size_t i = 0; i < run.count; i++) {
        void *target = arc_link_target(&run, i);
        if (!arc_is_counted(target))
            continue;
        if (arc_filter_may_hold(&hazards, target))
            release_borrowable(target);
        else
            release_link(target);
    }
}

/* A borrow outlives its container, so a cell's target needs a scan; see guard/hazard.c. */
static inline void release_run(arc_link_run run)
{
    bool borrowable = run.kind != ARC_FIELD_REF;
    if (borrowable && run.count >= WIDE_RUN) {
        release_wide_run(run);
        return;
    }
    for (size_t i = 0; i < run.count; i++) {
        void *target = arc_link_target(&run, i);
        if (!arc_is_counted(target))
            continue;
        if (borrowable)
            release_borrowable(target);
        else
            release_link(target);
    }
}

static ARC_NOINLINE void release_long_run(arc_field_kind kind, void *first, size_t count)
{
    release_run((arc_link_run){kind, first, count});
}

typedef void destructor_fn(void *object);

static inline destructor_fn *destructor_of(const arc_header *header)
{
    const arc_type *type = arc_header_type(header);
    return type == &arc_untyped_type.type ? arc_extent_of(header)->destroy : type->destroy;
}

/* Releases a dead sequence's last element, which then ends before it does; false if none is left.
 */
static ARC_NOINLINE bool unwind(arc_sequence *sequence)
{
    size_t size = arc_sequence_quiet_size(sequence);
    if (size == 0)
        return false;
    arc_cell *cell = arc_sequence_cell(sequence, size - 1);
    void *last = atomic_load_explicit(cell, memory_order_relaxed);
    atomic_store_explicit(cell, ARC_ABSENT, memory_order_relaxed);
    arc_owner_add(&sequence->pops, 1);
    if (arc_is_counted(last)) {
        arc_tsan_acquire(&arc_header_of(sequence)->word);
        arc_letting_go(last);
        release_borrowable(last);
    }
    return true;
}

/*
 * The common case, with none of destroy_newest()'s questions: a small object with a fixed size, no
 * destructor and no weak reference. Returns false, having done nothing, for any other.
 */
static ARC_ALWAYS_INLINE bool destroy_newest_if_simple(arc_record *record)
{
    arc_header *header = arc_self.dead.first;
    const arc_type *type = arc_header_type(header);
    uint64_t link = arc_word_peek(header);
    if (ARC_UNLIKELY((header->descriptor & (ARC_TAG_SIZED | ARC_TAG_UNPAGED)) |
                     (link & ARC_DEAD_WAS_WEAK) | (uintptr_t)type->destroy |
                     (type->flags & ARC_TYPE_HIDDEN)))
        return false;
    arc_self.dead.first = (arc_header *)link;
    arc_self.dead.length--;
    for (const arc_field *field = type->fields; field && field->kind != ARC_FIELD_END; field++) {
        arc_link_run run = arc_field_links(header, field);
        if (ARC_UNLIKELY(run.count != 1)) {
            release_long_run(run.kind, run.first, run.count);
            continue;
        }
        void *target = arc_link_target(&run, 0);
        if (!arc_is_counted(target))
            continue;
        if (run.kind == ARC_FIELD_REF || arc_no_reader_is_listed())
            release_link(target);
        else
            release_borrowable(target);
    }
    arc_object_free_in_page(record, header);
    return true;
}

/* Returns whether that was a step that counts against a budget. */
static ARC_NOINLINE bool destroy_newest(void)
{
    unsigned flags = arc_header_type(arc_self.dead.first)->flags;
    if (ARC_UNLIKELY(flags & ARC_TYPE_UNWINDS) && unwind(arc_object_of(arc_self.dead.first)))
        return false;
    bool was_weak;
    arc_header *header = arc_dead_take(&was_weak);
    destructor_fn *destructor = destructor_of(header);
    if (arc_inspecting())
        arc_on_destroy(header, destructor);
    else if (destructor)
        destructor(arc_object_of(header));
    arc_link_run run;
    for (size_t cursor = 0; arc_next_links(header, &cursor, &run);)
        release_run(run);
    if (ARC_UNLIKELY(flags & ARC_TYPE_SEQUENCE))
        arc_sequence_free_segments(arc_object_of(header));
    if (ARC_UNLIKELY(flags & ARC_TYPE_HIDDEN))
        arc_live_add(1);
    if (ARC_UNLIKELY(was_weak))
        arc_on_weak_target_destroyed(header);
    else
        arc_object_free(header);
    return !(flags & ARC_TYPE_HIDDEN);
}

void arc_destroy_dead(void)
{
    arc_record *record = arc_self.record;
    while (arc_self.dead.first && (ARC_LIKELY(arc_self.allowance > 0) ||
                                   arc_header_type(arc_self.dead.first)->flags & ARC_TYPE_HIDDEN)) {
        bool counts = (ARC_LIKELY(record) && destroy_newest_if_simple(record)) || destroy_newest();
        if (counts && ARC_UNLIKELY(arc_self.allowance != SIZE_MAX))
            arc_self.allowance--;
    }
}

bool arc_has_user_destructor(const arc_header *header)
{
    const arc_type *type = arc_header_type(header);
    return destructor_of(header) &&
           (!(type->flags & ARC_TYPE_BUILTIN) || type == &arc_untyped_type.type);
}

void arc_destroy_builtins(void)
{
    while (arc_self.dead.first && !arc_has_user_destructor(arc_self.dead.first))
        (void)destroy_newest();
}
