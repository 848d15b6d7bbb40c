/* Debugging tools that may be running in the process, found at run time. */
#ifndef ARC_PLATFORM_TOOLS_H
#define ARC_PLATFORM_TOOLS_H

#include "platform/compiler.h"

#if defined(__SANITIZE_THREAD__)
#define ARC_SEEN_BY_TSAN true
#elif defined(__has_feature)
#define ARC_SEEN_BY_TSAN __has_feature(thread_sanitizer)
#else
#define ARC_SEEN_BY_TSAN false
#endif

/* Weak, so each is NULL unless its runtime is in the process. */
extern void __tsan_acquire(void *address) __attribute__((weak));
extern void __tsan_release(void *address) __attribute__((weak));

/*
 * Whether ThreadSanitizer is present but cannot see the library's atomics, and so must be told of
 * their happens-before edges. Where it can see them, telling it would only hide their faults.
 */
static inline bool arc_tsan_needs_telling(void)
{
    return !ARC_SEEN_BY_TSAN && ARC_UNLIKELY(__tsan_acquire);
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

bool arc_tools_include_valgrind(void);

/* Whether a sanitizer or Valgrind watches malloc and free, and so needs to see each object's. */
bool arc_tools_watch_memory(void);

/* Tells a leak checker that mapped memory may hold references. */
void arc_tools_add_roots(const void *memory, size_t size);

/* Tell Valgrind where an object lies in its allocation, or it would call it "possibly lost". */
void arc_tools_object_made(const void *object, size_t size);
void arc_tools_object_freed(const void *object);

/* Writes where some code is, as "file+0xoffset (symbol)", in a form that addr2line takes. */
void arc_tools_describe_code(const void *return_address, char *text, size_t size);

#endif
