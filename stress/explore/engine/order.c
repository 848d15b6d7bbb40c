#include "engine/order.h"

static struct knowledge known[THREADS];

void order_reset(void)
{
    for (unsigned thread = 0; thread < THREADS; thread++) {
        known[thread] = (struct knowledge){0};
        order_tick(thread);
    }
}

struct knowledge *order_known(unsigned thread)
{
    return &known[thread];
}

void order_tick(unsigned thread)
{
    known[thread].visible.at[thread] = ++known[thread].happened.at[thread];
}

void order_threads(unsigned earlier, unsigned later)
{
    learn(&known[later], &known[earlier]);
    order_tick(earlier);
}
