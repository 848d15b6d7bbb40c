/* Byte buffers. Storage is bytes that hold or wrap their data; a slice is bytes that own storage.
 */
#include "object/block.h"
#include "platform/fail.h"
#include "release/release.h"
#include "values/value.h"

#include <arc/bytes.h>

/* Unchanged once it is made. */
struct arc_bytes {
    const char *data;
    size_t size;
};

typedef struct held_bytes {
    arc_bytes bytes;
    size_t align;
    _Alignas(max_align_t) char room[];
} held_bytes;

typedef struct wrapped_bytes {
    arc_bytes bytes;
    void (*dispose)(void *context);
    void *context;
} wrapped_bytes;

typedef struct sliced_bytes {
    arc_bytes bytes;
    const arc_bytes *storage; /* never another slice, so that chains do not form */
} sliced_bytes;

static void dispose_wrapped(void *object)
{
    const wrapped_bytes *wrapped = object;
    if (wrapped->dispose)
        wrapped->dispose(wrapped->context);
}

static const arc_builtin_type held_type = {
    .type = {.name = "bytes", .flags = ARC_TYPE_BUILTIN | ARC_TYPE_UNZEROED},
    .kind = ARC_KIND_OBJECT,
};

static const arc_builtin_type wrapped_type = {
    .type = {.name = "bytes",
             .size = sizeof(wrapped_bytes),
             .destroy = dispose_wrapped,
             .flags = ARC_TYPE_BUILTIN | ARC_TYPE_CALLS_USER},
    .kind = ARC_KIND_OBJECT,
};

static const arc_builtin_type slice_type = {
    .type = {.name = "bytes",
             .size = sizeof(sliced_bytes),
             .fields = ARC_FIELDS(ARC_REF(sliced_bytes, storage)),
             .flags = ARC_TYPE_BUILTIN | ARC_TYPE_ACYCLIC},
    .kind = ARC_KIND_OBJECT,
};

static inline bool is_bytes(const arc_bytes *bytes)
{
    return arc_has_type(bytes, &held_type) || arc_has_type(bytes, &slice_type) ||
           arc_has_type(bytes, &wrapped_type) || arc_fail(EINVAL);
}

static inline const arc_bytes *storage_of(const arc_bytes *bytes)
{
    return arc_has_type(bytes, &slice_type) ? ((const sliced_bytes *)bytes)->storage : bytes;
}

static inline char *writable(const char *data)
{
    return (char *)(uintptr_t)data;
}

static arc_bytes *make_held(size_t size, size_t align)
{
    size_t padding = align > _Alignof(max_align_t) ? align - _Alignof(max_align_t) : 0;
    if (size > SIZE_MAX - sizeof(held_bytes) - padding)
        return arc_fail_null(ENOMEM);
    held_bytes *held =
        arc_object_make(&held_type.type, sizeof *held + padding + size, ARC_TAG_SIZED);
    if (!held)
        return NULL;
    size_t skipped = padding > 0 ? (0 - (uintptr_t)held->room) & (align - 1) : 0;
    held->bytes = (arc_bytes){held->room + skipped, size};
    held->align = align;
    return &held->bytes;
}

arc_bytes *arc_new_bytes(size_t size, size_t align)
{
    ARC_ENTER();
    return align & (align - 1) ? arc_fail_null(EINVAL) : make_held(size, align);
}

arc_bytes *arc_bytes_wrap(const void *data, size_t size, void (*dispose)(void *context),
                          void *context)
{
    ARC_ENTER();
    if (!data && size > 0)
        return arc_fail_null(EINVAL);
    wrapped_bytes *wrapped = arc_object_make(&wrapped_type.type, sizeof *wrapped, 0);
    if (!wrapped)
        return NULL;
    *wrapped = (wrapped_bytes){{data ? data : "", size}, dispose, context};
    return &wrapped->bytes;
}

arc_bytes *arc_bytes_slice(const arc_bytes *bytes, size_t offset, size_t size)
{
    ARC_ENTER(.retains = {bytes});
    if (!is_bytes(bytes))
        return NULL;
    if (ARC_UNLIKELY(offset > bytes->size || size > bytes->size - offset))
        return arc_fail_null(ERANGE);
    sliced_bytes *slice = arc_object_make(&slice_type.type, sizeof *slice, 0);
    if (ARC_UNLIKELY(!slice))
        return NULL;
    *slice = (sliced_bytes){{bytes->data + offset, size}, storage_of(bytes)};
    arc_retain_reference(slice->storage);
    return &slice->bytes;
}

const void *arc_bytes_data(const arc_bytes *bytes)
{
    ARC_ENTER(.reads = {bytes});
    return is_bytes(bytes) ? bytes->data : NULL;
}

size_t arc_bytes_size(const arc_bytes *bytes)
{
    ARC_ENTER(.reads = {bytes});
    return is_bytes(bytes) ? bytes->size : 0;
}

void *arc_bytes_edit(arc_bytes **bytes)
{
    if (!bytes)
        return arc_fail_null(EINVAL);
    arc_bytes *old = *bytes;
    ARC_ENTER(.reads = {old});
    if (!is_bytes(old))
        return NULL;
    const arc_bytes *storage = storage_of(old);
    bool held = arc_has_type(storage, &held_type);
    /* In this order: while another thread has our slice, it can cut a new one. */
    if (held && arc_is_unique(old) && (storage == old || arc_is_unique(storage)))
        return writable(old->data);
    ARC_ENTER(); /* Reports are to name this call, not the last. */
    arc_bytes *copy = make_held(old->size, held ? ((const held_bytes *)storage)->align : 0);
    if (!copy)
        return NULL;
    void *data = memcpy(writable(copy->data), old->data, old->size);
    *bytes = copy;
    arc_release_reference(old);
    return data;
}
