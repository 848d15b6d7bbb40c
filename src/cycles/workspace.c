#include "cycles/workspace.h"

#include "platform/fail.h"
#include "platform/mapping.h"

#include <string.h>
#include <sys/mman.h>

enum {
    BUFFER_SIZE = 256 << 10
};

static _Alignas(max_align_t) char buffers[ARC_WORKSPACES][BUFFER_SIZE];

static struct mapping {
    void *start; /* NULL while the buffer serves */
    size_t size;
} mappings[ARC_WORKSPACES];

static void *leave_buffer(char *buffer, size_t size)
{
    void *start = arc_os_map(size);
    if (start) {
        memcpy(start, buffer, BUFFER_SIZE);
        memset(buffer, 0, BUFFER_SIZE); /* A leak checker would take its pointers for references. */
    }
    return start;
}

static void *enlarge(const struct mapping *mapping, size_t size)
{
#ifdef MREMAP_MAYMOVE
    void *start = mremap(mapping->start, mapping->size, size, MREMAP_MAYMOVE);
    return start == MAP_FAILED ? NULL : start;
#else
    void *start = arc_os_map(size);
    if (start) {
        memcpy(start, mapping->start, mapping->size);
        arc_os_unmap(mapping->start, mapping->size);
    }
    return start;
#endif
}

void *arc_workspace_grow(arc_workspace which, size_t *room, size_t more, size_t element_size)
{
    size_t size = (*room + (more > *room ? more : *room)) * element_size;
    if (size <= BUFFER_SIZE) {
        *room = BUFFER_SIZE / element_size;
        return buffers[which];
    }
    struct mapping *mapping = &mappings[which];
    void *start = mapping->start ? enlarge(mapping, size)
                  : *room > 0    ? leave_buffer(buffers[which], size)
                                 : arc_os_map(size);
    if (!start)
        return arc_fail_null(ENOMEM);
    *mapping = (struct mapping){start, size};
    *room = size / element_size;
    return start;
}

void arc_workspace_free(void)
{
    for (struct mapping *mapping = mappings; mapping != mappings + ARC_WORKSPACES; mapping++) {
        if (mapping->start)
            arc_os_unmap(mapping->start, mapping->size);
        mapping->start = NULL;
    }
}
