/*
 * A hot object's count is the shared count in its word, plus a local count in the table of each
 * thread that has an entry for it. It is hot exactly while some table has one. A local count never
 * goes below zero, so while the shared count is positive the object lives and no local release is
 * the last. Whoever leaves the shared count at zero or below *recalls* the object:
 *
 *     owner (arc_try_step)                recaller
 *     is the entry the object's?          clear the entry
 *     store the new count                 membarrier
 *     compiler fence                      read the count
 *     is the entry still the object's?    fold it into the word
 *
 * If the owner's second look succeeds, the recaller reads its new count. If it fails, the recaller
 * may have read either, so both offer what they know to the place's `verdict`, and the first offer
 * stands. An owner whose step is not in it takes that step again on the shared word. It takes no
 * further local step, so the two counts differ by one step. Nobody waits for an owner.
 *
 * The fold that removes the last entry also makes the word ordinary. If it leaves zero, that thread
 * destroys the object, so only a releaser may make that fold: its release must not return first.
 * Any other thread leaves the entry for the releaser that must be on its way. An object with an
 * entry is thus never freed, and tables change only under ARC_LOCK_COUNTS.
 *
 * A releaser has let go of its reference, so it works from the tables. If it finds no entry,
 * another fold has included its release. So it has if the word's *generation*, which is new each
 * time that an object becomes hot, differs from the one that the release saw.
 *
 * An entry also stands in for a hazard. Only its owner makes it, so if it names what the owner has
 * just read from a cell, that object has been alive since before the read.
 *
 * The collector recalls before it pins. It pins nothing hot, and nothing pinned is promoted.
 *
 * If membarrier fails, other threads' entries are *abandoned*. Their owners are told, and fold them
 * at their next release, and whoever does may destroy the object. That is late, so the releaser's
 * frame keeps the memory of any parent that it has destroyed.
 */
#include "hot/tables.h"

#include "platform/fence.h"
#include "platform/lock.h"
#include "platform/os.h"
#include "thread/registry.h"

#define NO_VERDICT SIZE_MAX
#define HOT_BIAS (ARC_COUNT_HOT * ARC_WORD_ONE)

enum {
    MOST_SHARED = 1 << 28, /* half the room that the word has for it */
    NS_PER_FENCE = 200000
};

static _Atomic uint64_t fences_spent_until;

/* Under the lock. They count in steps of the word's field for them, which holds their low bits. */
static uint64_t generation;
static uint64_t generation_of_failure;

/* Under the lock, as is every static function here. */
#define EACH_COUNTING_RECORD(record)                                                               \
    ARC_EACH_GROUP (its_group)                                                                     \
        for (uint32_t unvisited = its_group->counting; unvisited;)                                 \
            for (arc_record * (record) = &its_group->records[arc_take_lowest_bit(&unvisited)];     \
                 (record); (record) = NULL)

/* The first place in use from this one on; ARC_LOCAL_COUNTS if there is none. */
static size_t next_place(const arc_record *record, size_t place)
{
    for (; place < ARC_LOCAL_COUNTS; place = (place | 63) + 1) {
        uint64_t bits = atomic_load_explicit(&record->hot_places[place / 64], memory_order_relaxed);
        if (bits >> place % 64)
            return place + (size_t)__builtin_ctzll(bits >> place % 64);
    }
    return ARC_LOCAL_COUNTS;
}

#define EACH_PLACE(place, record)                                                                  \
    for (size_t place = next_place(record, 0); (place) < ARC_LOCAL_COUNTS;                         \
         (place) = next_place(record, (place) + 1))

static void set_place(arc_record *record, size_t place, const void *object)
{
    _Atomic uint64_t *bits = &record->hot_places[place / 64];
    uint64_t bit = UINT64_C(1) << place % 64;
    uint64_t others = atomic_load_explicit(bits, memory_order_relaxed) & ~bit;
    atomic_store_explicit(bits, object ? others | bit : others, memory_order_relaxed);
    record->hot.places[place].object = object;
    __atomic_store_n(&record->hot.counts[place].object, object, __ATOMIC_RELAXED);
    if (arc_has_hot_objects(record))
        record->group->counting |= UINT32_C(1) << record->index;
    else
        record->group->counting &= ~(UINT32_C(1) << record->index);
}

/* Offers a count as the one that the recall takes, and returns the offer that stands. */
static size_t agree(struct arc_hot_place *place, size_t offer)
{
    size_t standing = NO_VERDICT;
    /* The owner's release pairs with the recaller's acquire, as with the count itself. */
    return atomic_compare_exchange_strong_explicit(&place->verdict, &standing, offer,
                                                   memory_order_acq_rel, memory_order_acquire)
               ? offer
               : standing;
}

bool arc_local_count_was_taken(arc_local_count *entry)
{
    arc_hot_table *table = &arc_self.record->hot;
    size_t count = __atomic_load_n(&entry->count, __ATOMIC_RELAXED);
    return agree(&table->places[entry - table->counts], count) == count;
}

static bool is_cleared(const arc_record *record, size_t place)
{
    return !__atomic_load_n(&record->hot.counts[place].object, __ATOMIC_RELAXED);
}

static bool is_only_holder(const arc_record *holder, size_t place)
{
    EACH_COUNTING_RECORD(record)
    {
        if (record != holder &&
            record->hot.places[place].object == holder->hot.places[place].object)
            return false;
    }
    return true;
}

/*
 * Moves a local count into the word and frees its place. The entry is the thread's own, or was
 * cleared before a fence. Returns whether that leaves no reference; unless `may_die`, it then
 * leaves the entry where it is.
 */
static bool fold(arc_record *record, size_t place, bool may_die)
{
    arc_header *header = arc_header_of(record->hot.places[place].object);
    /* Acquire: pairs with arc_try_step(), so the owner's uses come before the destructor. */
    size_t count = __atomic_load_n(&record->hot.counts[place].count, __ATOMIC_ACQUIRE);
    if (is_cleared(record, place))
        count = agree(&record->hot.places[place], count);
    bool is_last = is_only_holder(record, place);
    uint64_t word = arc_word_peek(header);
    bool dies = false;
    /* A stuck count needs no sum. */
    while (arc_word_is_hot(word)) {
        uint64_t sum =
            (is_last ? (word & ~ARC_WORD_INDEX) - HOT_BIAS : word) + count * ARC_WORD_ONE;
        dies = arc_word_count(sum) == 0;
        if (dies && !may_die)
            return true;
        /* Ordered like arc_count_subtract(). */
        if (atomic_compare_exchange_weak_explicit(&header->word, &word, sum, memory_order_acq_rel,
                                                  memory_order_relaxed))
            break;
        dies = false;
    }
    set_place(record, place, NULL);
    return dies;
}

/* Returns whether that calls for a fence. */
static bool clear(arc_record *record, size_t place)
{
    __atomic_store_n(&record->hot.counts[place].object, NULL, __ATOMIC_RELAXED);
    return record != arc_self.record;
}

uint64_t arc_hot_fences_spent_until(void)
{
    return atomic_load_explicit(&fences_spent_until, memory_order_relaxed);
}

static bool fence_owners(void)
{
    /* Pairs with the compiler fence in arc_step_raced(). */
    arc_fence_result result = arc_fence_everyone();
    uint64_t now = arc_os_now();
    uint64_t until = arc_hot_fences_spent_until();
    until = (until > now ? until : now) + (result == ARC_FENCE_DONE ? NS_PER_FENCE : 100000000);
    atomic_store_explicit(&fences_spent_until, result == ARC_FENCE_REFUSED ? INT64_MAX : until,
                          memory_order_relaxed);
    return result == ARC_FENCE_DONE;
}

static void abandon(arc_record *record, size_t place)
{
    record->hot.places[place].abandoned = true;
    generation_of_failure = generation;
    atomic_fetch_or_explicit(&record->hazards.attention, ARC_ATTENTION_RECALL,
                             memory_order_relaxed);
    arc_registry_note_waiting(record);
}

/* Returns whether the caller must destroy the object. */
static bool fold_cleared(arc_record *record, size_t place, bool fenced, bool may_die)
{
    if (fenced || record == arc_self.record)
        return fold(record, place, may_die) && may_die;
    abandon(record, place);
    return false;
}

/* `seen` is the word as the caller's release or reference found it. */
static bool recall(const arc_header *header, uint64_t seen)
{
    const void *object = arc_object_of(header);
    size_t place = arc_local_count_place(object);
    bool needs_fence = false;
    EACH_COUNTING_RECORD(record)
    {
        if (record->hot.places[place].object != object)
            continue;
        if ((arc_word_peek(header) ^ seen) & ARC_WORD_INDEX)
            return false;
        needs_fence |= clear(record, place);
    }
    bool fenced = needs_fence && fence_owners();
    bool died = false;
    EACH_COUNTING_RECORD(record)
    {
        if (record->hot.places[place].object == object)
            died |= fold_cleared(record, place, fenced, true);
    }
    return died;
}

static void unlock_tables(void)
{
    arc_unlock(ARC_LOCK_COUNTS);
    arc_thread_set_gate();
}

bool arc_hot_recall(const arc_header *header, uint64_t old)
{
    arc_lock(ARC_LOCK_COUNTS);
    bool died = recall(header, old);
    bool was_hot_at_failure =
        generation_of_failure != 0 && ((generation - (old & ARC_WORD_INDEX)) & ARC_WORD_INDEX) >=
                                          generation - generation_of_failure;
    arc_self.late_recalls += !died && was_hot_at_failure && arc_self.in_frame;
    unlock_tables();
    return died;
}

void arc_hot_try_recall(const arc_header *header)
{
    if (!arc_try_lock(ARC_LOCK_COUNTS))
        return;
    (void)recall(header, arc_word_peek(header));
    unlock_tables();
}

void arc_hot_note_increment(const void *object, uint64_t old)
{
    if (ARC_UNLIKELY(arc_word_is_hot(old) && arc_word_shared_count(old) > MOST_SHARED))
        arc_hot_try_recall(arc_header_of(object));
    arc_count_note_increment(object, old);
}

uint64_t arc_hot_whole_word(const arc_header *header)
{
    uint64_t word = arc_word_acquire(header);
    if (!arc_word_is_hot(word))
        return word;
    arc_lock(ARC_LOCK_COUNTS);
    (void)recall(header, arc_word_peek(header));
    word = arc_word_acquire(header);
    unlock_tables();
    return word;
}

void arc_hot_recall_where(arc_hot_test *test, arc_hot_burial *bury)
{
    arc_lock(ARC_LOCK_COUNTS);
    bool needs_fence = false;
    EACH_COUNTING_RECORD(record)
    {
        EACH_PLACE(place, record)
        {
            const arc_header *header = arc_header_of(record->hot.places[place].object);
            if (is_cleared(record, place) || (test && test(header)))
                needs_fence |= clear(record, place);
        }
    }
    bool fenced = needs_fence && fence_owners();
    EACH_COUNTING_RECORD(record)
    {
        EACH_PLACE(place, record)
        {
            arc_header *header = arc_header_of(record->hot.places[place].object);
            if (is_cleared(record, place) &&
                fold_cleared(record, place, fenced, record->hot.places[place].abandoned))
                bury(header);
        }
    }
    unlock_tables();
}

bool arc_hot_withdraw(arc_hot_burial *bury)
{
    arc_record *record = arc_self.record;
    bool buried = false;
    arc_lock(ARC_LOCK_COUNTS);
    EACH_PLACE(place, record)
    {
        arc_header *header = arc_header_of(record->hot.places[place].object);
        (void)clear(record, place);
        if (fold_cleared(record, place, true, record->hot.places[place].abandoned)) {
            bury(header);
            buried = true;
        }
    }
    unlock_tables();
    return buried;
}

/* A cell's last object is about to be released. Leaving it now saves that release a fence. */
static bool evict_predecessor(arc_record *record, const void *source)
{
    EACH_PLACE(place, record)
    {
        if (record->hot.places[place].source == source)
            return !fold(record, place, false);
    }
    return false;
}

/* Returns the old word; 0 if the object cannot be hot. */
static uint64_t make_hot(arc_header *header)
{
    uint64_t word = arc_word_peek(header);
    generation += 1 << ARC_WORD_INDEX_SHIFT;
    do {
        if (word & ARC_WORD_DEAD || arc_word_is_pinned(word))
            return 0;
        if (arc_word_is_hot(word))
            return arc_word_shared_count(word) > 0 ? word : 0;
        /* A count that has stuck for good can have entries as it is. */
        if (arc_word_count(word) >= MOST_SHARED)
            return arc_word_is_stuck(word) ? word : 0;
    } while (!atomic_compare_exchange_weak_explicit(&header->word, &word,
                                                    word + HOT_BIAS + (generation & ARC_WORD_INDEX),
                                                    memory_order_relaxed, memory_order_relaxed));
    return word;
}

static arc_promotion promote(arc_record *record, const void *object, const void *source)
{
    size_t place = arc_local_count_place(object);
    struct arc_hot_place *own = &record->hot.places[place];
    bool succeeds = source && evict_predecessor(record, source);
    /* It may be this very object, whose local count is full. */
    if (own->object && fold(record, place, false))
        return ARC_PROMOTION_REFUSED;
    uint64_t word = make_hot(arc_header_of(object));
    if (word == 0)
        return ARC_PROMOTION_REFUSED;
    own->source = source;
    own->abandoned = false;
    atomic_store_explicit(&own->verdict, NO_VERDICT, memory_order_relaxed);
    __atomic_store_n(&record->hot.counts[place].count, 0, __ATOMIC_RELAXED);
    set_place(record, place, object);
    return succeeds || arc_word_is_hot(word) ? ARC_PROMOTION_SHARED : ARC_PROMOTION_ALONE;
}

arc_promotion arc_hot_promote(const void *object, const void *source)
{
    if (!arc_try_lock(ARC_LOCK_COUNTS))
        return ARC_PROMOTION_REFUSED;
    arc_promotion result = promote(arc_self.record, object, source);
    unlock_tables();
    return result;
}
