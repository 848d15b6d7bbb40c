/* Debugging tools that may be running in the process, found at run time. */
#ifndef ARC_PLATFORM_TOOLS_H
#define ARC_PLATFORM_TOOLS_H

#include "platform/compiler.h"

#include <string.h>

#if defined(__SANITIZE_THREAD__)
#define ARC_SEEN_BY_TSAN true
#elif defined(__has_feature)
#define ARC_SEEN_BY_TSAN __has_feature(thread_sanitizer)
#else
#define ARC_SEEN_BY_TSAN false
#endif

/*
 * The stress suite has a copy of the library that keeps its pages and fast paths under a sanitizer.
 * The sanitizer then sees no free(), so the library poisons free blocks itself.
 */
#if defined(ARC_PAGED_UNDER_ASAN) || defined(ARC_PAGED_UNDER_TSAN)
#define ARC_POISONS_BLOCKS true
#else
#define ARC_POISONS_BLOCKS false
#endif

#ifdef ARC_PAGED_UNDER_ASAN
#include <sanitizer/asan_interface.h>
#endif

static inline void arc_poison(void *memory, size_t size)
{
    /* To ThreadSanitizer, this write races with any use that is not ordered before it. */
    if (ARC_POISONS_BLOCKS)
        memset(memory, 0xdd, size);
#ifdef ARC_PAGED_UNDER_ASAN
    __asan_poison_memory_region(memory, size);
#endif
}

static inline void arc_unpoison(const void *memory, size_t size)
{
#ifdef ARC_PAGED_UNDER_ASAN
    __asan_unpoison_memory_region(memory, size);
#else
    (void)memory, (void)size;
#endif
}

/*
 * A sanitizer's function, or NULL if its runtime is not in the process. Only ELF linkers leave a
 * weak symbol undefined by default, so elsewhere it is looked up when the library is loaded.
 */
#ifdef __ELF__
#define ARC_RUNTIME(name) __##name
extern void __tsan_acquire(void *address) __attribute__((weak));
extern void __tsan_release(void *address) __attribute__((weak));
extern void __lsan_register_root_region(const void *start, size_t size) __attribute__((weak));
#else
#define ARC_RUNTIME(name) arc_runtime.name
extern ARC_HIDDEN struct arc_runtime {
    void (*tsan_acquire)(void *address);
    void (*tsan_release)(void *address);
    void (*lsan_register_root_region)(const void *start, size_t size);
} arc_runtime;
#endif

/*
 * Whether ThreadSanitizer is present but cannot see the library's atomics, and so must be told of
 * their happens-before edges. Where it can see them, telling it would only hide their faults.
 */
static inline bool arc_tsan_needs_telling(void)
{
    return !ARC_SEEN_BY_TSAN && ARC_UNLIKELY(ARC_RUNTIME(tsan_acquire));
}

/* Cold, so that the calls stay out of the fast paths' way. */
__attribute__((cold)) void arc_tsan_tell_release(const volatile void *address);
__attribute__((cold)) void arc_tsan_tell_acquire(const volatile void *address);

/* Before the release that it stands for. */
static inline void arc_tsan_release(const volatile void *address)
{
    if (arc_tsan_needs_telling())
        arc_tsan_tell_release(address);
}

/* After the acquire that it stands for. */
static inline void arc_tsan_acquire(const volatile void *address)
{
    if (arc_tsan_needs_telling())
        arc_tsan_tell_acquire(address);
}

/* Whether Valgrind's Memcheck is running. Call once, before any object is made. */
bool arc_tools_find_memcheck(void);

/* Whether a sanitizer watches malloc and free, and so needs to see each object's. */
bool arc_tools_include_sanitizer(void);

/* Tells a leak checker that mapped memory may hold references. */
void arc_tools_add_roots(const void *memory, size_t size);

/* Tell Memcheck where an object lies in its allocation, or it would call it "possibly lost". */
void arc_tools_object_made(const void *object, size_t size);
void arc_tools_object_freed(const void *object);

#endif
