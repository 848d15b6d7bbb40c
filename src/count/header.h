/* The 16 bytes before every object, and the tags that set unboxed values apart from objects. */
#ifndef ARC_COUNT_HEADER_H
#define ARC_COUNT_HEADER_H

#include "platform/compiler.h"

#include <arc/object.h>

typedef struct arc_header {
    _Atomic uint64_t word; /* the count and its flags; see count/count.h */
    uintptr_t descriptor;  /* the type's address and the tags below; fixed until it is retired */
} arc_header;

_Static_assert(sizeof(arc_header) == 16, "the header is documented as 16 bytes");

enum arc_tag {
    ARC_TAG_SIZED = 1,   /* has an arc_extent; see object/block.h */
    ARC_TAG_UNPAGED = 2, /* is its own allocation */
    ARC_TAG_TRACED = 4,  /* holds strong references, and may be part of a cycle */
    ARC_TAGS = 7,
};

/* An unboxed value has one of these odd numbers in its low half, and its payload in the high. */
enum arc_unboxed {
    ARC_UNBOXED_INTEGER = 1,
    ARC_UNBOXED_BOOL = 3,
    ARC_UNBOXED_ABSENT = 5
};

/* Positive for an object, zero for NULL and negative for an unboxed value. */
static inline intptr_t arc_sign_of(const void *object)
{
    return (intptr_t)((uintptr_t)object >> 1 | (uintptr_t)object << 63);
}

/* Whether there is a header: false for NULL and unboxed values. */
static inline bool arc_is_counted(const void *object)
{
    return ARC_LIKELY(arc_sign_of(object) > 0);
}

static inline arc_header *arc_header_of(const void *object)
{
    return (arc_header *)((uintptr_t)object - sizeof(arc_header));
}

/* What names a destroyed object's memory in hazards and queues, where its address is a borrow. */
static inline void *arc_memory_key(const void *object)
{
    return (void *)((uintptr_t)object - 2);
}

static inline void *arc_object_of(const arc_header *header)
{
    return (void *)((uintptr_t)header + sizeof(arc_header));
}

static inline const arc_type *arc_header_type(const arc_header *header)
{
    return (const arc_type *)(header->descriptor & ~(uintptr_t)ARC_TAGS);
}

#endif
