/* The kernel's futexes. */
#ifndef EXPLORE_FUTEX_H
#define EXPLORE_FUTEX_H

#include <stdarg.h>

/* Also draws whether the kernel refuses priority inheritance. */
void futex_reset(void);

/* Takes the arguments of the system call, and returns its result. */
long futex_call(va_list arguments, const void *site);

#endif
