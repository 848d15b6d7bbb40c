/*
 * Other threads may still be running, so the objects are read with every lock held, as in a fork.
 * An object's death is written in the ledger before anything is taken apart, so those that are
 * alive there stay whole. References are only copied, and then matched by address.
 */
#include "debug/holdings.h"

#include "count/count.h"
#include "platform/lock.h"

#include <stdlib.h>

#define NOWHERE UINTPTR_MAX

void arc_holdings_note(arc_holdings *holdings, const void *target)
{
    if (arc_is_counted(target) && holdings->link_count++ < holdings->link_room)
        holdings->links[holdings->link_count - 1] = (uintptr_t)target;
}

static void read_fields(arc_holdings *holdings, const arc_history *history)
{
    const char *object = arc_history_object(history);
    for (const arc_field *field = history->fields; field && field->kind != ARC_FIELD_END; field++) {
        const _Atomic(void *) *words = (const void *)(object + field->offset);
        size_t count = field->kind == ARC_FIELD_SLOT_TAIL
                           ? (history->size - field->offset) / sizeof *words
                           : field->count;
        for (size_t i = 0; field->kind != ARC_FIELD_WEAK && i < count; i++)
            arc_holdings_note(holdings, atomic_load_explicit(&words[i], memory_order_relaxed));
    }
}

static void read_object(void *context, const arc_history *history)
{
    arc_holdings *holdings = context;
    const void *object = arc_history_object(history);
    size_t first_link = holdings->link_count;
    read_fields(holdings, history);
    if (history->list_contents)
        history->list_contents(holdings, object);
    if (holdings->count++ < holdings->room)
        holdings->survivors[holdings->count - 1] = (arc_survivor){
            .history = *history,
            .role = ARC_ROLE_UNDECIDED,
            .unexplained = arc_word_count(arc_word_peek(arc_header_of(object))),
            .first_link = first_link,
            .end_link = holdings->link_count,
        };
}

/* Nothing may be allocated under the locks, so a pass that does not fit only counts. */
static bool read_objects(arc_holdings *holdings)
{
    for (;;) {
        holdings->count = holdings->link_count = 0;
        arc_lock_all();
        arc_ledger_each_alive(read_object, holdings);
        arc_unlock_all();
        if (holdings->count <= holdings->room && holdings->link_count <= holdings->link_room)
            return true;
        arc_holdings_free(holdings);
        holdings->room = 2 * holdings->count + 1;
        holdings->link_room = 2 * holdings->link_count + 1;
        holdings->survivors = calloc(holdings->room, sizeof *holdings->survivors);
        holdings->links = calloc(holdings->link_room, sizeof *holdings->links);
        if (!holdings->survivors || !holdings->links)
            return false;
    }
}

static int compare_with_address(const void *address, const void *survivor)
{
    uintptr_t other = (uintptr_t)arc_history_object(&((const arc_survivor *)survivor)->history);
    return ((uintptr_t)address > other) - ((uintptr_t)address < other);
}

static int by_address(const void *first, const void *second)
{
    return compare_with_address(arc_history_object(&((const arc_survivor *)first)->history),
                                second);
}

static void match_links(arc_holdings *holdings)
{
    arc_survivor *all = holdings->survivors;
    qsort(all, holdings->count, sizeof *all, by_address);
    for (const arc_survivor *holder = all; holder != all + holdings->count; holder++) {
        for (size_t i = holder->first_link; i < holder->end_link; i++) {
            arc_survivor *target = bsearch((const void *)holdings->links[i], all, holdings->count,
                                           sizeof *all, compare_with_address);
            holdings->links[i] = target ? (uintptr_t)(target - all) : NOWHERE;
            if (target) {
                target->holder = holder;
                target->unexplained -= target->unexplained > 0;
            }
        }
    }
}

/* Gives a role to `start` and to all that it reaches and that has none. False if it had one. */
static bool spread(const arc_holdings *holdings, size_t *queue, size_t start, arc_role role)
{
    arc_survivor *all = holdings->survivors;
    if (all[start].role != ARC_ROLE_UNDECIDED)
        return false;
    all[start].role = role;
    queue[0] = start;
    for (size_t done = 0, queued = 1; done < queued; done++) {
        const arc_survivor *holder = &all[queue[done]];
        for (size_t i = holder->first_link; i < holder->end_link; i++) {
            uintptr_t target = holdings->links[i];
            if (target != NOWHERE && all[target].role == ARC_ROLE_UNDECIDED) {
                all[target].role = role;
                all[target].holder = holder;
                queue[queued++] = target;
            }
        }
    }
    return true;
}

/*
 * A first round starts from each object that no earlier start has reached. Only a later start can
 * then reach an earlier one. So going through the starts backwards, each that is still unreached is
 * held by nothing but its own cycle. Objects with an unexplained reference start first, so that a
 * cycle is blamed on the member that keeps it alive.
 */
static void find_roots(const arc_holdings *holdings, size_t *queue, size_t *starts)
{
    arc_survivor *all = holdings->survivors;
    size_t start_count = 0;
    for (size_t round = 0; round < 2; round++) {
        for (size_t i = 0; i < holdings->count; i++) {
            if ((round == 1 || all[i].unexplained > 0) && spread(holdings, queue, i, ARC_ROLE_HELD))
                starts[start_count++] = i;
        }
    }
    for (size_t i = 0; i < holdings->count; i++) {
        if (all[i].role == ARC_ROLE_HELD)
            all[i].role = ARC_ROLE_UNDECIDED;
    }
    while (start_count > 0) {
        size_t start = starts[--start_count];
        if (spread(holdings, queue, start, ARC_ROLE_HELD))
            all[start].role = all[start].holder ? ARC_ROLE_CYCLE_ROOT : ARC_ROLE_ROOT;
    }
}

bool arc_holdings_survey(arc_holdings *holdings)
{
    if (!read_objects(holdings))
        return false;
    if (holdings->count == 0)
        return true;
    size_t *scratch = calloc(2 * holdings->count, sizeof *scratch);
    if (!scratch)
        return false;
    match_links(holdings);
    for (size_t i = 0; i < holdings->count; i++) {
        if (holdings->survivors[i].history.fate == ARC_FATE_IMMORTAL)
            (void)spread(holdings, scratch, i, ARC_ROLE_IMMORTAL);
    }
    find_roots(holdings, scratch, scratch + holdings->count);
    free(scratch);
    return true;
}

void arc_holdings_free(arc_holdings *holdings)
{
    free(holdings->survivors);
    free(holdings->links);
}
