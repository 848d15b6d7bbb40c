/*
 * A backlog is a stack that is pushed in chains and taken only whole, so it has no ABA problem.
 * Only a record's owner pushes on its backlog. So if the owner finds anything there, it is exactly
 * what it has put there since it last found the stack empty, and it knows the end without a walk.
 */
#include "release/backlog.h"

#include "release/wakeup.h"
#include "thread/registry.h"

enum {
    WORTH_A_WAKEUP = 16 /* objects */
};

arc_backlog arc_common_backlog;

void arc_dead_append(arc_dead_list list)
{
    arc_dead_list *dead = &arc_self.dead;
    if (dead->first)
        arc_dead_relink(dead->last, list.first);
    else
        dead->first = list.first;
    dead->last = list.last;
    dead->length += list.length;
}

void arc_backlog_put(void)
{
    arc_backlog *backlog = arc_own_backlog();
    arc_dead_list dead = arc_self.dead;
    arc_self.dead = (arc_dead_list){0};
    atomic_fetch_add_explicit(&backlog->length, dead.length, memory_order_relaxed);
    arc_header *below = atomic_load_explicit(&backlog->first, memory_order_relaxed);
    do {
        arc_dead_relink(dead.last, below);
        /* Release: pairs with arc_backlog_take(), whose thread will run the destructors. */
    } while (!atomic_compare_exchange_weak_explicit(&backlog->first, &below, dead.first,
                                                    memory_order_release, memory_order_relaxed));
    if (!below)
        arc_self.backlog = (arc_dead_list){.last = dead.last};
    arc_self.backlog.first = dead.first;
    arc_self.backlog.length += dead.length;
    if (arc_self.backlog.length >= WORTH_A_WAKEUP)
        arc_reclaimer_nudge();
    arc_record *record = arc_self.record;
    if (!record || arc_self.leaves_work)
        return;
    if (!(atomic_load_explicit(arc_self.attention, memory_order_relaxed) & ARC_ATTENTION_BACKLOG))
        atomic_fetch_or_explicit(&record->hazards.attention, ARC_ATTENTION_BACKLOG,
                                 memory_order_relaxed);
    if (!below)
        arc_registry_note_waiting(record);
}

static arc_dead_list measure(arc_header *first)
{
    arc_dead_list list = {.first = first};
    for (arc_header *header = first; header; header = arc_dead_next(header)) {
        list.last = header;
        list.length += !(arc_word_peek(header) & ARC_WORD_DESTROYED);
    }
    return list;
}

void arc_backlog_take(arc_backlog *backlog)
{
    if (arc_backlog_is_empty(backlog))
        return;
    /*
     * Acquire: pairs with arc_backlog_put(). Release: pairs with the fence in arc_flush_all(),
     * which on finding the backlog gone must also find this thread's frame open.
     */
    arc_header *first = atomic_exchange_explicit(&backlog->first, NULL, memory_order_acq_rel);
    if (!first)
        return;
    /* It may hold a destroyed parent, whose children must not wait in a batch. */
    arc_batch_suspend();
    bool own = arc_self.record && backlog == &arc_self.record->backlog;
    /* An exiting thread may have lost its note of the end with its thread-local storage. */
    arc_dead_list taken = own && arc_self.backlog.last ? arc_self.backlog : measure(first);
    atomic_fetch_sub_explicit(&backlog->length, taken.length, memory_order_relaxed);
    arc_dead_append(taken);
}

void arc_backlog_recount(arc_backlog *backlog)
{
    arc_header *first = atomic_load_explicit(&backlog->first, memory_order_relaxed);
    atomic_store_explicit(&backlog->length, measure(first).length, memory_order_relaxed);
}
