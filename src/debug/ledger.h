/* Under ARC_DEBUG, what is known of every address that has been an object's. */
#ifndef ARC_DEBUG_LEDGER_H
#define ARC_DEBUG_LEDGER_H

#include "debug/lister.h"
#include "debug/trace.h"

#include <arc/object.h>

typedef enum arc_fate {
    ARC_FATE_UNKNOWN,
    ARC_FATE_ALIVE,
    ARC_FATE_IMMORTAL,
    ARC_FATE_DYING,
    ARC_FATE_DESTROYING, /* its destructor has begun, and may lend it out */
    ARC_FATE_FREED
} arc_fate;

/* It keeps copies of what the type says, which may be gone by the time of a report. */
typedef struct arc_history {
    arc_fate fate;
    uintptr_t inverted_address; /* so that a leak checker does not take it for a reference */
    size_t size;
    const char *name;        /* NULL if users never see the object */
    const arc_field *fields; /* this and the rest may be NULL */
    arc_contents_lister *list_contents;
    const arc_trace *made;
    const arc_trace *released;
} arc_history;

static inline const void *arc_history_object(const arc_history *history)
{
    return (const void *)~history->inverted_address;
}

/* False with ENOMEM. With no name, the object is left out of leak reports. */
bool arc_ledger_open(const void *object, const char *name, size_t size,
                     arc_contents_lister *list_contents, const void *site);

/* If there is a `site`, the last release came from there. */
void arc_ledger_update(const void *object, arc_fate fate, const void *site);

/* Takes any pointer, and does not read through it. */
arc_history arc_ledger_read(const void *pointer);

/* Visits the named objects that are alive or immortal. The caller holds every lock. */
void arc_ledger_each_alive(void (*visit)(void *context, const arc_history *history), void *context);

#endif
