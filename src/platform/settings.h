/* What the environment and the debugging tools in the process ask of the library. */
#ifndef ARC_PLATFORM_SETTINGS_H
#define ARC_PLATFORM_SETTINGS_H

#include "platform/compiler.h"

/* Written once, by arc_process_start(). */
extern ARC_HIDDEN struct arc_settings {
    bool full_fences; /* ARC_FENCE=full, or the system has no membarrier */
    bool check;       /* ARC_DEBUG=check */
    bool leaks;       /* ARC_DEBUG=leaks */
    bool tools;       /* a sanitizer or Memcheck watches memory */
    bool valgrind;    /* with Memcheck as its tool */
} arc_settings;

void arc_settings_read(void);

static inline bool arc_settings_debug(void)
{
    return arc_settings.check || arc_settings.leaks || arc_settings.tools;
}

#endif
