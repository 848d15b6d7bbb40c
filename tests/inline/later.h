/* A stand-in for a later libarc, whose gate stays closed and whose objects have no header. */
#ifndef TESTS_LATER_H
#define TESTS_LATER_H

#include <arc.h>

struct later_object {
    size_t count;
};

struct later_calls {
    size_t slow;  /* made by inline code */
    size_t plain; /* made by the public names */
};

/* The page before it faults if touched. NULL if there is no memory. */
ARC_API struct later_object *later_new(void);
ARC_API struct later_calls later_calls(void);

#endif
