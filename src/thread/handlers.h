/*
 * The list of process and thread handlers. A layer with state to repair after a fork, or to give up
 * when a thread exits, adds itself as the library loads. So a static link gets the handlers of
 * exactly the layers that it uses.
 */
#ifndef ARC_THREAD_HANDLERS_H
#define ARC_THREAD_HANDLERS_H

#include "platform/compiler.h"

typedef enum arc_event {
    ARC_BEFORE_FORK, /* comes before the short locks are taken */
    ARC_AFTER_FORK_IN_PARENT,
    ARC_AFTER_FORK_IN_CHILD, /* only the forking thread is left; no list is half changed */
    ARC_THREAD_EXIT,         /* the thread still has its record */
    ARC_BEFORE_LEAK_REPORT,
    ARC_EVENTS
} arc_event;

/* From the bottom up. It only sets the order of the handlers. */
typedef enum arc_layer {
    ARC_LAYER_HEAP,
    ARC_LAYER_DEBUG,
    ARC_LAYER_HAZARD,
    ARC_LAYER_RELEASE,
    ARC_LAYER_QUEUE,
    ARC_LAYER_CYCLES,
    ARC_LAYER_RECLAIMER
} arc_layer;

typedef struct arc_handlers {
    arc_layer layer;
    void (*on[ARC_EVENTS])(void); /* any may be NULL */
    struct arc_handlers *next;
} arc_handlers;

void arc_handlers_add(arc_handlers *handlers);

/* Runs an event's handlers, the highest layer's first. */
void arc_handlers_run(arc_event event);

/* ARC_HANDLERS(layer, [event] = function, ...) */
#define ARC_HANDLERS(layer, ...)                                                                   \
    __attribute__((constructor(101))) static void add_handlers(void)                               \
    {                                                                                              \
        static arc_handlers handlers = {layer, {__VA_ARGS__}, NULL};                               \
        arc_handlers_add(&handlers);                                                               \
    }

#endif
