/**
 * @file
 * Counted objects and their types.
 */
#ifndef ARC_OBJECT_H
#define ARC_OBJECT_H

#include <arc/base.h>
#include <arc/inline.h>

/** What an arc_field describes. Use the macros below in place of these. */
typedef enum arc_field_kind {
    ARC_FIELD_END,       /**< See #ARC_FIELDS_END. */
    ARC_FIELD_REF,       /**< See ARC_REF(). */
    ARC_FIELD_SLOT,      /**< See ARC_SLOT() and ARC_SLOT_ARRAY(). */
    ARC_FIELD_SLOT_TAIL, /**< See ARC_SLOT_TAIL(). */
    ARC_FIELD_WEAK       /**< See ARC_WEAK(). */
} arc_field_kind;

/** A member of an object that holds references, which the library releases when the object dies. */
typedef struct arc_field {
    arc_field_kind kind; /**< What the member is. */
    size_t offset;       /**< Where it starts, in bytes. */
    size_t count;        /**< How many references it holds; 0 for a tail. */
} arc_field;

/* clang-format off */
/** A plain owning pointer. It must not change once the object is shared or stored. */
#define ARC_REF(type, member) {ARC_FIELD_REF, offsetof(type, member), 1}
/** An arc_slot. */
#define ARC_SLOT(type, member) {ARC_FIELD_SLOT, offsetof(type, member), 1}
/** An array of arc_slot whose size is fixed. */
#define ARC_SLOT_ARRAY(type, member) \
    {ARC_FIELD_SLOT, offsetof(type, member), sizeof(((type *)0)->member) / sizeof(arc_slot)}
/** A flexible array of arc_slot that runs to the end of the object; see arc_new_sized(). */
#define ARC_SLOT_TAIL(type, member) {ARC_FIELD_SLOT_TAIL, offsetof(type, member), 0}
/** An arc_weak. */
#define ARC_WEAK(type, member) {ARC_FIELD_WEAK, offsetof(type, member), 1}
/** The last element of a named arc_field array, in C or C++. */
#define ARC_FIELDS_END {ARC_FIELD_END, 0, 0}
/** A terminated list of fields, written in place. C only, and only at file scope. */
#define ARC_FIELDS(...) ((const arc_field[]){__VA_ARGS__, ARC_FIELDS_END})
/* clang-format on */

/** Flag: objects of this type are never part of a cycle, so the collector passes them over. */
#define ARC_TYPE_ACYCLIC 1U
/** Flag: displacing such an object from a slot settles the queue at once. For files and sockets. */
#define ARC_TYPE_PROMPT 2U

/** Describes objects. A type must stay valid and unchanged until all its objects are destroyed. */
typedef struct arc_type {
    const char *name;              /**< Shown in diagnostics. Optional. */
    size_t size;                   /**< Of one object, in bytes. */
    void (*destroy)(void *object); /**< Optional. Runs once, before the fields are released. */
    const arc_field *fields;       /**< Optional. The references that an object owns. */
    size_t align;                  /**< A power of two, or 0 for that of `max_align_t`. */
    unsigned flags;                /**< Any of #ARC_TYPE_ACYCLIC and #ARC_TYPE_PROMPT. */
    uintptr_t reserved[2];         /**< Must be zero. */
} arc_type;

/**
 * Makes a zeroed object with a count of 1.
 * @return Owned. `NULL` with `ENOMEM`, also if no object can be that large; or with `EINVAL` if the
 * type is `NULL`, has a bad alignment, unknown flags or reserved members set, or has fields that
 * are misaligned, overlap or lie outside the object.
 */
ARC_API void *arc_new(const arc_type *type);

/**
 * Like arc_new(), for a type that ends in a flexible array: the object has `size` bytes.
 * @return Owned. Fails as arc_new() does, and with `EINVAL` if `size` is below the type's.
 */
ARC_API void *arc_new_sized(const arc_type *type, size_t size);

/**
 * Makes `size` zeroed, counted bytes that need no type. `destroy` may be `NULL`.
 * @return Owned. `NULL` with `ENOMEM`.
 */
ARC_API void *arc_alloc(size_t size, void (*destroy)(void *));

/**
 * Adds a reference to a borrowed object, or does nothing for `NULL`. A count that passes 2^31
 * sticks, and its object is never freed. Cannot fail.
 * @return `object`, owned.
 */
ARC_API void *arc_retain(const void *object);

/**
 * Consumes a reference, or does nothing for `NULL`. Cannot fail.
 *
 * Outside a batch and with no budget, the last release destroys the object and everything that only
 * it owned before returning, in constant stack. The exceptions are objects that a load, a guard or
 * a running collection is examining. A reference that waits in a queue or a batch still counts.
 * The destructor sees all that any thread wrote to the object before releasing it.
 *
 * An object with a destructor keeps its memory until all that only it owned, through its fields or
 * its destructor's releases, is destroyed, so their destructors may read it through a raw pointer.
 * Under a budget the memory waits with them. The same exceptions apply, and a reference that the
 * destructor displaces from a slot may be queued like any other: declare the slot as a field.
 */
ARC_API void arc_release(const void *object);

/**
 * Makes a borrowed object live for ever, whatever is released, as a static singleton does. It no
 * longer counts in arc_live_objects(), though what it owns does, and neither is reported as a leak.
 * Does nothing for `NULL`, an unboxed value or an object that is already immortal. Cannot fail.
 */
ARC_API void arc_make_immortal(const void *object);

/**
 * The count of a borrowed object, less the releases that this thread has queued. For tests and
 * debugging. 0 for `NULL` and unboxed values, and over 2^31 for an immortal object. Cannot fail.
 */
ARC_API size_t arc_count(const void *object);

/**
 * Whether the caller's own reference is the only way to reach the object: no other strong or weak
 * reference or borrow can exist. If so, the caller may change plain data in place, but not
 * ARC_REF() members. References that still wait in a queue can make the answer `false`, as it is
 * for `NULL`, unboxed values and interned strings. Borrows `object`. Cannot fail.
 */
ARC_API bool arc_is_unique(const void *object);

/**
 * The type of a borrowed object. The library's own types cannot be passed to arc_new().
 * @return Not counted, so never released. `NULL` with `EINVAL` for `NULL`.
 */
ARC_API const arc_type *arc_type_of(const void *object);

/**
 * The size that a borrowed object was made with.
 * @return 0 for unboxed values, and 0 with `EINVAL` for `NULL`.
 */
ARC_API size_t arc_size_of(const void *object);

#ifdef ARC_INLINE_CALLS
/** @cond */
extern inline __attribute__((gnu_inline)) void *arc_retain(const void *object)
{
    return arc_inline_retain(object);
}

extern inline __attribute__((gnu_inline)) void arc_release(const void *object)
{
    arc_inline_release(object);
}
/** @endcond */
#endif

#ifdef __GNUC__
/** @cond */
static inline void arc_release_variable(const void *variable)
{
    const void *object;
    __builtin_memcpy(&object, variable, sizeof object);
    arc_release(object);
}
/** @endcond */

/** Put before a pointer variable's declaration: releases it when it leaves scope. GCC and Clang. */
#define ARC_AUTO __attribute__((cleanup(arc_release_variable), unused))
#endif

#endif
