/* Hot objects: those that threads count in tables of their own. None of this destroys anything. */
#ifndef ARC_HOT_TABLES_H
#define ARC_HOT_TABLES_H

#include "count/count.h"
#include "thread/thread.h"

typedef enum arc_promotion {
    ARC_PROMOTION_REFUSED,
    ARC_PROMOTION_ALONE,
    ARC_PROMOTION_SHARED /* it was hot already, or took the place of its cell's last object */
} arc_promotion;

/* Gives an object that the caller holds an entry in the thread's table. Never waits. */
arc_promotion arc_hot_promote(const void *object, const void *source);

/* Until this time, recalls have used up their share of fences. */
uint64_t arc_hot_fences_spent_until(void);

/* Gives up references on the thread's own count, if it has enough there. */
static inline bool arc_hot_try_release(const arc_header *header, size_t references)
{
    arc_record *record = arc_self.record;
    return record && arc_try_count(record->hot.counts, arc_object_of(header), -references);
}

/* Like arc_count_note_increment(), but first recalls a hot count that is outgrowing its room. */
void arc_hot_note_increment(const void *object, uint64_t old);

/* Like arc_count_increment(), for an object that may be hot. Never waits. */
static inline void arc_hot_increment(const void *object)
{
    uint64_t old = arc_count_add(arc_header_of(object));
    if (ARC_UNLIKELY(old & (ARC_WORD_AT_LIMIT | ARC_WORD_INDEX)))
        arc_hot_note_increment(object, old);
}

/* After a subtraction whose old word had ARC_WORD_AT_LIMIT: whether a recall must follow. */
static inline bool arc_hot_needs_recall(arc_header *header, uint64_t old, size_t references)
{
    if (arc_word_is_hot(old))
        return arc_word_shared_count(old) <= (int64_t)references;
    arc_count_stick(header);
    return false;
}

/* That recall. The object may be gone. True if its count came to zero: the caller destroys it. */
bool arc_hot_recall(const arc_header *header, uint64_t old);

/* Recalls an object that the caller holds, unless that would mean waiting for another thread. */
void arc_hot_try_recall(const arc_header *header);

/* The word of an object that the caller holds: the whole count, unless membarrier has failed. */
uint64_t arc_hot_whole_word(const arc_header *header);

typedef bool arc_hot_test(const arc_header *header);
typedef void arc_hot_burial(arc_header *header);

/* Recalls, under one fence, what passes the test and what was abandoned. Only the latter dies. */
void arc_hot_recall_where(arc_hot_test *test, arc_hot_burial *bury);

/* Gives up the thread's own entries. Returns whether it buried anything. */
bool arc_hot_withdraw(arc_hot_burial *bury);

#endif
