/*
 * ThreadSanitizer is told of the same edges that the atomics make, at the same addresses: a cell's
 * for a store and a load, an object's count word for each letting go and its destruction. So a race
 * between two threads that merely share an object is still a race to it.
 */
#include "debug/inspect.h"

#include "debug/ledger.h"
#include "debug/report.h"
#include "heap/allocator.h"
#include "heap/table.h"
#include "object/links.h"
#include "platform/lock.h"
#include "platform/os.h"
#include "platform/tools.h"
#include "queue/batch.h"
#include "queue/settle.h"
#include "thread/inspect.h"

#include <arc/cycles.h>
#include <errno.h>
#include <stdlib.h>

/* Set once, at process start. */
static struct {
    bool check;
    bool leaks;
    bool tools;
    bool valgrind;
} modes;

/*
 * Objects that wait to be destroyed are linked by their headers, which lie outside the blocks that
 * Valgrind is told of. This table points into those blocks, so that it does not call them lost.
 */
static arc_table dying;

static void list_as_dying(const void *object)
{
    int saved_errno = errno;
    arc_shard *shard = arc_table_lock_with_room(&dying, arc_address_key(object));
    if (shard) {
        arc_shard_insert(shard, arc_address_key(object), (uintptr_t)object);
        arc_shard_unlock(shard);
    }
    errno = saved_errno;
}

static void unlist_as_dying(const void *object)
{
    arc_shard *shard = arc_table_lock(&dying, arc_address_key(object));
    arc_entry *entry = arc_shard_find(shard, arc_address_key(object), NULL);
    if (entry)
        arc_shard_remove_and_unlock(shard, entry);
    else
        arc_shard_unlock(shard);
}

/* Another thread may have settled this one's queue. Runs before a leak checker's own handler. */
static void prepare_for_leak_check(void)
{
    if (arc_self.record)
        arc_ring_forget_taken(&arc_self.record->ring);
}

static bool keeps_ledger(void)
{
    return modes.check || modes.leaks;
}

static bool is_word(const char *text, size_t length, const char *word)
{
    return length == strlen(word) && memcmp(text, word, length) == 0;
}

void arc_inspection_start(void)
{
    static const char separators[] = ", ";
    const char *text = arc_os_setting("ARC_DEBUG");
    for (size_t length; text && *(text += strspn(text, separators)); text += length) {
        length = strcspn(text, separators);
        if (is_word(text, length, "check"))
            modes.check = true;
        else if (is_word(text, length, "leaks"))
            modes.leaks = true;
        else
            arc_report("ARC_DEBUG: unknown word \"%s\"; the valid ones are check and leaks",
                       arc_label_of(text, length).text);
    }
    modes.tools = arc_tools_watch_memory();
    modes.valgrind = arc_tools_include_valgrind();
    if (modes.tools)
        (void)atexit(prepare_for_leak_check);
    if (modes.tools || keeps_ledger())
        arc_allocator_forgo_pages();
}

/* Whether anything is inspecting. If not, this thread never asks again. */
static bool confirm_inspection(void)
{
    arc_process_start();
    if (modes.tools || keeps_ledger())
        return true;
    arc_thread_divert(ARC_DETOUR_INSPECT, false);
    return false;
}

static _Noreturn void reject(const void *pointer, const arc_history *history, const char *fault)
{
    const char *call = arc_self.call ? arc_self.call : "settling";
    if (history->fate == ARC_FATE_UNKNOWN) {
        arc_report("%s: %p is not an object, or not the start of one", call, pointer);
    } else {
        arc_report("%s: %p of type \"%s\" %s", call, pointer,
                   arc_label_of(history->name, strlen(history->name)).text, fault);
        arc_report("  allocated at %s", arc_label_of_site(history->made_at).text);
        if (history->fate != ARC_FATE_ALIVE)
            arc_report("  freed at %s", arc_label_of_site(history->released_at).text);
    }
    arc_report("  called from %s", arc_label_of_site(arc_self.site).text);
    abort();
}

/* The count is read first, so everything that is found waiting afterwards is part of it. */
static bool is_already_released(const void *object)
{
    /* Acquire: pairs with a taker's decrement, so the entry that it applied is seen to be gone. */
    size_t count =
        arc_word_count(atomic_load_explicit(&arc_header_of(object)->word, memory_order_acquire));
    arc_record *record = arc_self.record;
    return record &&
           count <= arc_batch_count(&record->batch, object) + arc_ring_count(&record->ring, object);
}

static void check(const void *pointer, arc_use use)
{
    uint32_t low_half = (uint32_t)(uintptr_t)pointer;
    if (!pointer || low_half == ARC_UNBOXED_INTEGER || low_half == ARC_UNBOXED_BOOL)
        return;
    arc_history history = arc_ledger_read(pointer);
    if (history.fate == ARC_FATE_UNKNOWN || history.fate == ARC_FATE_FREED)
        reject(pointer, &history, "is already destroyed: it was released too often");
    if (history.fate == ARC_FATE_DYING && use != ARC_USE_LOOK)
        reject(pointer, &history, "is being destroyed: its last reference is gone");
    if (use == ARC_USE_CONSUME && is_already_released(pointer))
        reject(pointer, &history, "is released too often: its last release is already queued");
}

void arc_on_call(const char *call, const void *site, const void *object, arc_use use)
{
    if (!confirm_inspection() || arc_self.calling_itself)
        return;
    arc_note_call(call, site);
    if (modes.check)
        check(object, use);
}

bool arc_on_made(const arc_header *header)
{
    if (!confirm_inspection())
        return true;
    if (keeps_ledger() && !arc_ledger_open(header, arc_self.site))
        return false;
    size_t size = arc_payload_size(header);
    arc_tools_object_made(arc_object_of(header), size > 0 ? size : 1);
    return true;
}

void arc_on_letting_go(const void *object)
{
    if (!confirm_inspection())
        return;
    /* A reference that a slot or a field holds can be the victim of another's extra release. */
    if (modes.check)
        check(object, ARC_USE_KEEP);
    arc_tsan_release(&arc_header_of(object)->word);
}

void arc_on_dead(const arc_header *header)
{
    if (!confirm_inspection())
        return;
    arc_tsan_release(&header->word);
    if (modes.valgrind)
        list_as_dying(arc_object_of(header));
    if (keeps_ledger())
        arc_ledger_update(arc_object_of(header), ARC_FATE_DYING, arc_self.site);
}

void arc_on_destroy(const arc_header *header, void (*destructor)(void *))
{
    const char *call = arc_self.call;
    const void *site = arc_self.site;
    arc_tsan_acquire(&header->word);
    if (destructor)
        destructor(arc_object_of(header));
    arc_self.call = call;
    arc_self.site = site;
    if (!confirm_inspection())
        return;
    arc_link_run run;
    for (size_t cursor = 0; arc_next_links(header, &cursor, &run);) {
        for (size_t i = 0; i < run.count; i++) {
            if (arc_is_counted(arc_link_target(&run, i)))
                arc_on_letting_go(arc_link_target(&run, i));
        }
    }
}

void arc_on_retired(const arc_header *header)
{
    if (!confirm_inspection())
        return;
    arc_tools_object_freed(arc_object_of(header));
    if (modes.valgrind)
        unlist_as_dying(arc_object_of(header));
    if (keeps_ledger())
        arc_ledger_update(arc_object_of(header), ARC_FATE_FREED, NULL);
}

/* Keeps freed memory from reuse for a while, so that a stale pointer does not find a new object. */
static arc_block swap_with_quarantined(arc_block block)
{
    enum {
        QUARANTINED = 1 << 16,
        LARGEST = 4096,
        LARGE_QUARANTINED = 8
    };
    static arc_block blocks[QUARANTINED + LARGE_QUARANTINED];
    static size_t small_turn;
    static size_t large_turn;
    arc_lock(arc_lock_of(blocks));
    size_t place = block.size <= LARGEST ? small_turn++ % QUARANTINED
                                         : QUARANTINED + large_turn++ % LARGE_QUARANTINED;
    arc_block oldest = blocks[place];
    blocks[place] = block;
    arc_unlock(arc_lock_of(blocks));
    return oldest;
}

void arc_on_free(void *start, size_t size, size_t align)
{
    arc_block block = {start, size, align};
    /* The tools have quarantines of their own, and a user's allocator may be counting. */
    if (confirm_inspection() && modes.check && !modes.tools && !arc_allocator_is_custom())
        block = swap_with_quarantined(block);
    if (block.start)
        arc_deallocate(block.start, block.size, block.align);
}

/* After the program's own exit handlers, which may release things. */
__attribute__((destructor(101))) static void report_leaks(void)
{
    if (!arc_process_started() || !modes.leaks)
        return;
    (void)arc_collect_cycles();
    arc_ledger_report_leaks();
}
