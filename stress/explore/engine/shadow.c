#include "engine/shadow.h"

#include "engine/memory.h"
#include "engine/order.h"
#include "engine/running.h"
#include "engine/trace.h"

enum {
    WORD = 8,
    MOST_WORDS = 1 << 15,
    INDEX_BITS = 16,
    MOST_ACCESSES = 4 * THREADS
};

struct access {
    uint32_t time;
    uint8_t thread;
    uint8_t bytes; /* a bit each */
    uint8_t kind;
    const void *site;
};

struct word {
    uint64_t *address;
    uint64_t first_value;
    uint32_t place; /* in `index_of_words` */
    bool written;
    uint8_t access_count;
    uint16_t histories[WORD];
    struct access accesses[MOST_ACCESSES];
};

static struct word words[MOST_WORDS];
static size_t word_count;
static uint16_t index_of_words[1 << INDEX_BITS]; /* a place in `words`, plus one */

static struct word *find(uintptr_t address, bool create)
{
    uint64_t *start = (uint64_t *)(address & -(uintptr_t)WORD);
    uint32_t place =
        (uint32_t)((uintptr_t)start * UINT64_C(0x9e3779b97f4a7c15) >> (64 - INDEX_BITS));
    for (; index_of_words[place]; place = (place + 1) % (1 << INDEX_BITS)) {
        if (words[index_of_words[place] - 1].address == start)
            return &words[index_of_words[place] - 1];
    }
    if (!create)
        return NULL;
    if (word_count == MOST_WORDS)
        explore_fail("the scenario touches more than %d words", MOST_WORDS);
    struct word *word = &words[word_count++];
    index_of_words[place] = (uint16_t)word_count;
    word->address = start;
    word->first_value = *start;
    word->place = place;
    word->written = false;
    word->access_count = 0;
    for (size_t i = 0; i < WORD; i++)
        word->histories[i] = 0;
    return word;
}

static bool conflict(unsigned kind, unsigned other)
{
    return (kind | other) & PLAIN_WRITE && !(kind & other & ATOMIC_READ);
}

static _Noreturn void report_race(const struct word *word, const struct access *earlier,
                                  const struct access *later)
{
    static const char *const names[] = {"read", "write", "atomic read", "atomic write"};
    trace_event("races with the earlier access at", earlier->site);
    trace_event("by the access at", later->site);
    explore_fail("data race on %p: %s by %s, then %s by %s", (void *)word->address,
                 names[earlier->kind], thread_name(earlier->thread), names[later->kind],
                 thread_name(later->thread));
}

static void record(struct word *word, uint8_t bytes, enum access_kind kind, const void *site)
{
    const struct clock *now = &order_known(running_thread)->happened;
    struct access access = {now->at[running_thread], (uint8_t)running_thread, bytes, kind, site};
    size_t kept = 0;
    for (size_t i = 0; i < word->access_count; i++) {
        const struct access *old = &word->accesses[i];
        bool ordered = old->time <= now->at[old->thread];
        if (!ordered && old->bytes & bytes && conflict(old->kind, kind))
            report_race(word, old, &access);
        /* Whatever would race with it will race with the new access. */
        bool covered =
            ordered && !(old->bytes & ~bytes) && (kind == PLAIN_WRITE || kind == old->kind);
        if (!covered)
            word->accesses[kept++] = *old;
    }
    if (kept == MOST_ACCESSES)
        kept--;
    word->accesses[kept++] = access;
    word->access_count = (uint8_t)kept;
    word->written |= kind & PLAIN_WRITE;
    for (size_t i = 0; kind == PLAIN_WRITE && i < WORD; i++) {
        if (bytes >> i & 1)
            word->histories[i] = 0;
    }
}

void shadow_access(uintptr_t address, size_t size, enum access_kind kind, const void *site)
{
    if (size == 0)
        return;
    if (memory_is_freed(address)) {
        trace_event("uses freed memory at", site);
        explore_fail("use after free of %p by %s", (void *)address, thread_name(running_thread));
    }
    for (size_t part; size > 0; address += part, size -= part) {
        part = WORD - address % WORD < size ? WORD - address % WORD : size;
        record(find(address, true), (uint8_t)(((1U << part) - 1) << address % WORD), kind, site);
    }
}

void shadow_clobber(uintptr_t address, size_t size, const void *site)
{
    if (size / WORD > word_count) {
        for (size_t i = 0; i < word_count; i++) {
            if ((uintptr_t)words[i].address - address < size)
                record(&words[i], UINT8_MAX, PLAIN_WRITE, site);
        }
        return;
    }
    for (size_t offset = 0; offset < size; offset += WORD) {
        struct word *word = find(address + offset, false);
        if (word)
            record(word, UINT8_MAX, PLAIN_WRITE, site);
    }
}

uint16_t *shadow_history(uintptr_t address)
{
    return &find(address, true)->histories[address % WORD];
}

void shadow_undo(void)
{
    for (; word_count > 0; word_count--) {
        const struct word *word = &words[word_count - 1];
        if (word->written)
            *word->address = word->first_value;
        index_of_words[word->place] = 0;
    }
}
