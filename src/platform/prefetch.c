#include "platform/prefetch.h"

bool arc_has_prefetchw;

#ifdef __x86_64__
#include <cpuid.h>

__attribute__((constructor(101))) static void look_for_prefetchw(void)
{
    const unsigned extended_features = 0x80000001;
    unsigned eax = 0;
    unsigned ebx = 0;
    unsigned ecx = 0;
    unsigned edx = 0;
    arc_has_prefetchw = __get_cpuid(extended_features, &eax, &ebx, &ecx, &edx) && ecx & bit_PRFCHW;
}
#endif
