/*
 * Both symbolizers answer in this form, with a further pair of lines for each inlined call:
 *
 *     0x1140
 *     main
 *     /src/twice.c:7 (discriminator 1)
 */
#include "platform/symbols.h"

#include "platform/child.h"
#include "platform/code.h"
#include "platform/scratch.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct arc_symbol {
    const void *address;
    arc_code_place place;
    bool asked;
    const char *lines; /* in some symbol's `output`, or NULL */
    char *output;
    char offset[sizeof "0x" + 2 * sizeof(uintptr_t)];
} arc_symbol;

static arc_symbol *find(const arc_symbols *symbols, const void *address)
{
    for (size_t i = 0; i < symbols->count; i++) {
        if (symbols->all[i].address == address)
            return &symbols->all[i];
    }
    return NULL;
}

void arc_symbols_add(arc_symbols *symbols, const void *return_address)
{
    if (find(symbols, return_address))
        return;
    if (symbols->count == symbols->room) {
        arc_symbol *all = arc_scratch_grow(symbols->all, &symbols->room, 32, sizeof *all);
        if (!all)
            return;
        symbols->all = all;
    }
    arc_symbol *symbol = &symbols->all[symbols->count++];
    *symbol = (arc_symbol){.address = return_address, .place = arc_code_locate(return_address)};
    (void)snprintf(symbol->offset, sizeof symbol->offset, "0x%" PRIxPTR, symbol->place.offset);
}

static char *run_symbolizer(const arc_symbols *symbols, const arc_code_place *module)
{
    char *path = arc_code_module_path(module);
    const char *const options[] = {
        "llvm-symbolizer", "--output-style=GNU", "-a", "-f", "-i", "-C", "-e", path};
    size_t count = sizeof options / sizeof *options;
    const char **arguments = path ? calloc(count + symbols->count + 1, sizeof *arguments) : NULL;
    char *output = NULL;
    if (arguments) {
        memcpy(arguments, options, sizeof options);
        for (size_t i = 0; i < symbols->count; i++) {
            if (symbols->all[i].place.base == module->base)
                arguments[count++] = symbols->all[i].offset;
        }
        /* LLVM's goes first: in a stripped library, addr2line names the nearest exported function.
         */
        output = arc_child_output(arguments);
        arguments[1] = "addr2line";
        if (!output)
            output = arc_child_output(arguments + 1);
    }
    free(arguments);
    free(path);
    return output;
}

static const char *next_line(const char *text)
{
    text += strcspn(text, "\n");
    return *text ? text + 1 : text;
}

static bool is_address(const char *line)
{
    return strncmp(line, "0x", 2) == 0;
}

/* What follows the line that gives the offset, or NULL. */
static const char *lines_of(const char *output, uintptr_t offset)
{
    for (const char *line = output; line && *line; line = next_line(line)) {
        if (is_address(line) && strtoull(line, NULL, 16) == offset)
            return next_line(line);
    }
    return NULL;
}

const char *arc_symbols_find(arc_symbols *symbols, const void *return_address)
{
    arc_symbol *wanted = find(symbols, return_address);
    if (!wanted || wanted->asked)
        return wanted ? wanted->lines : NULL;
    wanted->output = run_symbolizer(symbols, &wanted->place);
    for (arc_symbol *symbol = symbols->all; symbol != symbols->all + symbols->count; symbol++) {
        if (symbol->place.base == wanted->place.base) {
            symbol->asked = true;
            symbol->lines = lines_of(wanted->output, symbol->place.offset);
        }
    }
    return wanted->lines;
}

/* The colon before the line number. A file's name may hold colons and line breaks itself. */
static const char *end_of_file_name(const char *text)
{
    static const char remark[] = " (discriminator ";
    for (const char *colon = text; (colon = strchr(colon, ':')); colon++) {
        size_t digits = strspn(colon + 1, "0123456789?");
        const char *rest = colon + 1 + digits;
        if (digits > 0 && (*rest == '\n' || strncmp(rest, remark, sizeof remark - 1) == 0))
            return colon;
    }
    return NULL;
}

static size_t length_if_known(const char *start, const char *end)
{
    return strncmp(start, "??", 2) == 0 ? 0 : (size_t)(end - start);
}

bool arc_symbols_next(const char **cursor, arc_source_line *line)
{
    const char *function = *cursor;
    if (!function || is_address(function))
        return false;
    const char *file = next_line(function);
    const char *colon = end_of_file_name(file);
    if (!colon)
        return false;
    *line = (arc_source_line){function, length_if_known(function, file - 1), file,
                              length_if_known(file, colon), strtoul(colon + 1, NULL, 10)};
    *cursor = next_line(colon);
    return true;
}

void arc_symbols_free(arc_symbols *symbols)
{
    for (size_t i = 0; i < symbols->count; i++)
        free(symbols->all[i].output);
    free(symbols->all);
}
