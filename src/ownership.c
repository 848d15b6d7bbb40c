/* Questions about who holds an object, which every layer has a part in answering. */
#include "guard/hazard.h"
#include "platform/tools.h"
#include "queue/batch.h"
#include "queue/settle.h"
#include "thread/inspect.h"
#include "weak/anchor.h"

static size_t count_outside_batch(const void *object, uint64_t word)
{
    arc_record *record = arc_self.record;
    return arc_word_count(word) - (record ? arc_batch_count(&record->batch, object) : 0);
}

size_t arc_count(const void *object)
{
    ARC_INSPECT(object, ARC_USE_LOOK);
    if (!arc_is_counted(object))
        return 0;
    uint64_t word = arc_word_peek(arc_header_of(object));
    size_t count = count_outside_batch(object, word);
    /* A running collection's reference is left out too. */
    size_t hidden = arc_parked_count(object) + (word & ARC_WORD_INDEX ? 1 : 0);
    if (arc_self.record)
        hidden += arc_ring_count(&arc_self.record->ring, object);
    /* Another thread may be applying some of these, so they can exceed the count. */
    return count > hidden ? count - hidden : 0;
}

static uint64_t settled_word(const void *object)
{
    /* Acquire: pairs with arc_count_decrement(), so the other owners' reads are over. */
    uint64_t word = atomic_load_explicit(&arc_header_of(object)->word, memory_order_acquire);
    arc_tsan_acquire(&arc_header_of(object)->word);
    return word;
}

/* A borrow depends on a cell's reference, which stays in the count until the borrow ends. */
static bool has_one_reference(const void *object)
{
    return count_outside_batch(object, settled_word(object)) == 1;
}

bool arc_is_unique(const void *object)
{
    ARC_INSPECT(object, ARC_USE_LOOK);
    if (!arc_is_counted(object))
        return false;
    uint64_t word = settled_word(object);
    if (word & ARC_WORD_INTERNED || count_outside_batch(object, word) != 1)
        return false;
    return !(word & ARC_WORD_WEAK) || arc_without_weak_references(object, has_one_reference);
}
