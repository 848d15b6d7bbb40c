#include "debug/depot.h"

#include "heap/table.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef struct copy {
    size_t size;
    char bytes[];
} copy;

static arc_table depot;

static uint64_t hash_of(const char *bytes, size_t size)
{
    uint64_t hash = size;
    for (size_t done = 0; done < size; done += sizeof hash) {
        uint64_t word = 0;
        memcpy(&word, bytes + done, size - done < sizeof word ? size - done : sizeof word);
        hash = arc_address_key((const void *)(uintptr_t)(hash ^ word));
    }
    return hash;
}

static const copy *find(arc_shard *shard, uint64_t hash, const void *bytes, size_t size)
{
    for (const arc_entry *entry = NULL; (entry = arc_shard_find(shard, hash, entry));) {
        const copy *kept = (const copy *)entry->value;
        if (kept->size == size && memcmp(kept->bytes, bytes, size) == 0)
            return kept;
    }
    return NULL;
}

static const copy *add(uint64_t hash, const void *bytes, size_t size)
{
    copy *fresh = malloc(sizeof *fresh + size);
    if (!fresh)
        return NULL;
    fresh->size = size;
    memcpy(fresh->bytes, bytes, size);
    const copy *kept = NULL;
    arc_shard *shard = arc_table_lock_with_room(&depot, hash);
    if (shard) {
        kept = find(shard, hash, bytes, size); /* Another thread may have been quicker. */
        if (!kept) {
            arc_shard_insert(shard, hash, (uintptr_t)fresh);
            kept = fresh;
            fresh = NULL;
        }
        arc_shard_unlock(shard);
    }
    free(fresh);
    return kept;
}

const void *arc_depot_keep(const void *bytes, size_t size)
{
    int saved_errno = errno;
    uint64_t hash = hash_of(bytes, size);
    arc_shard *shard = arc_table_lock(&depot, hash);
    const copy *kept = find(shard, hash, bytes, size);
    arc_shard_unlock(shard);
    if (!kept)
        kept = add(hash, bytes, size);
    errno = saved_errno;
    return kept ? kept->bytes : NULL;
}
