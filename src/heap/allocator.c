#include "heap/allocator.h"

#include "platform/fail.h"
#include "platform/lock.h"
#include "platform/report.h"
#include "platform/settings.h"
#include "thread/thread.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    ADDRESS_BITS = 48,
    LARGE_BLOCK = 1024,
    HUGE_BLOCK = 128 << 10 /* from here on, malloc tends to map fresh pages */
};

/* These change only under ARC_LOCK_SETUP, and not once `final` is set. */
static arc_allocator custom;
static atomic_bool final;

bool arc_allocator_replace(const arc_allocator *allocator)
{
    arc_lock(ARC_LOCK_SETUP);
    bool in_time = !atomic_load_explicit(&final, memory_order_relaxed);
    if (in_time)
        custom = *allocator;
    arc_unlock(ARC_LOCK_SETUP);
    return in_time;
}

bool arc_allocator_uses_pages(void)
{
    /* Acquire: pairs with the release below, so the choice is visible. */
    if (!atomic_load_explicit(&final, memory_order_acquire)) {
        arc_lock(ARC_LOCK_SETUP);
        /* Release: pairs with the acquire above. */
        atomic_store_explicit(&final, true, memory_order_release);
        arc_unlock(ARC_LOCK_SETUP);
    }
    return !arc_settings_debug() && !custom.allocate;
}

/* There is no aligned calloc, so these are cut from a larger block. Tools must see true bounds. */
static bool is_aligned_by_hand(size_t size, size_t align)
{
    return !custom.allocate && align > _Alignof(max_align_t) && size >= HUGE_BLOCK &&
           !arc_settings.tools;
}

static void *allocate_aligned_by_hand(size_t size, size_t align, bool zeroed)
{
    char *start = zeroed ? calloc(1, size + align) : malloc(size + align);
    if (!start)
        return NULL;
    void **block = (void **)(start + align - (uintptr_t)start % align);
    block[-1] = start;
    return block;
}

/* Flags share a word with the low bits of an address, and a count with the high; count/dead.h. */
static void check_custom_block(const void *block, size_t size, size_t align)
{
    uintptr_t untagged = (uintptr_t)block & UINTPTR_MAX >> ARC_ADDRESS_TAG_BITS;
    if ((uintptr_t)block & (align - 1))
        arc_report("the allocator given to arc_set_allocator returned %p, which is not aligned to "
                   "the %zu bytes asked for",
                   block, align);
    else if ((untagged | (untagged + size - 1)) >> ADDRESS_BITS)
        arc_report("the allocator given to arc_set_allocator returned %zu bytes at %p, whose "
                   "addresses do not fit in %d bits",
                   size, block, ADDRESS_BITS);
    else
        return;
    abort();
}

/* A user's allocator may reach a cancellation point, which no call of ours may be. */
static void *allocate_custom(size_t size, size_t align)
{
    int cancel_state;
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    void *block = custom.allocate(custom.context, size, align);
    (void)pthread_setcancelstate(cancel_state, &cancel_state);
    if (block)
        check_custom_block(block, size, align);
    return block;
}

static void deallocate_custom(void *block, size_t size, size_t align)
{
    int cancel_state;
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    custom.deallocate(custom.context, block, size, align);
    (void)pthread_setcancelstate(cancel_state, &cancel_state);
}

static void *allocate(size_t size, size_t align, bool zeroed)
{
    /* calloc leaves fresh pages from the kernel untouched. */
    if (!custom.allocate && align <= _Alignof(max_align_t))
        return zeroed ? calloc(1, size) : malloc(size);
    if (is_aligned_by_hand(size, align))
        return allocate_aligned_by_hand(size, align, zeroed);
    void *block = NULL;
    if (custom.allocate)
        block = allocate_custom(size, align);
    else if (posix_memalign(&block, align, size) != 0)
        return NULL;
    return block && zeroed ? memset(block, 0, size) : block;
}

static void *allocate_or_fail(size_t size, size_t align, bool zeroed)
{
    int saved_errno = errno;
    void *block = allocate(size, align, zeroed);
    /* A small dead cycle can own a large block, so that has to hasten the next collection. */
    if (block && size >= LARGE_BLOCK && arc_self.record)
        arc_self.record->unreported_debt += size / ARC_CACHE_LINE;
    errno = block ? saved_errno : ENOMEM;
    return block;
}

void *arc_allocate(size_t size, size_t align)
{
    return allocate_or_fail(size, align, false);
}

void *arc_allocate_zeroed(size_t size, size_t align)
{
    return allocate_or_fail(size, align, true);
}

void arc_deallocate(void *block, size_t size, size_t align)
{
    int saved_errno = errno;
    if (custom.allocate)
        deallocate_custom(block, size, align);
    else
        free(is_aligned_by_hand(size, align) ? ((void **)block)[-1] : block);
    errno = saved_errno;
}

bool arc_allocator_is_custom(void)
{
    return custom.allocate != NULL;
}
