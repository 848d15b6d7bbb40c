/* What the library asks of the compiler beyond C11. */
#ifndef ARC_PLATFORM_COMPILER_H
#define ARC_PLATFORM_COMPILER_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

_Static_assert(sizeof(void *) == 8, "libarc needs 64-bit pointers");

#define ARC_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define ARC_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* Keeps a slow path out of its fast path, which then needs no stack frame. */
#define ARC_NOINLINE __attribute__((noinline))
#define ARC_ALWAYS_INLINE inline __attribute__((always_inline))

/* On a declaration, lets other files reach a variable without going through a table. */
#define ARC_HIDDEN __attribute__((visibility("hidden")))

/*
 * glibc's default model calls a function on each access, and in a dlopen'ed library that function
 * allocates and aborts if it cannot. musl allocates when a library loads, and refuses this model.
 */
#ifdef __GLIBC__
#define ARC_THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))
#else
#define ARC_THREAD_LOCAL _Thread_local
#endif

/* Addresses have 48 bits. On ARM the top byte may hold a tag as well. */
#ifdef __aarch64__
#define ARC_ADDRESS_TAG_BITS 8
#else
#define ARC_ADDRESS_TAG_BITS 0
#endif

enum {
    ARC_CACHE_LINE = 64
};

/*
 * The top `bits` bits of a multiplicative hash, which spreads evenly spaced addresses well. The
 * factor is the golden ratio over 16, since they are multiples of 16.
 */
static inline size_t arc_hash_address(const void *address, unsigned bits)
{
    return (uint32_t)(uintptr_t)address * (UINT32_C(0x9e3779b9) >> 4) >> (32 - bits);
}

/* Removes the lowest set bit from a set that is not empty, and returns its position. */
static inline unsigned arc_take_lowest_bit(uint32_t *bits)
{
    unsigned position = (unsigned)__builtin_ctz(*bits);
    *bits &= *bits - 1;
    return position;
}

/* For a counter that one thread writes and others only read: no locked instruction. */
static inline void arc_owner_add(atomic_size_t *counter, size_t amount)
{
    size_t value = atomic_load_explicit(counter, memory_order_relaxed);
    atomic_store_explicit(counter, value + amount, memory_order_relaxed);
}

#endif
