/* The calls that -fsanitize=thread puts in compiled code, answered by the explorer in its place. */
#include "engine/atomics.h"
#include "engine/running.h"
#include "engine/scheduler.h"
#include "engine/shadow.h"

#define SITE __builtin_return_address(0)

static void plain(const void *address, size_t size, enum access_kind kind, const void *site)
{
    if (!simulating || is_thread_private((uintptr_t)address))
        return;
    simulating = false;
    shadow_access((uintptr_t)address, size, kind, site);
    simulating = true;
}

/* The explorer's own copying and clearing must not be taken for the program's. */
static struct operation begin(const volatile void *address, size_t size, int order,
                              const void *site)
{
    consider_preemption(site);
    simulating = false;
    return (struct operation){(uintptr_t)address, size, (memory_order)order, site};
}

static uint64_t end(uint64_t result)
{
    simulating = true;
    return result;
}

#define PLAIN_HOOK(name, size, kind)                                                               \
    void name(const void *address)                                                                 \
    {                                                                                              \
        plain(address, size, kind, SITE);                                                          \
    }

#define PLAIN_HOOKS(size)                                                                          \
    PLAIN_HOOK(__tsan_read##size, size, PLAIN_READ)                                                \
    PLAIN_HOOK(__tsan_write##size, size, PLAIN_WRITE)                                              \
    PLAIN_HOOK(__tsan_unaligned_read##size, size, PLAIN_READ)                                      \
    PLAIN_HOOK(__tsan_unaligned_write##size, size, PLAIN_WRITE)

#define UPDATE_HOOK(bits, name, update)                                                            \
    uint##bits##_t __tsan_atomic##bits##_##name(volatile void *address, uint##bits##_t operand,    \
                                                int order)                                         \
    {                                                                                              \
        return end(atomics_update(begin(address, sizeof operand, order, SITE), update, operand));  \
    }

#define COMPARE_HOOK(bits, name, weak)                                                             \
    int __tsan_atomic##bits##_##name(volatile void *address, uint##bits##_t *expected,             \
                                     uint##bits##_t desired, int order, int failure_order)         \
    {                                                                                              \
        uint64_t found = *expected;                                                                \
        bool done = atomics_compare_exchange(begin(address, sizeof desired, order, SITE), &found,  \
                                             desired, (memory_order)failure_order, weak);          \
        *expected = found;                                                                         \
        return (int)end(done);                                                                     \
    }

#define ATOMIC_HOOKS(bits)                                                                         \
    uint##bits##_t __tsan_atomic##bits##_load(const volatile void *address, int order)             \
    {                                                                                              \
        return end(atomics_load(begin(address, (bits) / 8, order, SITE)));                         \
    }                                                                                              \
    void __tsan_atomic##bits##_store(volatile void *address, uint##bits##_t value, int order)      \
    {                                                                                              \
        atomics_store(begin(address, sizeof value, order, SITE), value);                           \
        end(0);                                                                                    \
    }                                                                                              \
    /* Clang's form of both. */                                                                    \
    uint##bits##_t __tsan_atomic##bits##_compare_exchange_val(                                     \
        volatile void *address, uint##bits##_t expected, uint##bits##_t desired, int order,        \
        int failure_order)                                                                         \
    {                                                                                              \
        uint64_t found = expected;                                                                 \
        atomics_compare_exchange(begin(address, sizeof desired, order, SITE), &found, desired,     \
                                 (memory_order)failure_order, false);                              \
        return end(found);                                                                         \
    }                                                                                              \
    UPDATE_HOOK(bits, exchange, UPDATE_EXCHANGE)                                                   \
    UPDATE_HOOK(bits, fetch_add, UPDATE_ADD)                                                       \
    UPDATE_HOOK(bits, fetch_sub, UPDATE_SUB)                                                       \
    UPDATE_HOOK(bits, fetch_and, UPDATE_AND)                                                       \
    UPDATE_HOOK(bits, fetch_or, UPDATE_OR)                                                         \
    COMPARE_HOOK(bits, compare_exchange_strong, false)                                             \
    COMPARE_HOOK(bits, compare_exchange_weak, true)

PLAIN_HOOKS(1)
PLAIN_HOOKS(2)
PLAIN_HOOKS(4)
PLAIN_HOOKS(8)
PLAIN_HOOKS(16)
ATOMIC_HOOKS(8)
ATOMIC_HOOKS(32)
ATOMIC_HOOKS(64)

void __tsan_read_range(const void *address, size_t size)
{
    plain(address, size, PLAIN_READ, SITE);
}

void __tsan_write_range(const void *address, size_t size)
{
    plain(address, size, PLAIN_WRITE, SITE);
}

void __tsan_atomic_thread_fence(int order)
{
    atomics_fence(begin(NULL, 0, order, SITE).order, SITE);
    end(0);
}

void __tsan_atomic_signal_fence(int order)
{
    if (order == memory_order_seq_cst)
        atomics_light_fence();
}

void __tsan_init(void)
{
}

void __tsan_func_entry(const void *caller)
{
    (void)caller;
}

void __tsan_func_exit(void)
{
}

/* The compiler leaves these to the sanitizer's interceptors. */
void *__real_memset(void *to, int byte, size_t size);
void *__real_memmove(void *to, const void *from, size_t size);
int __real_memcmp(const void *first, const void *second, size_t size);

void *__wrap_memset(void *to, int byte, size_t size)
{
    plain(to, size, PLAIN_WRITE, SITE);
    return __real_memset(to, byte, size);
}

void *__wrap_memmove(void *to, const void *from, size_t size)
{
    plain(from, size, PLAIN_READ, SITE);
    plain(to, size, PLAIN_WRITE, SITE);
    return __real_memmove(to, from, size);
}

void *__wrap_memcpy(void *to, const void *from, size_t size)
    __attribute__((alias("__wrap_memmove")));

int __wrap_memcmp(const void *first, const void *second, size_t size)
{
    plain(first, size, PLAIN_READ, SITE);
    plain(second, size, PLAIN_READ, SITE);
    return __real_memcmp(first, second, size);
}
