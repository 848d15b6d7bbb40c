/* Stands in for the sanitizers' runtimes, and counts in what it is given. */
#include <stddef.h>
#include <stdint.h>

void __tsan_acquire(void *address);
void __tsan_release(void *address);
void __lsan_register_root_region(const void *start, size_t size);

void __tsan_acquire(void *address)
{
    --*(size_t *)address;
}

void __tsan_release(void *address)
{
    ++*(size_t *)address;
}

void __lsan_register_root_region(const void *start, size_t size)
{
    *(size_t *)(uintptr_t)start += size;
}
