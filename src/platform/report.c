#include "platform/report.h"

#include "platform/escape.h"

#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

arc_label arc_label_of(const char *bytes, size_t length)
{
    static const char ellipsis[] = "...";
    arc_label label = {{0}};
    size_t used = 0;
    for (size_t done = 0; done < length;) {
        arc_glyph glyph = arc_escape_first(bytes + done, length - done);
        size_t size = strlen(glyph.text);
        if (used + size + sizeof ellipsis > sizeof label.text) {
            memcpy(label.text + used, ellipsis, sizeof ellipsis);
            break;
        }
        memcpy(label.text + used, glyph.text, size + 1);
        used += size;
        done += glyph.consumed;
    }
    return label;
}

void arc_report(const char *format, ...)
{
    int saved_errno = errno;
    char line[5 * sizeof(arc_label)] = "libarc: ";
    size_t length = strlen(line);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line + length, sizeof line - length, format, arguments);
    va_end(arguments);
    length = strlen(line);
    line[length++] = '\n';

    /* One write, so that threads' lines do not mix, and without stdio's lock. */
    int cancel_state;
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    while (write(STDERR_FILENO, line, length) < 0 && errno == EINTR)
        continue;
    (void)pthread_setcancelstate(cancel_state, &cancel_state);
    errno = saved_errno;
}
