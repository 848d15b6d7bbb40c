/*
 * ARC_DEBUG and users' sanitizers. They come in through ARC_ENTER(), and then hear of each step in
 * an object's life. Every public call starts with it, after at most a fast path that debugging
 * shuts. Every thread starts with `debugging` set, and clears it once it has found that nothing is.
 */
#ifndef ARC_DEBUG_DEBUG_H
#define ARC_DEBUG_DEBUG_H

#include "count/header.h"
#include "debug/lister.h"
#include "thread/thread.h"

static inline bool arc_debugging(void)
{
    return ARC_UNLIKELY(arc_self.debugging);
}

/* The objects that a public call is given, by what it does with them. */
typedef struct arc_arguments {
    char unused;            /* C has no empty initialiser */
    const void *reads[3];   /* which an object's own destructor may do too */
    const void *retains[3]; /* takes a reference of its own */
    const void *consumes;   /* takes the caller's */
} arc_arguments;

typedef enum arc_use {
    ARC_USE_READ,
    ARC_USE_RETAIN,
    ARC_USE_CONSUME
} arc_use;

__attribute__((cold)) void arc_debug_check(const void *object, arc_use use);

/* With no objects it calls nothing, so it takes no lock and costs its caller no stack frame. */
static ARC_ALWAYS_INLINE void arc_debug_enter(const char *call, const void *site,
                                              arc_arguments arguments)
{
    if (arc_self.calling_itself)
        return;
    arc_self.call = call;
    arc_self.site = site;
#pragma GCC unroll 3
    for (size_t i = 0; i < 3; i++) {
        if (arguments.reads[i])
            arc_debug_check(arguments.reads[i], ARC_USE_READ);
        if (arguments.retains[i])
            arc_debug_check(arguments.retains[i], ARC_USE_RETAIN);
    }
    if (arguments.consumes)
        arc_debug_check(arguments.consumes, ARC_USE_CONSUME);
}

/* For example, ARC_ENTER(.reads = {array}, .consumes = object) or ARC_ENTER(). */
#define ARC_ENTER(...) ARC_ENTER_AS(__func__, __builtin_return_address(0), __VA_ARGS__)

/* For the part of a call that its inline code leaves to the library. */
#define ARC_ENTER_AS(call, site, ...)                                                              \
    (arc_debugging() ? arc_debug_enter(call, site, (arc_arguments){.unused = 0, __VA_ARGS__})      \
                     : (void)0)

/* In every build: reports a destroyed object whose count is off, and aborts. `name` may be NULL. */
__attribute__((cold)) _Noreturn void arc_debug_unbalanced(const void *object, const char *name,
                                                          int references);

/* The rest are for a thread that is debugging. No object is then in a page. */

/* False with ENOMEM. `name` is its type's, or NULL if users never see it. */
bool arc_debug_made(const void *object, const char *name, size_t size,
                    arc_contents_lister *list_contents);

__attribute__((cold)) void arc_debug_let_go(const void *object);

/* It will never die, and is no leak. */
__attribute__((cold)) void arc_debug_immortal(const void *object);

/* The last reference is gone. */
__attribute__((cold)) void arc_debug_dead(const arc_header *header);

/* In place of calling the destructor, which may be NULL. */
__attribute__((cold)) void arc_debug_destroy(const arc_header *header, void (*destructor)(void *));

/* In place of freeing the object's allocation. */
void arc_debug_free(const void *object, void *start, size_t size, size_t align);

/* For any thread that is about to give up a reference or a borrow, or to pass it to another. */
static inline void arc_debug_letting_go(const void *object)
{
    if (arc_debugging())
        arc_debug_let_go(object);
}

static inline void arc_debug_died(const arc_header *header)
{
    if (arc_debugging())
        arc_debug_dead(header);
}

#endif
