#include "engine/failure.h"

#include "engine/running.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

ucontext_t outside_schedule;

static char failure[512];

void explore_fail(const char *format, ...)
{
    simulating = false;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(failure, sizeof failure, format, arguments);
    va_end(arguments);
    setcontext(&outside_schedule);
    abort();
}

const char *failure_catch(const ucontext_t *start)
{
    failure[0] = '\0';
    swapcontext(&outside_schedule, start);
    return failure[0] ? failure : NULL;
}
