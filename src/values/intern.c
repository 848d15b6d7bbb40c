/*
 * The intern table holds no references. A string's destructor removes its entry under the shard's
 * lock, so a lookup that holds the lock may read every string that it finds. One of them may have
 * lost its last reference and not yet reached that destructor: the lookup then fails to increment
 * its count, passes over it, and makes a new string. For a while the table has both, but only one
 * is alive, since a string is inserted only under the lock and after a search has found none.
 */
#include "debug/debug.h"
#include "heap/table.h"
#include "hot/tables.h"
#include "object/block.h"
#include "platform/fail.h"
#include "values/secret.h"
#include "values/siphash.h"
#include "values/string.h"

static arc_table strings; /* Values are complemented, so that a leak checker sees no pointer. */

static void forget(void *string)
{
    uint64_t hash = arc_extent_of(arc_header_of(string))->hash;
    arc_shard *shard = arc_table_lock(&strings, hash);
    arc_entry *entry = arc_shard_find(shard, hash, NULL);
    while (entry->value != ~(uintptr_t)string)
        entry = arc_shard_find(shard, hash, entry);
    arc_shard_remove_and_unlock(shard, entry);
}

static const arc_builtin_type interned_type = {
    .type = {.name = "string", .destroy = forget, .flags = ARC_TYPE_BUILTIN},
    .kind = ARC_KIND_STRING,
};

static char *retain_equal(arc_shard *shard, uint64_t hash, const char *bytes, size_t length)
{
    for (const arc_entry *entry = NULL; (entry = arc_shard_find(shard, hash, entry)) != NULL;) {
        char *string = (char *)~entry->value;
        arc_header *header = arc_header_of(string);
        if (arc_payload_size(header) != length + 1 || memcmp(string, bytes, length) != 0)
            continue;
        uint64_t word = arc_count_try_increment(header);
        if (ARC_UNLIKELY(word & ARC_WORD_AT_LIMIT))
            arc_hot_note_increment(string, word);
        if (word != 0)
            return string;
    }
    return NULL;
}

static char *add(uint64_t hash, const char *bytes, size_t length)
{
    char *fresh = arc_object_make(&interned_type.type, length + 1, ARC_TAG_SIZED);
    if (!fresh)
        return NULL;
    arc_header *header = arc_header_of(fresh);
    memcpy(fresh, bytes, length);
    arc_extent_of(header)->hash = hash;
    atomic_store_explicit(&header->word, ARC_WORD_ONE | ARC_WORD_INTERNED, memory_order_relaxed);

    char *string = NULL;
    arc_shard *shard = arc_table_lock_with_room(&strings, hash);
    if (shard) {
        string = retain_equal(shard, hash, bytes, length);
        if (!string) {
            string = fresh;
            arc_shard_insert(shard, hash, ~(uintptr_t)fresh);
        }
        arc_shard_unlock(shard);
    }
    if (string != fresh) {
        arc_object_retire(header);
        arc_block_free(header);
    }
    return string;
}

arc_value *arc_intern(const char *bytes, size_t length)
{
    ARC_ENTER();
    if (!bytes && length > 0)
        return arc_fail_null(EINVAL);
    if (length >= PTRDIFF_MAX)
        return arc_fail_null(ENOMEM);
    if (!bytes)
        bytes = "";
    arc_secret_choose();
    uint64_t hash = arc_siphash(arc_secret.siphash_key, bytes, length);
    arc_shard *shard = arc_table_lock(&strings, hash);
    char *string = retain_equal(shard, hash, bytes, length);
    arc_shard_unlock(shard);
    return (arc_value *)(string ? string : add(hash, bytes, length));
}
