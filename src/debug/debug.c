/*
 * ThreadSanitizer is told of the same edges that the atomics make, at the same addresses: a cell's
 * for a store and a load, an object's count word for each letting go and its destruction. So a race
 * between two threads that merely share an object is still a race to it.
 */
#include "debug/debug.h"

#include "count/dead.h"
#include "debug/leaks.h"
#include "debug/ledger.h"
#include "heap/allocator.h"
#include "heap/table.h"
#include "platform/report.h"
#include "platform/settings.h"
#include "thread/batch.h"
#include "thread/handlers.h"
#include "thread/ring.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct allocation {
    void *start;
    size_t size;
    size_t align;
} allocation;

/*
 * This table points at objects that a leak checker would otherwise call lost: immortal ones, and
 * those that wait to be destroyed. The latter are linked by their headers, which lie outside the
 * blocks that Valgrind is told of.
 */
static arc_table reachable;

static void list_as_reachable(const void *object)
{
    int saved_errno = errno;
    arc_shard *shard = arc_table_lock_with_room(&reachable, arc_address_key(object));
    if (shard) {
        arc_shard_insert(shard, arc_address_key(object), (uintptr_t)object);
        arc_shard_unlock(shard);
    }
    errno = saved_errno;
}

static void unlist_as_reachable(const void *object)
{
    arc_shard *shard = arc_table_lock(&reachable, arc_address_key(object));
    arc_entry *entry = arc_shard_find(shard, arc_address_key(object), NULL);
    if (entry)
        arc_shard_remove_and_unlock(shard, entry);
    else
        arc_shard_unlock(shard);
}

static bool keeps_ledger(void)
{
    return arc_settings.check || arc_settings.leaks;
}

/* Whether anything is debugging. If not, this thread never asks again. */
static bool confirm_debugging(void)
{
    arc_process_start();
    arc_thread_set_modes(arc_settings_debug(), arc_self.batch);
    return arc_self.debugging;
}

static _Noreturn void reject(const void *pointer, const arc_history *history, const char *fault)
{
    const char *call = arc_self.call ? arc_self.call : "settling";
    int cancel_state;
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    arc_trace called = arc_trace_from(arc_self.site);
    arc_symbols symbols = {0};
    arc_trace_announce(&symbols, history->made);
    arc_trace_announce(&symbols, history->released);
    arc_trace_announce(&symbols, &called);
    if (history->fate == ARC_FATE_UNKNOWN) {
        arc_report("%s: %p is not an object, or not the start of one", call, pointer);
    } else {
        const char *name = history->name ? history->name : "internal";
        arc_report("%s: %p of type \"%s\" %s", call, pointer, arc_label_of(name, strlen(name)).text,
                   fault);
        arc_trace_print(&symbols, "  allocated at", history->made, SIZE_MAX);
        if (history->released)
            arc_trace_print(&symbols, "  freed at", history->released, SIZE_MAX);
    }
    arc_trace_print(&symbols, "  called from", &called, SIZE_MAX);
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
    if (history.fate == ARC_FATE_DYING && use != ARC_USE_READ)
        reject(pointer, &history, "is being destroyed: its last reference is gone");
    if (history.fate == ARC_FATE_DESTROYING) {
        if (use == ARC_USE_CONSUME &&
            arc_dead_references(arc_word_peek(arc_header_of(pointer))) == 0)
            reject(pointer, &history, "is being destroyed: its last reference is gone");
    } else if (use == ARC_USE_CONSUME && is_already_released(pointer)) {
        reject(pointer, &history, "is released too often: its last release is already queued");
    }
}

void arc_debug_unbalanced(const void *object, const char *name, int references)
{
    const char *fault = references > 0 ? "has a reference that outlives its destructor"
                                       : "was released too often during its destruction";
    if (keeps_ledger()) {
        arc_history history = arc_ledger_read(object);
        reject(object, &history, fault);
    }
    if (name)
        arc_report("%p of type \"%s\" %s", object, arc_label_of(name, strlen(name)).text, fault);
    else
        arc_report("%p %s; ARC_DEBUG=check names its type", object, fault);
    abort();
}

void arc_debug_check(const void *object, arc_use use)
{
    if (confirm_debugging() && arc_settings.check)
        check(object, use);
}

bool arc_debug_made(const void *object, const char *name, size_t size,
                    arc_contents_lister *list_contents)
{
    if (!confirm_debugging())
        return true;
    if (keeps_ledger() && !arc_ledger_open(object, name, size, list_contents, arc_self.site))
        return false;
    arc_tools_object_made(object, size > 0 ? size : 1);
    return true;
}

void arc_debug_let_go(const void *object)
{
    if (!confirm_debugging())
        return;
    /* A reference that a slot or a field holds can be the victim of another's extra release. */
    if (arc_settings.check)
        check(object, ARC_USE_RETAIN);
    arc_tsan_release(&arc_header_of(object)->word);
}

void arc_debug_immortal(const void *object)
{
    if (!confirm_debugging())
        return;
    if (arc_settings.tools)
        list_as_reachable(object);
    if (keeps_ledger())
        arc_ledger_update(object, ARC_FATE_IMMORTAL, NULL);
}

void arc_debug_dead(const arc_header *header)
{
    if (!confirm_debugging() || arc_word_peek(header) & ARC_WORD_DESTROYED)
        return;
    arc_tsan_release(&header->word);
    /* The collector holds a lock, and destroys its garbage as soon as it has let go of that. */
    bool may_allocate = arc_mutex_self.held == 0;
    if (arc_settings.valgrind && may_allocate)
        list_as_reachable(arc_object_of(header));
    /* A stack takes time, and a leak report has no use for this one. */
    if (keeps_ledger())
        arc_ledger_update(arc_object_of(header), ARC_FATE_DYING,
                          arc_settings.check && may_allocate ? arc_self.site : NULL);
}

void arc_debug_destroy(const arc_header *header, void (*destructor)(void *))
{
    const char *call = arc_self.call;
    const void *site = arc_self.site;
    arc_tsan_acquire(&header->word);
    if (arc_settings.check && !arc_ledger_read(arc_object_of(header)).released)
        arc_ledger_update(arc_object_of(header), ARC_FATE_DYING, site);
    if (destructor && keeps_ledger())
        arc_ledger_update(arc_object_of(header), ARC_FATE_DESTROYING, NULL);
    if (destructor)
        destructor(arc_object_of(header));
    arc_self.call = call;
    arc_self.site = site;
}

/* Keeps freed memory from reuse for a while, so that a stale pointer does not find a new object. */
static allocation swap_with_quarantined(allocation block)
{
    enum {
        QUARANTINED = 1 << 16,
        LARGEST = 4096,
        LARGE_QUARANTINED = 8
    };
    static allocation blocks[QUARANTINED + LARGE_QUARANTINED];
    static size_t small_turn;
    static size_t large_turn;
    arc_lock(arc_lock_of(blocks));
    size_t place = block.size <= LARGEST ? small_turn++ % QUARANTINED
                                         : QUARANTINED + large_turn++ % LARGE_QUARANTINED;
    allocation oldest = blocks[place];
    blocks[place] = block;
    arc_unlock(arc_lock_of(blocks));
    return oldest;
}

void arc_debug_free(const void *object, void *start, size_t size, size_t align)
{
    allocation block = {start, size, align};
    (void)confirm_debugging();
    arc_tsan_acquire(&arc_header_of(object)->word);
    arc_tools_object_freed(object);
    if (arc_settings.valgrind)
        unlist_as_reachable(object);
    if (keeps_ledger())
        arc_ledger_update(object, ARC_FATE_FREED, NULL);
    /* The tools have quarantines of their own, and a user's allocator may be counting. */
    if (arc_settings.check && !arc_settings.tools && !arc_allocator_is_custom())
        block = swap_with_quarantined(block);
    if (block.start)
        arc_deallocate(block.start, block.size, block.align);
}

/* After the program's own exit handlers, which may release things. */
__attribute__((destructor(101))) static void report_leaks(void)
{
    if (!arc_process_started() || !arc_settings.leaks)
        return;
    arc_handlers_run(ARC_BEFORE_LEAK_REPORT);
    arc_leaks_report();
}
