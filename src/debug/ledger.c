/* An entry stays until its address is used again, so the ledger grows with the heap's peak. */
#include "debug/ledger.h"

#include "heap/table.h"
#include "platform/fail.h"
#include "platform/report.h"

#include <stdlib.h>
#include <string.h>

static arc_table ledger;

static arc_history *find(arc_shard *shard, const void *object)
{
    const arc_entry *entry = arc_shard_find(shard, arc_address_key(object), NULL);
    return entry ? (arc_history *)entry->value : NULL;
}

static void copy_name(arc_history *history, const char *name)
{
    static const char ellipsis[] = "...";
    size_t length = strnlen(name, sizeof history->name);
    memcpy(history->name, name, length);
    if (length == sizeof history->name)
        memcpy(history->name + length - sizeof ellipsis, ellipsis, sizeof ellipsis);
}

bool arc_ledger_open(const void *object, const char *name, size_t size, const void *site)
{
    int saved_errno = errno;
    arc_history *fresh = malloc(sizeof *fresh);
    arc_shard *shard = fresh ? arc_table_lock_with_room(&ledger, arc_address_key(object)) : NULL;
    if (!shard) {
        free(fresh);
        return arc_fail(ENOMEM);
    }
    arc_history *history = find(shard, object);
    if (!history) {
        history = fresh;
        fresh = NULL;
        arc_shard_insert(shard, arc_address_key(object), (uintptr_t)history);
    }
    *history =
        (arc_history){.fate = ARC_FATE_ALIVE, .hidden = !name, .size = size, .made_at = site};
    copy_name(history, name ? name : "internal");
    arc_shard_unlock(shard);
    free(fresh);
    errno = saved_errno;
    return true;
}

void arc_ledger_update(const void *object, arc_fate fate, const void *site)
{
    arc_shard *shard = arc_table_lock(&ledger, arc_address_key(object));
    arc_history *history = find(shard, object);
    history->fate = fate;
    if (fate == ARC_FATE_DYING)
        history->released_at = site;
    arc_shard_unlock(shard);
}

arc_history arc_ledger_read(const void *pointer)
{
    arc_shard *shard = arc_table_lock(&ledger, arc_address_key(pointer));
    const arc_history *found = find(shard, pointer);
    arc_history history = found ? *found : (arc_history){.fate = ARC_FATE_UNKNOWN};
    arc_shard_unlock(shard);
    return history;
}

/* Copies up to `room` of the leaks, and returns how many there are. */
static size_t list_leaks(arc_history *leaks, size_t room)
{
    size_t count = 0;
    for (arc_shard *shard = ledger.shards; shard != ledger.shards + ARC_SHARDS; shard++) {
        arc_lock(arc_lock_of(shard));
        for (size_t i = 0; i < arc_shard_capacity(shard); i++) {
            const arc_history *history = (const arc_history *)arc_shard_entries(shard)[i].value;
            if (history && history->fate == ARC_FATE_ALIVE && !history->hidden && count++ < room)
                leaks[count - 1] = *history;
        }
        arc_shard_unlock(shard);
    }
    return count;
}

static int by_type_and_site(const void *first, const void *second)
{
    const arc_history *a = first;
    const arc_history *b = second;
    int order = strcmp(a->name, b->name);
    uintptr_t site = (uintptr_t)a->made_at;
    return order != 0 ? order : (site > (uintptr_t)b->made_at) - (site < (uintptr_t)b->made_at);
}

static void report_groups(arc_history *leaks, size_t count)
{
    qsort(leaks, count, sizeof *leaks, by_type_and_site);
    for (size_t start = 0, end = 0; start < count; start = end) {
        size_t bytes = 0;
        for (; end < count && by_type_and_site(&leaks[start], &leaks[end]) == 0; end++)
            bytes += leaks[end].size;
        arc_report("  %zu of type \"%s\", %zu bytes, allocated at %s", end - start,
                   arc_label_of(leaks[start].name, strlen(leaks[start].name)).text, bytes,
                   arc_label_of_site(leaks[start].made_at).text);
    }
}

void arc_ledger_report_leaks(void)
{
    size_t count = list_leaks(NULL, 0);
    if (count == 0)
        return;
    arc_report("%zu leaked object%s still alive at exit:", count, count == 1 ? "" : "s");
    arc_history *leaks = calloc(count, sizeof *leaks);
    if (!leaks) {
        arc_report("  no memory to list them");
        return;
    }
    size_t now = list_leaks(leaks, count); /* Other threads may still be running. */
    report_groups(leaks, now < count ? now : count);
    free(leaks);
}
