#include "platform/tools.h"

#include <dlfcn.h>
#include <stdlib.h>

#ifndef __ELF__
struct arc_runtime arc_runtime;

/* ISO C has no cast from what dlsym() returns to a pointer to a function. */
static void look_up(void *function_pointer, const char *name)
{
    void *address = dlsym(RTLD_DEFAULT, name);
    memcpy(function_pointer, &address, sizeof address);
}

/* Not on first use, which holds a lock under which dlsym() must not allocate. */
__attribute__((constructor(102))) static void find_runtime(void)
{
    look_up(&arc_runtime.tsan_acquire, "__tsan_acquire");
    look_up(&arc_runtime.tsan_release, "__tsan_release");
    look_up(&arc_runtime.lsan_register_root_region, "__lsan_register_root_region");
    (void)dlerror();
}
#endif

static bool has_memcheck;

enum valgrind_request {
    IS_RUNNING = 0x1001,
    BLOCK_MADE = 0x1301,
    BLOCK_FREED = 0x1302,
    MEMCHECK_MARK_DEFINED = 0x4d430002
};

/*
 * Valgrind recognises a run of rotations that adds up to nothing. A real processor leaves the
 * answer 0. Written out here so that building the library needs no Valgrind header.
 */
static uintptr_t ask_valgrind(enum valgrind_request request, const void *address, size_t size)
{
    const uintptr_t zeroed = 1;
    const uintptr_t message[6] = {request, (uintptr_t)address, size, 0, zeroed};
#if defined(__x86_64__)
    uintptr_t answer = 0;
    __asm__ volatile("rolq $3, %%rdi; rolq $13, %%rdi; rolq $61, %%rdi; rolq $51, %%rdi;"
                     "xchgq %%rbx, %%rbx"
                     : "+d"(answer)
                     : "a"(message)
                     : "cc", "memory");
#elif defined(__aarch64__)
    register uintptr_t answer __asm__("x3") = 0;
    register const uintptr_t *question __asm__("x4") = message;
    __asm__ volatile("ror x12, x12, #3; ror x12, x12, #13; ror x12, x12, #51; ror x12, x12, #61;"
                     "orr x10, x10, x10"
                     : "+r"(answer)
                     : "r"(question)
                     : "cc", "memory");
#else
    uintptr_t answer = 0;
    (void)message;
#endif
    return answer;
}

void arc_tsan_tell_release(const volatile void *address)
{
    ARC_RUNTIME(tsan_release)((void *)(uintptr_t)address);
}

void arc_tsan_tell_acquire(const volatile void *address)
{
    ARC_RUNTIME(tsan_acquire)((void *)(uintptr_t)address);
}

/*
 * Valgrind's other tools get the library as it ships. The profilers should measure that. Helgrind
 * and DRD do not understand C11 atomics, so separate allocations would not make their reports true.
 */
bool arc_tools_find_memcheck(void)
{
    if (!ask_valgrind(IS_RUNNING, NULL, 0))
        return false;
    /* Only Memcheck answers its own request. The rest ignore it, except that DHAT warns. */
    const char *preloaded = getenv("LD_PRELOAD");
    has_memcheck = !(preloaded && strstr(preloaded, "vgpreload_dhat")) &&
                   ask_valgrind(MEMCHECK_MARK_DEFINED, NULL, 0) != 0;
    return has_memcheck;
}

bool arc_tools_include_sanitizer(void)
{
    /* AddressSanitizer includes LeakSanitizer. */
    return ARC_RUNTIME(tsan_acquire) || ARC_RUNTIME(lsan_register_root_region);
}

void arc_tools_add_roots(const void *memory, size_t size)
{
    if (ARC_RUNTIME(lsan_register_root_region))
        ARC_RUNTIME(lsan_register_root_region)(memory, size);
}

void arc_tools_object_made(const void *object, size_t size)
{
    if (has_memcheck)
        (void)ask_valgrind(BLOCK_MADE, object, size);
}

void arc_tools_object_freed(const void *object)
{
    if (has_memcheck)
        (void)ask_valgrind(BLOCK_FREED, object, 0);
}
