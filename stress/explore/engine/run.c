#include "engine/run.h"

#include "engine/atomics.h"
#include "engine/choice.h"
#include "engine/keys.h"
#include "engine/memory.h"
#include "engine/order.h"
#include "engine/scheduler.h"
#include "engine/shadow.h"
#include "engine/system.h"

const char *run_schedule(uint64_t seed, void (*body)(void))
{
    order_reset();
    memory_reset();
    keys_reset();
    choice_reset(seed);
    /* These draw from the seed, so their order decides which schedule it names. */
    scheduler_reset();
    atomics_reset();
    system_reset();

    const char *failure = run_main_thread(body);
    shadow_undo();
    return failure;
}
