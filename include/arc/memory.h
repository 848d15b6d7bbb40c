/**
 * @file
 * Where objects' memory comes from, and ways to see what is alive.
 */
#ifndef ARC_MEMORY_H
#define ARC_MEMORY_H

#include <arc/base.h>

#include <stdio.h>

/**
 * A source of memory. Any thread may call either function, at the same time as others, and neither
 * may call libarc.
 */
typedef struct arc_allocator {
    /**
     * Returns `size` bytes aligned to `align`, a power of two, or `NULL`. Need not zero them. A
     * block that is misaligned, or whose addresses need more than 48 bits (besides ARM's tag byte),
     * aborts the program with a message.
     */
    void *(*allocate)(void *context, size_t size, size_t align);
    /** Takes back a block, with the size and alignment that were asked for. */
    void (*deallocate)(void *context, void *block, size_t size, size_t align);
    void *context; /**< Passed to both. */
} arc_allocator;

/**
 * Takes objects, with the storage of arrays, pools and weak references, from `allocator`, which is
 * copied. Every object is then its own allocation. The library's own tables and working memory
 * still come from `malloc` and `mmap`.
 * @return `false` with `EINVAL` if it or either function is `NULL`, or `EBUSY` once any call has
 * tried to make an object.
 */
ARC_API bool arc_set_allocator(const arc_allocator *allocator);

/**
 * Returns unused memory to the system. Without this, up to 16 MiB of empty pages stay resident, or
 * more while only threads with a budget are freeing. It settles no queue, so flush first. Cannot
 * fail.
 */
ARC_API void arc_trim(void);

/**
 * How many objects have been made and not yet destroyed, in the whole process. Exact when no other
 * call is in progress. Cannot fail.
 */
ARC_API size_t arc_live_objects(void);

/**
 * Writes a Graphviz graph of all that a borrowed `root` reaches, with types and counts. Plain
 * pointers are bold, slots thin and weak references dashed. Other threads may change the objects
 * meanwhile, but the graph is then no snapshot.
 * @return `false` with `EINVAL` if `out` is `NULL`, with `ENOMEM`, or with the stream's error. Part
 * of the graph may have been written.
 */
ARC_API bool arc_write_graph(FILE *out, const void *root);

#endif
