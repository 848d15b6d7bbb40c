/* What programs have compiled in. If this fails, the library must keep today's gate closed. */
#include <arc.h>

#include <assert.h>

#define FROZEN(condition) static_assert(condition, "programs have this compiled in")

FROZEN(ARC_LOCAL_COUNT_BITS == 8);
FROZEN(ARC_LOCAL_COUNT_LIMIT == 4096);
FROZEN(sizeof(arc_local_count) == 16);
FROZEN(offsetof(arc_local_count, object) == 0);
FROZEN(offsetof(arc_local_count, count) == 8);
FROZEN(offsetof(arc_gate, hazards) == 0);
FROZEN(offsetof(arc_gate, attention) == 64);
FROZEN(offsetof(arc_gate, counts) == 72);
FROZEN(offsetof(arc_gate, epoch) == 80);
FROZEN(offsetof(arc_gate, unfenced_epoch) == 88);
FROZEN(offsetof(arc_gate, last_retained) == 96);
FROZEN(offsetof(arc_gate, countdown) == 100);
FROZEN(offsetof(arc_gate, batching) == 104);

int main(void)
{
    static uint64_t block[3];
    const bool same_word = arc_count_word(&block[2]) == &block[0];
    const bool same_place = arc_local_count_place((const void *)0x7f0012345670) == 239;
    return same_word && same_place ? 0 : 1;
}
