/* What the process knows of its own code, with no help from outside. Not for use under a lock. */
#ifndef ARC_PLATFORM_CODE_H
#define ARC_PLATFORM_CODE_H

#include "platform/compiler.h"

/* Up to `room` return addresses, the innermost first; none if the system cannot unwind. */
size_t arc_code_unwind(void **addresses, size_t room);

/* In the child of a fork. */
void arc_code_after_fork(void);

typedef struct arc_code_place {
    const char *module;   /* the program or shared library; NULL if the address is in none */
    const void *base;     /* tells modules apart */
    uintptr_t offset;     /* as a symbolizer takes it */
    const char *function; /* NULL unless it is exported */
    bool in_libarc;       /* known only if that is a shared library */
} arc_code_place;

/* Finds the call that a return address follows. */
arc_code_place arc_code_locate(const void *return_address);

/* The absolute path of the place's module, from malloc; or NULL. */
char *arc_code_module_path(const arc_code_place *place);

#endif
