#define ARC_NO_INLINE
#include "later.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

_Thread_local arc_gate *arc_thread_gate;

static struct later_calls calls;

struct later_object *later_new(void)
{
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED || mprotect(pages + page, page, PROT_READ | PROT_WRITE) != 0)
        return NULL;
    struct later_object *object = (void *)(pages + page);
    object->count = 1;
    return object;
}

struct later_calls later_calls(void)
{
    return calls;
}

static void *add(const void *object, int step, size_t *tally)
{
    struct later_object *counted = (void *)object;
    counted->count += (size_t)step;
    ++*tally;
    return counted;
}

/* A guard is a counted reference, with the odd tag that sends its end to the library. */
static void *borrow(const arc_slot *slot, arc_guard *guard, size_t *tally)
{
    guard->opaque = (char *)slot->opaque + 1;
    return add(slot->opaque, 1, tally);
}

static void end(arc_guard *guard, size_t *tally)
{
    add((char *)guard->opaque - 1, -1, tally);
    guard->opaque = NULL;
}

void *arc_retain(const void *object)
{
    return add(object, 1, &calls.plain);
}

void arc_release(const void *object)
{
    add(object, -1, &calls.plain);
}

void *arc_slot_load(const arc_slot *slot)
{
    return add(slot->opaque, 1, &calls.plain);
}

void *arc_slot_borrow(const arc_slot *slot, arc_guard *guard)
{
    return borrow(slot, guard, &calls.plain);
}

void arc_guard_end(arc_guard *guard)
{
    end(guard, &calls.plain);
}

void *arc_retain_slowly(const void *object)
{
    return add(object, 1, &calls.slow);
}

void arc_release_slowly(const void *object)
{
    add(object, -1, &calls.slow);
}

void *arc_slot_load_slowly(const arc_slot *slot)
{
    return add(slot->opaque, 1, &calls.slow);
}

void *arc_slot_borrow_slowly(const arc_slot *slot, arc_guard *guard)
{
    return borrow(slot, guard, &calls.slow);
}

void arc_guard_end_slowly(arc_guard *guard)
{
    end(guard, &calls.slow);
}

/* Only code that has passed the gate calls these. */
void *arc_retain_finish(const void *object, uint64_t old)
{
    (void)object;
    (void)old;
    abort();
}

void arc_release_finish(const void *object, uint64_t old)
{
    (void)object;
    (void)old;
    abort();
}

bool arc_local_count_was_taken(arc_local_count *entry)
{
    (void)entry;
    abort();
}
