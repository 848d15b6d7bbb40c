/* Under ARC_DEBUG, what is known of every address that has been an object's. */
#ifndef ARC_DEBUG_LEDGER_H
#define ARC_DEBUG_LEDGER_H

#include "platform/compiler.h"

typedef enum arc_fate {
    ARC_FATE_UNKNOWN,
    ARC_FATE_ALIVE,
    ARC_FATE_IMMORTAL,
    ARC_FATE_DYING,
    ARC_FATE_DESTROYING, /* its destructor has begun, and may lend it out */
    ARC_FATE_FREED
} arc_fate;

typedef struct arc_history {
    arc_fate fate;
    bool hidden;
    size_t size;
    const void *made_at;
    const void *released_at;
    char name[96]; /* a copy, since a type need not outlive the memory of its objects */
} arc_history;

/* False with ENOMEM. With no name, the object is left out of leak reports. */
bool arc_ledger_open(const void *object, const char *name, size_t size, const void *site);

/* `site` is noted only with ARC_FATE_DYING. */
void arc_ledger_update(const void *object, arc_fate fate, const void *site);

/* Takes any pointer, and does not read through it. */
arc_history arc_ledger_read(const void *pointer);

/* Prints the objects that are alive, by type and site; nothing if there are none. */
void arc_ledger_report_leaks(void);

#endif
