/**
 * @file
 * The fast paths of retain, release, load and borrow. Nothing here is for programs to name.
 *
 * Programs have this code compiled in, so all that it touches is frozen: the gate, a local count,
 * and the 64-bit word 16 bytes before an object. It reaches none of them while the thread's
 * `arc_thread_gate` is `NULL`, so a later library can change them by leaving that closed.
 *
 * Define `ARC_NO_INLINE` before including any libarc header to make every call a real call.
 */
#ifndef ARC_INLINE_H
#define ARC_INLINE_H

#include <arc/base.h>

#ifdef __GNUC__
/** @cond */
#ifndef ARC_BUILDING
#pragma GCC system_header /* A program's choice of warnings is for its own code. */
#endif

#define ARC_HELPER extern inline __attribute__((gnu_inline, always_inline))
#define ARC_USUALLY(condition) __builtin_expect(!!(condition), 1)
#define ARC_SELDOM(condition) __builtin_expect(!!(condition), 0)

enum {
    ARC_LOCAL_COUNT_BITS = 8, /* a table has 256 places, and an object's address picks one */
    ARC_LOCAL_COUNT_LIMIT = 4096
};

/* A retain adds one and a release takes one, while that leaves it from 0 to the limit. */
typedef struct arc_local_count {
    const void *object; /* any thread may clear it */
    size_t count;
} arc_local_count;

/* One for each thread. */
typedef struct arc_gate {
    void *hazards[8];
    size_t attention;        /* if not 0, work is waiting for the thread's next release */
    arc_local_count *counts; /* the table, or NULL if it is empty */
    const uint64_t *epoch;
    uint64_t unfenced_epoch; /* a borrow needs no fence while the two are equal */
    uint32_t last_retained;  /* half an address, so that a leak checker sees no pointer */
    uint32_t countdown;      /* retains of shared counts, until the library samples one */
    size_t batching;         /* if not 0, the library handles what the table does not */
} arc_gate;

struct arc_slot;
struct arc_guard;

/* Each does the whole of its call. */
ARC_API void *arc_retain_slowly(const void *object);
ARC_API void arc_release_slowly(const void *object);
ARC_API void *arc_slot_load_slowly(const struct arc_slot *slot);
ARC_API void *arc_slot_borrow_slowly(const struct arc_slot *slot, struct arc_guard *guard);

/* Each finishes a change to a shared count whose word was `old`, or with 0 a raced local step. */
ARC_API void *arc_retain_finish(const void *object, uint64_t old);
ARC_API void arc_release_finish(const void *object, uint64_t old);

/* Whether the thread that has cleared the entry took the count that this one has just stored. */
ARC_API bool arc_local_count_was_taken(arc_local_count *entry);

/* False for NULL and for unboxed values, which are odd. */
ARC_HELPER bool arc_has_count(const void *object)
{
    return (intptr_t)((uintptr_t)object >> 1 | (uintptr_t)object << 63) > 0;
}

ARC_HELPER uint64_t *arc_count_word(const void *object)
{
    return (uint64_t *)((uintptr_t)object - 16);
}

ARC_HELPER size_t arc_local_count_place(const void *object)
{
    return (uint32_t)(uintptr_t)object * 0x09e3779bU >> (32 - ARC_LOCAL_COUNT_BITS);
}

/* Adds to the entry's count, if it is the object's and has room. See src/hot/tables.c. */
ARC_HELPER bool arc_try_step(arc_local_count *entry, const void *object, size_t step)
{
    size_t count;
    if (ARC_SELDOM(__atomic_load_n(&entry->object, __ATOMIC_RELAXED) != object))
        return false;
    count = __atomic_load_n(&entry->count, __ATOMIC_RELAXED) + step;
    if (ARC_SELDOM(count > ARC_LOCAL_COUNT_LIMIT))
        return false;
    /* Release: pairs with a recall's read, so that the destructor follows our last use. */
    __atomic_store_n(&entry->count, count, __ATOMIC_RELEASE);
    return true;
}

/* After a step: whether another thread has cleared the entry, and so may have missed the step. */
ARC_HELPER bool arc_step_raced(const arc_local_count *entry, const void *object)
{
    /* Pairs with the recall's membarrier, which makes it a full fence. */
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    return ARC_SELDOM(__atomic_load_n(&entry->object, __ATOMIC_RELAXED) != object);
}

/* Both together; false if the step is still to be taken, on the shared count. */
ARC_HELPER bool arc_try_count(arc_local_count *counts, const void *object, size_t step)
{
    arc_local_count *entry = counts + arc_local_count_place(object);
    return arc_try_step(entry, object, step) &&
           (!arc_step_raced(entry, object) || arc_local_count_was_taken(entry));
}

/* Every call here and in the next is a tail call, so that a caller needs no stack frame. */
ARC_HELPER void *arc_retain_through(arc_gate *gate, const void *object)
{
    void *result = (void *)(uintptr_t)object;
    uint64_t old;
    if (ARC_SELDOM(!arc_has_count(object)))
        return result;
    if (gate->counts) {
        arc_local_count *entry = gate->counts + arc_local_count_place(object);
        if (ARC_USUALLY(arc_try_step(entry, object, 1)))
            return arc_step_raced(entry, object) ? arc_retain_finish(object, 0) : result;
        if (ARC_SELDOM(gate->batching))
            return arc_retain_slowly(object);
    }
    if (ARC_SELDOM(--gate->countdown == 0))
        return arc_retain_slowly(object);
    gate->last_retained = (uint32_t)(uintptr_t)object;
    old = __atomic_fetch_add(arc_count_word(object), 1ULL << 32, __ATOMIC_RELAXED);
    if (ARC_SELDOM(old & 0x80000000ffffffe0ULL)) /* hot or stuck, or the collector is watching */
        return arc_retain_finish(object, old);
    return result;
}

/* `finish` is arc_release_finish(), or in the library a copy of it that can be inlined. */
ARC_HELPER void arc_release_through(arc_gate *gate, const void *object,
                                    void (*finish)(const void *object, uint64_t old))
{
    uint64_t old = 1ULL << 32; /* one reference, and no flag that lets anyone make another */
    /* Follows the emptying of a hazard; pairs with the fence of whoever hands us a release. */
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    if (ARC_SELDOM(__atomic_load_n(&gate->attention, __ATOMIC_RELAXED))) {
        arc_release_slowly(object);
        return;
    }
    if (ARC_SELDOM(!arc_has_count(object)))
        return;
    if (gate->counts) {
        arc_local_count *entry = gate->counts + arc_local_count_place(object);
        if (ARC_USUALLY(arc_try_step(entry, object, (size_t)-1))) {
            if (arc_step_raced(entry, object))
                finish(object, 0);
            return;
        }
        if (ARC_SELDOM(gate->batching)) {
            arc_release_slowly(object);
            return;
        }
    }
    /*
     * An object just retained is seldom ours alone, and if it is shared, looking costs a cache
     * miss. Acquire and release: each pairs with the others, so the destructor follows every
     * owner's use.
     */
    if (gate->last_retained == (uint32_t)(uintptr_t)object ||
        __atomic_load_n(arc_count_word(object), __ATOMIC_ACQUIRE) != old) {
        old = __atomic_fetch_sub(arc_count_word(object), 1ULL << 32, __ATOMIC_ACQ_REL);
        if (ARC_USUALLY((int32_t)(old >> 32) > 1)) /* a hot or stuck count is negative */
            return;
    }
    finish(object, old);
}

#if !defined(ARC_NO_INLINE) && defined(__GLIBC__) && defined(__ELF__) && defined(__LP64__) &&      \
    (defined(__x86_64__) || defined(__aarch64__))
#define ARC_INLINE_CALLS

/* In assembly, since a compiler would keep one thread's address while a fiber moves to another. */
ARC_HELPER arc_gate *arc_current_gate(void)
{
    uintptr_t offset;
#ifdef __x86_64__
    arc_gate *gate;
    __asm__("{movq arc_thread_gate@gottpoff(%%rip), %0"
            "|mov %0, QWORD PTR arc_thread_gate@gottpoff[rip]}"
            : "=r"(offset));
    __asm__ __volatile__("{movq %%fs:(%1), %0|mov %0, QWORD PTR fs:[%1]}"
                         : "=r"(gate)
                         : "r"(offset));
#else
    arc_gate *gate;
    __asm__("adrp %0, :gottprel:arc_thread_gate\n\tldr %0, [%0, #:gottprel_lo12:arc_thread_gate]"
            : "=r"(offset));
    __asm__ __volatile__("mrs %0, tpidr_el0\n\tldr %0, [%0, %1]" : "=&r"(gate) : "r"(offset));
#endif
    return gate;
}

ARC_HELPER void *arc_inline_retain(const void *object)
{
    arc_gate *gate = arc_current_gate();
    (void)(ARC_USUALLY(gate) ? arc_retain_through(gate, object) : arc_retain_slowly(object));
    return (void *)(uintptr_t)object;
}

ARC_HELPER void arc_inline_release(const void *object)
{
    arc_gate *gate = arc_current_gate();
    if (ARC_USUALLY(gate))
        arc_release_through(gate, object, arc_release_finish);
    else
        arc_release_slowly(object);
}

/* An entry keeps its object alive from before the read until the step, so this needs no hazard. */
ARC_HELPER void *arc_inline_load(const struct arc_slot *slot)
{
    const arc_gate *gate = arc_current_gate();
    if (ARC_USUALLY(gate) && ARC_USUALLY(gate->counts)) {
        /* Pairs with the store that put the object there. All accesses to slots fit one order. */
        void *object = __atomic_load_n((void *const *)slot, __ATOMIC_SEQ_CST);
        if (ARC_USUALLY(arc_has_count(object)) &&
            ARC_USUALLY(arc_try_count(gate->counts, object, 1)))
            return object;
    }
    return arc_slot_load_slowly(slot);
}

/* For an idle guard and the thread's first hazard. See src/hazard/readers.c. */
ARC_HELPER void *arc_inline_borrow(const struct arc_slot *slot, struct arc_guard *guard)
{
    arc_gate *gate = arc_current_gate();
    void *object = __atomic_load_n((void *const *)slot, __ATOMIC_RELAXED);
    if (ARC_USUALLY(gate) && ARC_USUALLY(arc_has_count(object)) &&
        ARC_USUALLY(!((uintptr_t) * (void **)guard |
                      (uintptr_t)__atomic_load_n(gate->hazards, __ATOMIC_RELAXED)))) {
        /* Release, here and below: pairs with the library's scans. */
        __atomic_store_n(gate->hazards, object, __ATOMIC_RELEASE);
        /* Pairs with a settler's membarrier, which makes it a full fence. */
        __atomic_signal_fence(__ATOMIC_SEQ_CST);
        /* The second read is ordered like that of a load. */
        if (ARC_USUALLY(__atomic_load_n(gate->epoch, __ATOMIC_RELAXED) == gate->unfenced_epoch) &&
            ARC_USUALLY(__atomic_load_n((void *const *)slot, __ATOMIC_SEQ_CST) == object)) {
            *(void **)guard = gate->hazards;
            return object;
        }
        __atomic_store_n(gate->hazards, (void *)0, __ATOMIC_RELEASE);
    }
    return arc_slot_borrow_slowly(slot, guard);
}
#endif
/** @endcond */
#endif

#endif
