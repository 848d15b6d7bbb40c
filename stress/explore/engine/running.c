#include "engine/running.h"

bool simulating;
unsigned running_thread;

unsigned explore_thread(void)
{
    return running_thread;
}

const char *thread_name(unsigned thread)
{
    static const char *const names[THREADS] = {"T0", "T1", "T2", "T3", "main"};
    return names[thread];
}
