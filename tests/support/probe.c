#include "probe.h"

#include <stdatomic.h>

#include "threading.h"

/* Relaxed throughout, so that counting cannot hide an ordering that the library lacks. */
static atomic_size_t death_count;

static void destroy_probe(void *object)
{
    struct probe *probe = object;
    REQUIRE(probe->is_alive);
    if (probe->on_death)
        probe->on_death(probe);
    probe->is_alive = false;
    atomic_fetch_add_explicit(&death_count, 1, memory_order_relaxed);
}

const arc_type probe_type = {
    .name = "probe",
    .size = sizeof(struct probe),
    .destroy = destroy_probe,
    .fields = ARC_FIELDS(ARC_REF(struct probe, child), ARC_SLOT(struct probe, next)),
};

static struct probe *bring_to_life(struct probe *probe, size_t id)
{
    REQUIRE(probe != NULL);
    probe->id = id;
    probe->is_alive = true;
    return probe;
}

struct probe *new_probe(size_t id)
{
    return bring_to_life(arc_new(&probe_type), id);
}

struct probe *new_probe_as(const arc_type *type, size_t size)
{
    return bring_to_life(arc_new_sized(type, size), 0);
}

struct probe *new_probe_calling(void (*on_death)(struct probe *probe), void *context)
{
    struct probe *probe = new_probe(0);
    probe->on_death = on_death;
    probe->context = context;
    return probe;
}

struct probe *new_probe_list(size_t length)
{
    struct probe *head = NULL;
    for (size_t id = length; id-- > 0;) {
        struct probe *node = new_probe(id);
        arc_slot_give(&node->next, head);
        head = node;
    }
    return head;
}

size_t deaths(void)
{
    return atomic_load_explicit(&death_count, memory_order_relaxed);
}

void forget_deaths(void)
{
    atomic_store_explicit(&death_count, 0, memory_order_relaxed);
}

void leave_in_queue(void *object)
{
    arc_release_later(object);
}

void reader_borrow(void *reader)
{
    struct reader *self = reader;
    self->borrowed = arc_slot_borrow(&self->slot, &self->guard);
}

void reader_end(void *reader)
{
    struct reader *self = reader;
    REQUIRE(self->borrowed->is_alive);
    arc_guard_end(&self->guard);
}

void release_object(void *object)
{
    arc_release(object);
}

void queue_and_flush(void *object)
{
    leave_in_queue(object);
    arc_flush();
}
