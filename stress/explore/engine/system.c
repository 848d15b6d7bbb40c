#include "engine/system.h"

#include "engine/atomics.h"
#include "engine/futex.h"
#include "engine/memory.h"
#include "engine/running.h"
#include "engine/scheduler.h"
#include "engine/shadow.h"
#include "engine/trace.h"

#include <errno.h>
#include <sched.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>

#define SITE __builtin_return_address(0)

enum {
    WATCHED_START = 256, /* how much of a new block counts as written by its allocator */
    MEMBARRIER_PRIVATE_EXPEDITED = 1 << 3,
};

static struct system {
    bool has_membarrier;
    unsigned starved_calls;
    unsigned seconds_per_look;
    unsigned seconds;
} state;

void system_reset(void)
{
    state = (struct system){.has_membarrier = explore_choose(3) > 0};
    state.seconds_per_look = explore_choose(4) == 0;
    futex_reset();
}

static void *allocate(size_t size, size_t align, int fill)
{
    simulating = false;
    void *block = memory_take_block(size, align);
    shadow_access((uintptr_t)block, size < WATCHED_START ? size : WATCHED_START, PLAIN_WRITE, SITE);
    memset(block, fill, size);
    simulating = true;
    return block;
}

void *system_allocate(size_t size, size_t align)
{
    return allocate(size, align, 0xa5);
}

void system_free(void *block)
{
    if (memory_is_freed((uintptr_t)block))
        explore_fail("double free of %p", block);
    simulating = false;
    trace_operation("free", (struct operation){(uintptr_t)block, .site = SITE},
                    memory_block_size(block));
    shadow_clobber((uintptr_t)block, memory_block_size(block), SITE);
    memory_return_block(block);
    simulating = true;
}

void *__wrap_malloc(size_t size)
{
    return system_allocate(size, MEMORY_GRAIN);
}

void *__wrap_calloc(size_t count, size_t size)
{
    return allocate(count * size, MEMORY_GRAIN, 0);
}

void __wrap_free(void *block)
{
    if (block)
        system_free(block);
}

/* Only ever grows. */
void *__wrap_realloc(void *block, size_t size)
{
    void *larger = system_allocate(size, MEMORY_GRAIN);
    if (block) {
        simulating = false;
        memcpy(larger, block, memory_block_size(block));
        system_free(block);
    }
    return larger;
}

void *__wrap_mmap(void *hint, size_t size, int protection, int flags, int file, off_t offset)
{
    (void)hint, (void)protection, (void)flags, (void)file, (void)offset;
    void *memory = memory_map(size);
    simulating = false;
    /* A group of records may start anywhere in the first page. */
    shadow_access((uintptr_t)memory, 4096 + WATCHED_START, PLAIN_WRITE, SITE);
    simulating = true;
    return memory;
}

void *__wrap_mmap64(void *hint, size_t size, int protection, int flags, int file, off_t offset)
    __attribute__((alias("__wrap_mmap")));

int __wrap_munmap(void *memory, size_t size)
{
    memory_unmap((uintptr_t)memory, size);
    simulating = false;
    shadow_clobber((uintptr_t)memory, size, SITE);
    simulating = true;
    return 0;
}

/* Keeps the contents, as it may, but counts as a write: nobody may be using the page. */
int __wrap_madvise(void *memory, size_t size, int advice)
{
    (void)advice;
    simulating = false;
    shadow_clobber((uintptr_t)memory, size, SITE);
    simulating = true;
    return 0;
}

int __wrap_malloc_trim(size_t padding)
{
    (void)padding;
    return 0;
}

void explore_break_membarrier(void)
{
    state.has_membarrier = false;
}

void explore_starve_membarrier(unsigned calls)
{
    state.starved_calls = calls;
}

static long membarrier(int command, const void *site)
{
    if (state.starved_calls > 0) {
        state.starved_calls--;
        errno = ENOMEM;
        return -1;
    }
    if (!state.has_membarrier) {
        errno = EPERM;
        return -1;
    }
    simulating = false;
    if (command == MEMBARRIER_PRIVATE_EXPEDITED)
        atomics_heavy_fence(site);
    simulating = true;
    return 0;
}

long __wrap_syscall(long number, ...)
{
    if (number == SYS_gettid)
        return running_thread + 1;
    if (number == SYS_sched_getscheduler)
        return explore_choose(2) ? SCHED_FIFO : SCHED_OTHER;
    if (number != SYS_futex && number != SYS_membarrier)
        explore_fail("system call %ld is not modelled", number);
    consider_preemption(SITE);
    va_list arguments;
    va_start(arguments, number);
    long result = number == SYS_futex ? futex_call(arguments, SITE)
                                      : membarrier(va_arg(arguments, int), SITE);
    va_end(arguments);
    return result;
}

int __wrap_clock_gettime(clockid_t clock, struct timespec *time)
{
    if (clock < 0) { /* a thread's processor time, which the model lacks */
        errno = EPERM;
        return -1;
    }
    *time = (struct timespec){.tv_sec = state.seconds += state.seconds_per_look};
    return 0;
}

int __wrap_getentropy(uint64_t key[2], size_t size)
{
    simulating = false;
    shadow_access((uintptr_t)key, size, PLAIN_WRITE, __builtin_return_address(0));
    simulating = true;
    key[0] = explore_choose(UINT32_MAX);
    key[1] = 0;
    return 0;
}

char *__wrap_secure_getenv(const char *name)
{
    (void)name;
    return NULL;
}

void __wrap_arc_os_back_off(const unsigned *attempts)
{
    (void)attempts;
    explore_yield();
}

int __wrap_nanosleep(const struct timespec *time, struct timespec *left)
{
    (void)time, (void)left;
    explore_yield();
    return 0;
}
