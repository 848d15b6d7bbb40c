/* Types: checking a user's, describing the library's own, and finding an object's references. */
#ifndef ARC_OBJECT_TYPE_H
#define ARC_OBJECT_TYPE_H

#include "count/dead.h"
#include "debug/lister.h"
#include "thread/record.h"

#include <arc/value.h>

/* Flags that only the library's types have. */
#define ARC_TYPE_BUILTIN (1U << 16)
#define ARC_TYPE_SEQUENCE (1U << 17)   /* the object starts with an arc_sequence */
#define ARC_TYPE_HIDDEN (1U << 18)     /* object/hidden.h */
#define ARC_TYPE_UNWINDS (1U << 19)    /* a sequence whose elements end one by one, last first */
#define ARC_TYPE_MAP (1U << 20)        /* an arc_map, whose links take a walk to find: map/walk.h */
#define ARC_TYPE_CALLS_USER (1U << 21) /* its destructor counts as a user's */
#define ARC_TYPE_OPAQUE (1U << 22)     /* it holds references that the collector cannot see */
#define ARC_TYPE_UNZEROED (1U << 23)   /* a new object need not be zeroed */

typedef struct arc_builtin_type {
    arc_type type;
    arc_kind kind;
    /* For a weak control block: takes over the memory of its target, which has been retired. */
    void (*adopt_target)(void *control, arc_header *target);
    arc_contents_lister *list_contents; /* for a container, whose references are not fields */
} arc_builtin_type;

extern ARC_HIDDEN const arc_builtin_type arc_untyped_type; /* arc_alloc()'s */
extern ARC_HIDDEN const arc_builtin_type arc_bool_type;
extern ARC_HIDDEN const arc_builtin_type arc_integer_type;

/* A child's destructor may still look at its destroyed owner, whose own type may be gone. */
extern ARC_HIDDEN const arc_builtin_type arc_destroyed_type;

static inline bool arc_is_destroyed(const void *object)
{
    return ARC_UNLIKELY(arc_word_is_destroyed(arc_word_peek(arc_header_of(object))));
}

/* Also for unboxed values; NULL for NULL. */
static inline const arc_type *arc_type_of_any(const void *object)
{
    if (ARC_LIKELY(arc_is_counted(object)))
        return arc_is_destroyed(object) ? &arc_destroyed_type.type
                                        : arc_header_type(arc_header_of(object));
    if (!object)
        return NULL;
    return (uint32_t)(uintptr_t)object == ARC_UNBOXED_BOOL ? &arc_bool_type.type
                                                           : &arc_integer_type.type;
}

static inline const char *arc_type_name(const arc_type *type)
{
    return type->name ? type->name : "object";
}

/* Checks everything but the fields. */
static inline bool arc_type_is_well_formed(const arc_type *type)
{
    return ARC_LIKELY(type) && ARC_LIKELY(((type->flags & ~(ARC_TYPE_ACYCLIC | ARC_TYPE_PROMPT)) |
                                           (type->align & (type->align - 1)) | type->reserved[0] |
                                           type->reserved[1]) == 0);
}

typedef enum arc_layout {
    ARC_LAYOUT_MALFORMED,
    ARC_LAYOUT_LEAF,
    ARC_LAYOUT_TRACED
} arc_layout;

/* Checks the fields of a type that has some. object/type_cache.h saves doing it again. */
arc_layout arc_type_layout(const arc_type *type);

#endif
