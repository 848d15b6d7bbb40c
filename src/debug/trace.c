#include "debug/trace.h"

#include "platform/code.h"
#include "platform/report.h"
#include "thread/handlers.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

ARC_HANDLERS(ARC_LAYER_DEBUG, [ARC_AFTER_FORK_IN_CHILD] = arc_code_after_fork)

arc_trace arc_trace_from(const void *site)
{
    /* Each frame takes time, so the first try allows for only as many of ours as is usual. */
    enum {
        USUAL_FRAMES = 8 + ARC_TRACE_DEPTH,
        MOST_FRAMES = 3 * USUAL_FRAMES
    };
    void *frames[MOST_FRAMES];
    arc_trace trace = {{site}};
    for (size_t room = USUAL_FRAMES; site && room <= MOST_FRAMES; room *= 3) {
        size_t count = arc_code_unwind(frames, room);
        size_t first = 0;
        while (first < count && frames[first] != site)
            first++;
        for (size_t i = 0; i < ARC_TRACE_DEPTH && first + i < count; i++)
            trace.calls[i] = frames[first + i];
        if (count < room || first + ARC_TRACE_DEPTH <= count)
            break;
    }
    return trace;
}

/*
 * Unwinding takes ten times as long as all the other checks. Calls are told apart by the stack
 * pointer as well as the site, so that a rare path to a busy constructor mostly keeps its stack.
 */
arc_trace arc_trace_unless_frequent(const void *site)
{
    enum {
        COUNTER_BITS = 14,
        MOST_STACKS = 10000
    };
    static atomic_uint taken[1 << COUNTER_BITS];
    uintptr_t call = (uintptr_t)site << 12 ^ (uintptr_t)__builtin_frame_address(0);
    atomic_uint *counter = &taken[arc_hash_address((const void *)call, COUNTER_BITS)];
    if (atomic_load_explicit(counter, memory_order_relaxed) >= MOST_STACKS)
        return (arc_trace){{site}};
    atomic_fetch_add_explicit(counter, 1, memory_order_relaxed);
    return arc_trace_from(site);
}

void arc_trace_announce(arc_symbols *symbols, const arc_trace *trace)
{
    for (size_t i = 0; trace && i < ARC_TRACE_DEPTH && trace->calls[i]; i++)
        arc_symbols_add(symbols, trace->calls[i]);
}

static bool is_in(const arc_source_line *line, const char *function)
{
    return line->function_length == strlen(function) &&
           memcmp(line->function, function, line->function_length) == 0;
}

/* What calls a stripped program's main(), and in a static link what calls a destructor. */
static bool is_past_the_program(const arc_source_line *line)
{
    return is_in(line, "__libc_start_call_main") || is_in(line, "__libc_start_main") ||
           is_in(line, "arc_debug_destroy");
}

/* Code that our headers put in the program. A user's names may start with arc_ as well. */
static bool is_from_our_headers(const arc_source_line *line)
{
    static const char *const marks[] = {"include/arc/", "include/arc.h"};
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++) {
        if (memmem(line->file, line->file_length, marks[i], strlen(marks[i])))
            return true;
    }
    return false;
}

/* Tidied if the file exists, and relative to the working directory if it lies there. */
static arc_label label_of_file(const char *file, size_t length)
{
    char *given = strndup(file, length);
    char *path = given ? realpath(given, NULL) : NULL;
    char *folder = path ? realpath(".", NULL) : NULL;
    size_t prefix = folder ? strlen(folder) : 0;
    size_t skipped =
        folder && strncmp(path, folder, prefix) == 0 && path[prefix] == '/' ? prefix + 1 : 0;
    arc_label label =
        path ? arc_label_of(path + skipped, strlen(path + skipped)) : arc_label_of(file, length);
    free(folder);
    free(path);
    free(given);
    return label;
}

static void print_line(const char *lead, const arc_code_place *place, const arc_source_line *line)
{
    if (!place->module) {
        arc_report("%s %#" PRIxPTR, lead, place->offset);
        return;
    }
    arc_label function = arc_label_of(line->function, line->function_length);
    arc_label module = label_of_file(place->module, strlen(place->module));
    if (line->function_length == 0)
        arc_report("%s %s+%#" PRIxPTR, lead, module.text, place->offset);
    else if (line->number == 0)
        arc_report("%s %s (%s+%#" PRIxPTR ")", lead, function.text, module.text, place->offset);
    else
        arc_report("%s %s (%s:%lu)", lead, function.text,
                   label_of_file(line->file, line->file_length).text, line->number);
}

typedef struct printer {
    arc_symbols *symbols;
    const char *lead;
    size_t lines_printed;
    size_t most_lines;
} printer;

/* False if the callers are of no interest. */
static bool print_call(printer *out, const void *call)
{
    arc_code_place place = arc_code_locate(call);
    if (place.in_libarc)
        return true;
    const char *cursor = arc_symbols_find(out->symbols, call);
    arc_source_line line = {.file = ""};
    if (!arc_symbols_next(&cursor, &line) && place.function)
        line = (arc_source_line){place.function, strlen(place.function), "", 0, 0};
    do {
        if (is_past_the_program(&line))
            return false;
        if (is_from_our_headers(&line))
            continue;
        print_line(out->lines_printed++ == 0 ? out->lead : "    from", &place, &line);
        if (is_in(&line, "main") || out->lines_printed == out->most_lines)
            return false;
    } while (arc_symbols_next(&cursor, &line));
    return true;
}

void arc_trace_print(arc_symbols *symbols, const char *lead, const arc_trace *trace, size_t lines)
{
    printer out = {symbols, lead, 0, lines};
    for (size_t i = 0; trace && i < ARC_TRACE_DEPTH && trace->calls[i]; i++) {
        if (!print_call(&out, trace->calls[i]))
            break;
    }
    if (out.lines_printed == 0)
        arc_report("%s an unknown place", lead);
}
