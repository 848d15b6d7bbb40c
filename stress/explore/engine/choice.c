#include "engine/choice.h"

static uint64_t state;

void choice_reset(uint64_t seed)
{
    state = seed * UINT64_C(0xd1342543de82ef95);
}

unsigned explore_choose(unsigned bound)
{
    uint64_t mixed = state += UINT64_C(0x9e3779b97f4a7c15);
    mixed = (mixed ^ mixed >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94d049bb133111eb);
    return (unsigned)((mixed >> 32) * bound >> 32);
}
