/* The only place where the library prints. */
#ifndef ARC_PLATFORM_REPORT_H
#define ARC_PLATFORM_REPORT_H

#include "platform/compiler.h"

/* Text that came from outside, escaped and cut to a length that suits a line. */
typedef struct arc_label {
    char text[256];
} arc_label;

arc_label arc_label_of(const char *bytes, size_t length);

/* One line on stderr, after "libarc: ". Preserves errno. */
__attribute__((format(printf, 1, 2))) void arc_report(const char *format, ...);

#endif
