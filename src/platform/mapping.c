#include "platform/mapping.h"

#include <errno.h>
#include <sys/mman.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

void *arc_os_map(size_t size)
{
    int saved_errno = errno;
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    errno = saved_errno;
    return memory == MAP_FAILED ? NULL : memory;
}

/*
 * The kernel limits how many mappings a process has, but merges those that touch. It puts a new one
 * next to the last, so after one aligned mapping the exact size is usually aligned too.
 */
void *arc_os_map_aligned(size_t size)
{
    char *memory = arc_os_map(size);
    if ((uintptr_t)memory % size == 0)
        return memory;
    arc_os_unmap(memory, size);
    memory = arc_os_map(2 * size);
    if (!memory)
        return NULL;
    /* Keeps the highest aligned part: mappings grow downwards, so that may touch the last. */
    size_t after = (uintptr_t)memory % size;
    char *aligned = memory + size - after;
    arc_os_unmap(memory, size - after);
    if (after > 0)
        arc_os_unmap(aligned + size, after);
    return aligned;
}

void arc_os_unmap(void *memory, size_t size)
{
    int saved_errno = errno;
    (void)munmap(memory, size);
    errno = saved_errno;
}

void arc_os_discard(void *memory, size_t size)
{
    int saved_errno = errno;
    /* Fails on locked memory, which then just stays resident: nobody relies on it being zeroed. */
    (void)madvise(memory, size, MADV_DONTNEED);
    errno = saved_errno;
}

void arc_os_trim_malloc(void)
{
#ifdef __GLIBC__
    int saved_errno = errno;
    (void)malloc_trim(0);
    errno = saved_errno;
#endif
}
