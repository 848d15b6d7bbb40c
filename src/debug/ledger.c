/* An entry stays until its address is used again, so the ledger grows with the heap's peak. */
#include "debug/ledger.h"

#include "count/header.h"
#include "debug/depot.h"
#include "heap/table.h"
#include "platform/fail.h"

#include <stdlib.h>
#include <string.h>

static arc_table ledger;

static arc_history *find(arc_shard *shard, const void *object)
{
    const arc_entry *entry = arc_shard_find(shard, arc_address_key(object), NULL);
    return entry ? (arc_history *)entry->value : NULL;
}

static const char *keep_name(const char *name)
{
    static const char ellipsis[] = "...";
    char cut[96];
    size_t length = strnlen(name, sizeof cut);
    if (length < sizeof cut)
        return arc_depot_keep(name, length + 1);
    memcpy(cut, name, sizeof cut);
    memcpy(cut + sizeof cut - sizeof ellipsis, ellipsis, sizeof ellipsis);
    return arc_depot_keep(cut, sizeof cut);
}

static const arc_field *keep_fields(const arc_field *fields)
{
    size_t count = 1;
    while (fields[count - 1].kind != ARC_FIELD_END)
        count++;
    /* Copies are compared as bytes, and the original's padding may never have been written. */
    int saved_errno = errno;
    arc_field *clean = calloc(count, sizeof *clean);
    for (size_t i = 0; clean && i + 1 < count; i++) {
        clean[i].kind = fields[i].kind;
        clean[i].offset = fields[i].offset;
        clean[i].count = fields[i].count;
    }
    const arc_field *kept = clean ? arc_depot_keep(clean, count * sizeof *clean) : NULL;
    free(clean);
    errno = saved_errno;
    return kept;
}

static const arc_trace *keep_trace(const void *site)
{
    arc_trace trace = arc_trace_unless_frequent(site);
    return arc_depot_keep(&trace, sizeof trace);
}

bool arc_ledger_open(const void *object, const char *name, size_t size,
                     arc_contents_lister *list_contents, const void *site)
{
    const arc_type *type = arc_header_type(arc_header_of(object));
    arc_history opened = {
        .fate = ARC_FATE_ALIVE,
        .list_contents = list_contents,
        .inverted_address = ~(uintptr_t)object,
        .size = size,
        .name = name ? keep_name(name) : NULL,
        .fields = type->fields ? keep_fields(type->fields) : NULL,
        .made = name ? keep_trace(site) : NULL,
    };
    if ((name && !opened.name) || (type->fields && !opened.fields))
        return arc_fail(ENOMEM);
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
    *history = opened;
    arc_shard_unlock(shard);
    free(fresh);
    errno = saved_errno;
    return true;
}

void arc_ledger_update(const void *object, arc_fate fate, const void *site)
{
    const arc_trace *released = site ? keep_trace(site) : NULL;
    arc_shard *shard = arc_table_lock(&ledger, arc_address_key(object));
    arc_history *history = find(shard, object);
    history->fate = fate;
    if (released)
        history->released = released;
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

void arc_ledger_each_alive(void (*visit)(void *context, const arc_history *history), void *context)
{
    for (arc_shard *shard = ledger.shards; shard != ledger.shards + ARC_SHARDS; shard++) {
        for (size_t i = 0; i < arc_shard_capacity(shard); i++) {
            const arc_history *history = (const arc_history *)arc_shard_entries(shard)[i].value;
            if (history && history->name &&
                (history->fate == ARC_FATE_ALIVE || history->fate == ARC_FATE_IMMORTAL))
                visit(context, history);
        }
    }
}
