/*
 * Names for return addresses, from llvm-symbolizer or addr2line. Add every address before asking
 * about any, so that one process serves all those of a module. With no memory or no symbolizer,
 * there are just no names. The caller holds no lock, has disabled cancellation, and saves errno.
 */
#ifndef ARC_PLATFORM_SYMBOLS_H
#define ARC_PLATFORM_SYMBOLS_H

#include "platform/compiler.h"

/* Starts as all zero. */
typedef struct arc_symbols {
    struct arc_symbol *all;
    size_t count;
    size_t room;
} arc_symbols;

/* The texts are not terminated, and have length 0 if they are unknown. */
typedef struct arc_source_line {
    const char *function;
    size_t function_length;
    const char *file;
    size_t file_length;
    unsigned long number; /* 0 if unknown */
} arc_source_line;

void arc_symbols_add(arc_symbols *symbols, const void *return_address);

/* A cursor over the address's lines: one for each inlined call, the innermost first. */
const char *arc_symbols_find(arc_symbols *symbols, const void *return_address);

/* False if there are no more. */
bool arc_symbols_next(const char **cursor, arc_source_line *line);

void arc_symbols_free(arc_symbols *symbols);

#endif
