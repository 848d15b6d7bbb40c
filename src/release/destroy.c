#include "release/destroy.h"

#include "debug/debug.h"
#include "hazard/handoff.h"
#include "object/side_table.h"
#include "release/backlog.h"
#include "thread/handlers.h"

#include <errno.h>

typedef void destructor_fn(void *object);

/* Drops only a dead sequence's last element, which then ends first; false if none is left. */
static bool unwind(arc_sequence *sequence)
{
    size_t size = arc_sequence_quiet_size(sequence);
    if (size == 0)
        return false;
    arc_cell *cell = arc_sequence_cell(sequence, size - 1);
    arc_tsan_acquire(&arc_header_of(sequence)->word);
    arc_drop_links((arc_link_run){ARC_FIELD_SLOT, cell, 1});
    atomic_store_explicit(cell, ARC_ABSENT, memory_order_relaxed);
    arc_owner_add(&sequence->pops, 1);
    return true;
}

static destructor_fn *destructor_of(const arc_header *header)
{
    const arc_type *type = arc_header_type(header);
    return type == &arc_untyped_type.type ? arc_extent_of(header)->destroy : type->destroy;
}

bool arc_has_user_destructor(const arc_header *header)
{
    const arc_type *type = arc_header_type(header);
    return destructor_of(header) &&
           (!(type->flags & ARC_TYPE_BUILTIN) || type->flags & ARC_TYPE_CALLS_USER);
}

/* Takes one off a frame's limit; false if it has none left. */
static ARC_ALWAYS_INLINE bool spend(size_t *limit)
{
    if (ARC_LIKELY(*limit == SIZE_MAX) || *limit == ARC_BUILTINS_ONLY)
        return true;
    if (*limit == 0)
        return false;
    --*limit;
    return true;
}

/* In the thread's table of hot objects, or in its batch. */
static ARC_ALWAYS_INLINE bool drop_locally(const void *target)
{
    const arc_gate *gate = arc_thread_gate;
    return gate && gate->counts &&
           (ARC_LIKELY(arc_try_count(gate->counts, target, SIZE_MAX)) ||
            arc_batch_link(arc_self.batch, target));
}

static ARC_ALWAYS_INLINE void drop_link(arc_dead_list *dead, const void *target)
{
    if (!arc_is_counted(target))
        return;
    arc_header *header = arc_header_of(target);
    uint64_t word = arc_word_acquire(header);
    if (word == ARC_WORD_ONE)
        arc_dead_push(dead, header, 0);
    else if (!drop_locally(target) && arc_give_up(header, word, 1))
        arc_dead_push(dead, header, arc_dead_flags(header));
}

static ARC_ALWAYS_INLINE void drop_fields(arc_dead_list *dead, const arc_header *header,
                                          const arc_field *field)
{
    for (;; field++) {
        for (; field->kind == ARC_FIELD_REF && ARC_LIKELY(field->count == 1); field++)
            drop_link(dead, arc_single_link(header, field));
        if (ARC_LIKELY(field->kind == ARC_FIELD_END))
            return;
        const void *target = field->count == 1 ? arc_single_link(header, field) : NULL;
        if (field->count == 1 &&
            !(arc_is_counted(target) && arc_may_be_borrowed(field->kind, target))) {
            drop_link(dead, target);
        } else {
            arc_self.dead = *dead;
            arc_drop_links(arc_field_links(header, field));
            *dead = arc_self.dead;
        }
    }
}

static void drop_what_it_owns(arc_header *header)
{
    const arc_type *type = arc_header_type(header);
    if (type->flags & ARC_TYPE_SEQUENCE || arc_debugging()) {
        arc_link_run run;
        for (size_t cursor = 0; arc_next_links(header, &cursor, &run);)
            arc_drop_links(run);
        if (type->flags & ARC_TYPE_SEQUENCE)
            arc_sequence_free_segments(arc_object_of(header));
    } else if (type->fields) {
        drop_fields(&arc_self.dead, header, type->fields);
    }
}

static void run_destructor(const arc_header *header)
{
    destructor_fn *destructor = destructor_of(header);
    if (arc_debugging())
        arc_debug_destroy(header, destructor);
    else if (destructor)
        destructor(arc_object_of(header));
}

/* For a retired object. `name` is its type's, or NULL if that may be gone. */
static void free_memory(arc_header *header, const char *name)
{
    uint64_t word = arc_word_acquire(header);
    if (ARC_UNLIKELY(arc_dead_references(word) != 0))
        arc_debug_unbalanced(arc_object_of(header), name, arc_dead_references(word));
    if (word & ARC_WORD_WEAK)
        arc_side_table_hand_over(header);
    else
        arc_block_free(header);
}

/*
 * Hand-counted children often keep a raw pointer to their parent. So what dies of this object is
 * gathered in a list of its own, and the object goes back in under that, only to be freed. Nothing
 * is batched from here on, or a child could outlast its place in the list.
 */
static void destroy_with_user_destructor(arc_header *header)
{
    const char *name = arc_type_name(arc_header_type(header));
    unsigned late_recalls = arc_self.late_recalls;
    arc_batch_suspend();
    if (!arc_self.ran_user_code)
        arc_frame_admit_user_code();
    arc_dead_list rest = arc_self.dead;
    arc_record *record = arc_self.record;
    if (record)
        record->exit.set_aside = rest;
    arc_self.dead = (arc_dead_list){0};
    int saved_errno = errno;
    run_destructor(header);
    errno = saved_errno;
    drop_what_it_owns(header);
    arc_object_retire(header);
    if (arc_self.dead.first || arc_self.late_recalls != late_recalls) {
        atomic_fetch_add_explicit(&header->word,
                                  ARC_WORD_DESTROYED | arc_destroyed_link(rest.first),
                                  memory_order_relaxed);
        arc_dead_append((arc_dead_list){header, rest.first ? rest.last : header, rest.length});
    } else {
        arc_self.dead = rest;
        free_memory(header, name);
    }
    if (record)
        record->exit.set_aside.first = NULL;
}

/* Takes the next step for the first object of the dead list; false if the limit forbids it. */
static ARC_NOINLINE bool destroy_slowly(void)
{
    arc_header *header = arc_self.dead.first;
    uint64_t word = arc_word_peek(header);
    if (word & ARC_WORD_DESTROYED) {
        arc_self.dead.first = arc_dead_next(header);
        /* A child that dies late may still read it; hot/tables.c. */
        if (ARC_LIKELY(arc_self.late_recalls == 0))
            free_memory(header, NULL);
        return true;
    }
    unsigned flags = arc_header_type(header)->flags;
    bool has_user_destructor = arc_has_user_destructor(header);
    if (arc_self.limit == ARC_BUILTINS_ONLY && has_user_destructor)
        return false;
    if (flags & ARC_TYPE_UNWINDS && arc_self.limit > 0 && unwind(arc_object_of(header)))
        return true;
    if (!(flags & ARC_TYPE_HIDDEN) && !spend(&arc_self.limit))
        return false;
    arc_dead_pop(&arc_self.dead);
    arc_dead_write(header, ARC_DEAD_COUNT * ARC_WORD_ONE | (word & ARC_WORD_WEAK));
    if (has_user_destructor) {
        destroy_with_user_destructor(header);
        return true;
    }
    run_destructor(header);
    drop_what_it_owns(header);
    arc_object_retire(header);
    free_memory(header, NULL);
    return true;
}

static const arc_field no_fields = ARC_FIELDS_END;

/* What the destruction loop remembers of the trivial objects that it has just been through. */
typedef struct streak {
    uintptr_t descriptor; /* the last one's; 0 if there is none */
    const arc_field *fields;
    arc_chain freed; /* blocks of one page, not yet given back */
} streak;

static ARC_ALWAYS_INLINE bool continues(streak *run, const arc_header *header)
{
    uint64_t word = arc_word_peek(header);
    /* This object and the last existed at once, so an equal descriptor means an equal type. */
    if (ARC_LIKELY(header->descriptor == run->descriptor))
        return ARC_LIKELY(!(word & (ARC_WORD_WEAK | ARC_WORD_DESTROYED)));
    if (!arc_is_trivial(header, word) || ARC_UNLIKELY(!arc_self.record))
        return false;
    const arc_field *fields = arc_header_type(header)->fields;
    run->descriptor = header->descriptor;
    run->fields = fields ? fields : &no_fields;
    return true;
}

/* The destruction loop. `dead` stands in for the thread's list, so that it stays in registers. */
ARC_NOINLINE void arc_destroy_dead(void)
{
    arc_dead_list dead = arc_self.dead;
    streak run = {.fields = &no_fields};
    for (arc_header *header; (header = dead.first) != NULL;) {
        if (continues(&run, header) && spend(&arc_self.limit)) {
            arc_dead_pop(&dead);
            drop_fields(&dead, header, run.fields);
            arc_chain_add(&run.freed, header);
            continue;
        }
        arc_chain_free(run.freed);
        run = (streak){.fields = &no_fields};
        arc_self.dead = dead;
        if (!destroy_slowly())
            return;
        dead = arc_self.dead;
    }
    arc_chain_free(run.freed);
    arc_self.dead.first = NULL;
    arc_self.dead.length = 0;
}

/* A limited frame leaves the backlog to an arc_flush_all() that wants it; flush.c says why. */
static bool may_resume_backlog(void)
{
    if (arc_self.limit == 0 || arc_self.limit == ARC_BUILTINS_ONLY)
        return false;
    return arc_self.limit == SIZE_MAX ||
           atomic_load_explicit(&arc_flushes_waiting, memory_order_relaxed) == 0;
}

static size_t attention(void)
{
    return atomic_load_explicit(arc_self.attention, memory_order_relaxed);
}

bool arc_can_attend(size_t limit)
{
    if (arc_self.in_frame || limit == 0 || limit == ARC_BUILTINS_ONLY)
        return false;
    return attention() & ARC_ATTENTION_RECALL ||
           (attention() & ARC_ATTENTION_BACKLOG && limit == SIZE_MAX) ||
           (attention() & ARC_ATTENTION_HANDED && !arc_handoff_still_needed());
}

static ARC_NOINLINE bool attend(void)
{
    if (attention() & ARC_ATTENTION_BACKLOG && arc_backlog_is_empty(arc_own_backlog()))
        atomic_fetch_and_explicit(&arc_self.record->hazards.attention,
                                  ~(size_t)ARC_ATTENTION_BACKLOG, memory_order_relaxed);
    if (arc_self.limit == 0 || arc_self.limit == ARC_BUILTINS_ONLY)
        return false;
    if (attention() & ARC_ATTENTION_RECALL) {
        arc_drop_overdue(arc_self.record);
        return true;
    }
    if (!(attention() & ARC_ATTENTION_HANDED) || arc_handoff_still_needed())
        return false;
    arc_drop_handed_to_self();
    return true;
}

/* Adds to the dead list more of what the frame is to finish; false if there is no more. */
static inline bool find_more_work(void)
{
    if (arc_self.flushing && arc_self.record->batch.used > 0) {
        arc_drop_batched();
    } else if (arc_self.just_handed_off) {
        arc_drop_handed_off();
    } else if (!arc_backlog_is_empty(arc_own_backlog()) && may_resume_backlog()) {
        arc_backlog_take(arc_own_backlog());
    } else if (!(arc_thread_needs_attention() && attend())) {
        return arc_self.postponed[ARC_POSTPONED_SETTLE] &&
               arc_frame_make_postponed_call(ARC_POSTPONED_SETTLE);
    }
    return true;
}

static ARC_NOINLINE void finish_frame(void)
{
    do {
        if (arc_self.dead.first)
            arc_destroy_dead();
    } while (find_more_work());
    arc_frame_close();
}

void arc_frame_end(bool outermost)
{
    if (outermost)
        finish_frame();
}

void arc_destroy_in_frame(arc_header *header, size_t limit)
{
    bool outermost = arc_frame_begin(limit);
    arc_dead_add(header);
    arc_frame_end(outermost);
}

/*
 * The loop's first turn, for a trivial object with no frame open and no limit. Often nothing else
 * dies, and then this thread's own state need never show the frame: it runs no user's code.
 */
void arc_destroy_trivial_owner(arc_header *header)
{
    arc_frame_advance_serial(arc_self.record);
    /* Before its links go, by which another thread may learn of its end; object/type_cache.h. */
    arc_dead_write(header, 0);
    arc_dead_list dead = {0};
    drop_fields(&dead, header, arc_header_type(header)->fields);
    arc_chain_free(arc_chain_of(header));
    if (ARC_LIKELY(!dead.first) &&
        ARC_LIKELY(!(arc_self.just_handed_off | arc_self.has_postponed)) &&
        ARC_LIKELY(arc_backlog_is_empty(&arc_self.record->backlog))) {
        arc_frame_advance_serial(arc_self.record);
        return;
    }
    arc_self.in_frame = true;
    arc_self.limit = SIZE_MAX;
    arc_self.dead = dead;
    finish_frame();
}

/* Finishes the thread's batch and backlog, in a program that links no queues to flush them. */
static void finish_own_work(void)
{
    arc_frame_end(arc_frame_begin_flushing(SIZE_MAX));
}

static void exit_thread(void)
{
    arc_frame_abandon();
    finish_own_work();
    /* Destructors may promote more. */
    for (bool again = true; again && arc_has_hot_objects(arc_self.record);) {
        bool outermost = arc_frame_begin(SIZE_MAX);
        arc_self.flushing = true;
        again = arc_hot_withdraw(arc_dead_add);
        arc_frame_end(outermost);
    }
}

ARC_HANDLERS(
    ARC_LAYER_RELEASE, [ARC_THREAD_EXIT] = exit_thread, [ARC_BEFORE_LEAK_REPORT] = finish_own_work)
