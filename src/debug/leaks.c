#include "debug/leaks.h"

#include "debug/holdings.h"
#include "platform/report.h"

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_GROUPS = 50 /* of each role */
};

typedef struct group {
    const arc_survivor *example;
    size_t count;
    size_t bytes;
} group;

static int compare(uintptr_t first, uintptr_t second)
{
    return (first > second) - (first < second);
}

/* A root's whole stack is printed, and of other objects only the site. */
static int by_origin(const arc_history *a, const arc_history *b, bool whole_stack)
{
    int order = strcmp(a->name, b->name);
    if (order != 0 || !a->made || !b->made)
        return order != 0 ? order : compare((uintptr_t)a->made, (uintptr_t)b->made);
    for (size_t i = 0; order == 0 && i < (whole_stack ? ARC_TRACE_DEPTH : 1); i++)
        order = compare((uintptr_t)a->made->calls[i], (uintptr_t)b->made->calls[i]);
    return order;
}

static int by_description(const void *first, const void *second)
{
    const arc_survivor *a = ((const group *)first)->example;
    const arc_survivor *b = ((const group *)second)->example;
    int order = compare(a->role, b->role);
    if (order == 0)
        order = by_origin(&a->history, &b->history, a->role != ARC_ROLE_HELD);
    if (order == 0 && a->holder)
        order = by_origin(&a->holder->history, &b->holder->history, false);
    return order;
}

static int by_importance(const void *first, const void *second)
{
    const group *a = first;
    const group *b = second;
    int order = compare(a->example->role, b->example->role);
    if (order == 0)
        order = compare(b->bytes, a->bytes);
    return order != 0 ? order : by_description(a, b);
}

/* Merges groups that would read alike, and returns how many are left. */
static size_t merge(group *groups, size_t count)
{
    qsort(groups, count, sizeof *groups, by_description);
    size_t merged = 0;
    for (size_t i = 0; i < count; i++) {
        if (merged > 0 && by_description(&groups[merged - 1], &groups[i]) == 0) {
            groups[merged - 1].count += groups[i].count;
            groups[merged - 1].bytes += groups[i].bytes;
        } else {
            groups[merged++] = groups[i];
        }
    }
    qsort(groups, merged, sizeof *groups, by_importance);
    return merged;
}

/* Moves the groups to print to the front and returns their number. Counts the other objects. */
static size_t shorten(group *groups, size_t count, size_t *objects_left_out)
{
    size_t shown[ARC_ROLE_IMMORTAL] = {0};
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (shown[groups[i].example->role]++ < MOST_GROUPS)
            groups[kept++] = groups[i];
        else
            *objects_left_out += groups[i].count;
    }
    return kept;
}

static arc_label type_of(const arc_survivor *survivor)
{
    return arc_label_of(survivor->history.name, strlen(survivor->history.name));
}

static void print_group(arc_symbols *symbols, const group *leaks)
{
    static const char *const roles[] = {
        [ARC_ROLE_ROOT] = "root", [ARC_ROLE_CYCLE_ROOT] = "cycle", [ARC_ROLE_HELD] = "held"};
    const arc_survivor *leak = leaks->example;
    char lead[2 * sizeof(arc_label)];
    (void)snprintf(lead, sizeof lead, "  %s: %zu of type \"%s\", %zu bytes, allocated at",
                   roles[leak->role], leaks->count, type_of(leak).text, leaks->bytes);
    arc_trace_print(symbols, lead, leak->history.made, leak->role == ARC_ROLE_HELD ? 1 : SIZE_MAX);
    if (!leak->holder)
        return;
    (void)snprintf(lead, sizeof lead, "    held by type \"%s\", allocated at",
                   type_of(leak->holder).text);
    arc_trace_print(symbols, lead, leak->holder->history.made, 1);
}

static void print_leaks(group *groups, size_t count)
{
    arc_report("%zu leaked object%s still alive at exit:", count, count == 1 ? "" : "s");
    size_t left_out = 0;
    count = shorten(groups, merge(groups, count), &left_out);
    arc_symbols symbols = {0};
    for (size_t i = 0; i < count; i++) {
        const arc_survivor *leak = groups[i].example;
        arc_trace_announce(&symbols, leak->history.made);
        arc_trace_announce(&symbols, leak->holder ? leak->holder->history.made : NULL);
    }
    for (size_t i = 0; i < count; i++)
        print_group(&symbols, &groups[i]);
    if (left_out > 0)
        arc_report("  and %zu more in smaller groups", left_out);
    arc_symbols_free(&symbols);
}

static bool report(const arc_holdings *holdings)
{
    group *groups = calloc(holdings->count, sizeof *groups);
    if (!groups)
        return false;
    size_t count = 0;
    for (size_t i = 0; i < holdings->count; i++) {
        const arc_survivor *survivor = &holdings->survivors[i];
        if (survivor->role != ARC_ROLE_IMMORTAL)
            groups[count++] = (group){survivor, 1, survivor->history.size};
    }
    if (count > 0)
        print_leaks(groups, count);
    free(groups);
    return true;
}

void arc_leaks_report(void)
{
    int saved_errno = errno;
    int cancel_state;
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    arc_holdings holdings = {0};
    if (!arc_holdings_survey(&holdings) || (holdings.count > 0 && !report(&holdings)))
        arc_report("no memory to list the %zu objects still alive at exit", holdings.count);
    arc_holdings_free(&holdings);
    (void)pthread_setcancelstate(cancel_state, &cancel_state);
    errno = saved_errno;
}
