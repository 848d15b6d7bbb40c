/* Running another program for what it prints. */
#ifndef ARC_PLATFORM_CHILD_H
#define ARC_PLATFORM_CHILD_H

#include "platform/compiler.h"

/*
 * Finds `arguments[0]` in PATH and runs it, with no shell, environment or input. Returns its output
 * from malloc, terminated. NULL if it printed nothing or hung, or we have raised privileges.
 * The caller holds no lock, has disabled cancellation, and saves errno.
 */
char *arc_child_output(const char *const arguments[]);

#endif
