#include "subject.h"

#include "hot/tables.h"
#include "platform/settings.h"

struct item *subject;

bool try_promote(const struct item *item, const void *source)
{
    return !arc_settings.full_fences && arc_hot_promote(item, source) != ARC_PROMOTION_REFUSED;
}

void make_subject(void)
{
    subject = item_new();
}

/* A thread prepares with a later one's reference, which that one must not release before. */
void prepare_subject(unsigned thread, bool has_entry, bool has_reference)
{
    static atomic_uint prepared;
    warm_up(thread);
    if (has_entry)
        EXPECT(try_promote(subject, &the_slot) || arc_settings.full_fences);
    if (has_reference)
        arc_retain(subject);
    /* Pairs with itself on the other threads. */
    atomic_fetch_add_explicit(&prepared, 1, memory_order_acq_rel);
}

void give_owner_entry(unsigned thread)
{
    prepare_subject(thread, thread == OWNER, false);
}

void give_owner_reference(unsigned thread)
{
    prepare_subject(thread, thread == OWNER, thread == OWNER);
}

void let_go(void)
{
    item_write(subject);
    arc_release(subject);
}

void step_and_let_go(void)
{
    arc_retain(subject);
    let_go();
    let_go();
}

void let_go_without_budget(void)
{
    size_t budget = arc_set_budget(0);
    let_go();
    arc_set_budget(budget);
}

void sleep_until_woken(void)
{
    await_cue(WAKE);
}
