#include "check.h"

static void a_slot_owns_one_reference(void)
{
    arc_slot slot = {NULL};
    ARC_AUTO void *a = counted();
    ARC_AUTO void *b = counted();
    CHECK(!arc_slot_load(&slot));
    arc_slot_store(&slot, a);
    CHECK(arc_slot_load(&slot) == a && arc_count(a) == 3);
    arc_release(a);
    CHECK(!arc_slot_compare_exchange(&slot, b, NULL));
    CHECK(arc_slot_compare_exchange(&slot, a, b));
    CHECK(arc_slot_exchange(&slot, NULL) == b);
    arc_release(b);
    arc_flush();
    CHECK(arc_count(a) == 1 && arc_count(b) == 1 && destroyed == 0);
}

/* More than six, to take both paths of the inline arc_guard_end. */
static void any_number_of_guards_keep_their_objects_alive(void)
{
    enum {
        GUARDS = 20
    };
    arc_slot slot = {NULL};
    arc_guard guards[GUARDS] = {ARC_GUARD_INIT};
    for (size_t i = 0; i < GUARDS; i++) {
        arc_slot_give(&slot, counted());
        CHECK(arc_slot_borrow(&slot, &guards[i]));
    }
    arc_slot_store(&slot, NULL);
    for (size_t i = 0; i < GUARDS; i++) {
        arc_flush_all();
        CHECK(destroyed == i);
        arc_guard_end(&guards[i * 7 % GUARDS]);
    }
}

static void a_guard_ends_with_its_scope_or_through_the_exported_function(void)
{
    void (*volatile end)(arc_guard *) = arc_guard_end;
    arc_slot slot = {NULL};
    arc_guard outer = ARC_GUARD_INIT;
    end(&outer);
    arc_slot_give(&slot, counted());
    {
        ARC_AUTO_GUARD arc_guard inner = ARC_GUARD_INIT;
        CHECK(arc_slot_borrow(&slot, &inner) == arc_slot_borrow(&slot, &outer));
        arc_slot_store(&slot, NULL);
        end(&outer);
        arc_flush();
        CHECK(destroyed == 0);
    }
    arc_flush();
    CHECK(destroyed == 1);
}

static void a_borrow_outlives_the_owner_of_its_slot(void)
{
    static const arc_field fields[] = {{ARC_FIELD_SLOT, 0, 1}, ARC_FIELDS_END};
    static const arc_type type = {.size = sizeof(arc_slot), .fields = fields};
    arc_slot *owner = made(arc_new(&type));
    arc_guard guard = ARC_GUARD_INIT;
    arc_slot_give(owner, counted());
    void *lent = made(arc_slot_borrow(owner, &guard));
    arc_release(owner);
    arc_flush();
    CHECK(destroyed == 0);
    ARC_AUTO void *kept = arc_retain(lent);
    arc_guard_end(&guard);
    arc_flush();
    CHECK(destroyed == 0 && arc_count(kept) == 1);
}

int main(void)
{
    RUN(a_slot_owns_one_reference);
    RUN(any_number_of_guards_keep_their_objects_alive);
    RUN(a_guard_ends_with_its_scope_or_through_the_exported_function);
    RUN(a_borrow_outlives_the_owner_of_its_slot);
}
