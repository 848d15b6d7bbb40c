/*
 * The count word.
 *
 *      63          32 31        5     4         3        2      1         0
 *     |    count     |   index   | SUSPECT | TOUCHED | DEAD | WEAK | CANDIDATE |
 *
 *     count 0                 dead: it never rises again
 *     count 1 .. 2^31         exact
 *     top bits 10             stuck: each call that finds it there resets it to ARC_COUNT_STUCK
 *     top bits 11             hot: ARC_COUNT_HOT plus the shared part of the count; hot/tables.c
 *
 * A stuck count could escape only if 2^29 calls all fell between their add and their reset. A count
 * that reaches 2^31 and comes down before any call has reset it is still exact, so that is safe
 * too. The count, ARC_WORD_AT_LIMIT and ARC_WORD_INDEX are frozen by arc/inline.h.
 *
 * Once an object is dead, the word has DEAD set, and count/dead.h gives it other uses. A thread
 * that finds an object through a weak reference or the intern table, and so holds no reference,
 * stops at that flag. Later the word links the block into a free list, where only the candidate
 * scan can find it. Links are multiples of 16, so neither kind shows CANDIDATE.
 */
#ifndef ARC_COUNT_COUNT_H
#define ARC_COUNT_COUNT_H

#include "count/header.h"

#define ARC_WORD_CANDIDATE UINT64_C(1) /* has been stored in a slot, so may be in a cycle */
#define ARC_WORD_WEAK UINT64_C(2)      /* has had a weak reference */
#define ARC_WORD_DEAD UINT64_C(4)      /* its count has reached zero */
#define ARC_WORD_TOUCHED UINT64_C(8)   /* was retained or borrowed while the collector watched */
#define ARC_WORD_SUSPECT UINT64_C(16)  /* weak loads must ask for the collector's verdict */
/* The collector never watches strings or the dead, so those give TOUCHED's bit other uses. */
#define ARC_WORD_INTERNED ARC_WORD_TOUCHED  /* is in the intern table */
#define ARC_WORD_DESTROYED ARC_WORD_TOUCHED /* only its memory is left to free */
#define ARC_WORD_LINK_FLAGS UINT64_C(15)
#define ARC_WORD_INDEX_SHIFT 5
#define ARC_WORD_INDEX UINT64_C(0xffffffe0) /* the collector's, or a hot object's generation */
#define ARC_WORD_COUNT_SHIFT 32
#define ARC_WORD_ONE (UINT64_C(1) << ARC_WORD_COUNT_SHIFT)
#define ARC_WORD_AT_LIMIT (UINT64_C(1) << 63)
#define ARC_COUNT_LIMIT (UINT64_C(1) << 31)
#define ARC_COUNT_STUCK (UINT64_C(5) << 29)
#define ARC_COUNT_HOT (UINT64_C(7) << 29)

static inline size_t arc_word_count(uint64_t word)
{
    return word >> ARC_WORD_COUNT_SHIFT;
}

static inline bool arc_word_is_hot(uint64_t word)
{
    return word >> 62 == 3;
}

/* For good: a count that has only just reached the limit may yet come down. */
static inline bool arc_word_is_stuck(uint64_t word)
{
    return !arc_word_is_hot(word) && arc_word_count(word) > (ARC_COUNT_LIMIT + ARC_COUNT_STUCK) / 2;
}

static inline bool arc_word_is_pinned(uint64_t word)
{
    return word & ARC_WORD_INDEX && !arc_word_is_hot(word);
}

/* For a hot word. It may be negative. */
static inline int64_t arc_word_shared_count(uint64_t word)
{
    return (int64_t)arc_word_count(word) - (int64_t)ARC_COUNT_HOT;
}

static inline uint64_t arc_word_peek(const arc_header *header)
{
    return atomic_load_explicit(&header->word, memory_order_relaxed);
}

static inline uint64_t arc_word_acquire(const arc_header *header)
{
    /* Acquire: pairs with arc_count_subtract(), so the other owners' accesses are over. */
    return atomic_load_explicit(&header->word, memory_order_acquire);
}

/* Resets a stuck count, and makes one stick that is at its limit. */
void arc_count_stick(arc_header *header);

/* Makes any count stick, of a live object that the caller holds. False if it already had. */
bool arc_count_stick_early(arc_header *header);

/* Finishes an increment that found the count at its limit or the collector watching. */
void arc_count_note_increment(const void *object, uint64_t old_word);

/* Tells a watching collector that the object is in use. `word` is a recent value of its word. */
static inline void arc_count_touch(arc_header *header, uint64_t word)
{
    /* Relaxed: the caller's later letting go, a release, is what orders this; cycles/trial.c. */
    if (arc_word_is_pinned(word) && !(word & ARC_WORD_TOUCHED))
        atomic_fetch_or_explicit(&header->word, ARC_WORD_TOUCHED, memory_order_relaxed);
}

/* Returns the old word. The caller has a reference or a borrow, so nothing needs ordering. */
static inline uint64_t arc_count_add(arc_header *header)
{
    return atomic_fetch_add_explicit(&header->word, ARC_WORD_ONE, memory_order_relaxed);
}

/* The whole of a retain, for an object that cannot be hot. Returns the object. */
static inline void *arc_count_increment(const void *object)
{
    uint64_t old = arc_count_add(arc_header_of(object));
    if (ARC_UNLIKELY(old & (ARC_WORD_AT_LIMIT | ARC_WORD_INDEX)))
        arc_count_note_increment(object, old);
    return (void *)(uintptr_t)object;
}

/* Gives up `references` of the caller's, and returns the old word. */
static inline uint64_t arc_count_subtract(arc_header *header, size_t references)
{
    /*
     * Release: pairs with the acquire of whichever thread drops the last reference, here or in
     * arc_word_acquire(), so that the destructor sees this thread's writes and follows its reads.
     */
    return atomic_fetch_sub_explicit(&header->word, references * ARC_WORD_ONE,
                                     memory_order_acq_rel);
}

/* Likewise, for an object that cannot be hot; true if they were the last. */
static inline bool arc_count_decrement(arc_header *header, size_t references)
{
    uint64_t old = arc_count_subtract(header, references);
    if (ARC_UNLIKELY(old & ARC_WORD_AT_LIMIT))
        arc_count_stick(header);
    return arc_word_count(old) == references;
}

/* Whether the caller's reference is the only one, with no flag that lets anyone make another. */
static inline bool arc_count_is_sole(const arc_header *header)
{
    return arc_word_acquire(header) == ARC_WORD_ONE;
}

/*
 * Increments the count of an object that may be dead. The caller must have made sure that its
 * memory is still there. Returns the old word; 0 if it is dead. If that has ARC_WORD_AT_LIMIT, the
 * caller must finish with arc_hot_note_increment().
 */
static inline uint64_t arc_count_try_increment(arc_header *header)
{
    /* Acquire, here and below: pairs with whatever killed it; see weak/weak.c. */
    uint64_t word = atomic_load_explicit(&header->word, memory_order_acquire);
    uint64_t raised;
    do {
        if (ARC_UNLIKELY(word & ARC_WORD_DEAD || arc_word_count(word) == 0))
            return 0;
        /* In the same step, since the caller has no other hold that the collector would notice. */
        raised = (word + ARC_WORD_ONE) | (arc_word_is_pinned(word) ? ARC_WORD_TOUCHED : 0);
        /* On success it pairs with the collector's suspecting and unpinning. */
    } while (ARC_UNLIKELY(!atomic_compare_exchange_weak_explicit(
        &header->word, &word, raised, memory_order_acquire, memory_order_acquire)));
    return word;
}

#endif
