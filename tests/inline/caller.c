/* Makes each call that has an inline form, against later.c. Valid as C11 and as C++11. */
#include "later.h"

#undef NDEBUG
#include <assert.h>

/* Flattened, or the compiler could choose a real call anyway. */
__attribute__((flatten)) int main(void)
{
    struct later_object *object = later_new();
    assert(object);
    const arc_slot slot = {object};
    arc_guard guard = ARC_GUARD_INIT;

    const void *retained = arc_retain(object);
    assert(retained == object && object->count == 2);
    const void *loaded = arc_slot_load(&slot);
    assert(loaded == object && object->count == 3);
    const void *borrowed = arc_slot_borrow(&slot, &guard);
    assert(borrowed == object && object->count == 4);
    arc_guard_end(&guard);
    arc_release(loaded);
    arc_release(retained);
    assert(object->count == 1);

    const struct later_calls calls = later_calls();
#ifdef ARC_NO_INLINE
    assert(calls.plain == 6 && calls.slow == 0);
#else
    assert(calls.plain == 0 && calls.slow == 6);
#endif
    return 0;
}
