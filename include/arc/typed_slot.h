/**
 * @file
 * Slots that know the type of their object. They need GCC or Clang, in C or C++.
 *
 *     static ARC_SLOT_OF(struct config) current;
 *
 *     ARC_GIVE(&current, new_config());
 *     ARC_AUTO struct config *config = ARC_LOAD(&current);
 *
 * Each macro does what the function of slot.h does, costs no more, and evaluates its arguments
 * once. Storing a pointer to another type does not compile. `NULL` and `void *` are always
 * accepted.
 */
#ifndef ARC_TYPED_SLOT_H
#define ARC_TYPED_SLOT_H

#include <arc/slot.h>

/* NOLINTBEGIN(bugprone-macro-parentheses): a type cannot be in parentheses */
/**
 * The type of a slot that holds a `type`, which may be `const`. It has the layout of arc_slot, and
 * may be named in ARC_SLOT(). Pass its member `slot` to the other calls of slot.h. Each use of this
 * macro makes a new type, so give it a `typedef` to name it twice.
 */
#define ARC_SLOT_OF(type)                                                                          \
    union {                                                                                        \
        arc_slot slot;                                                                             \
        type *arc_pointer;                                                                         \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

/** arc_slot_load() for a typed slot. */
#define ARC_LOAD(typed) ARC_TYPED_RESULT(typed, arc_slot_load(&(typed)->slot))

/** arc_slot_borrow() for a typed slot. */
#define ARC_BORROW(typed, guard) ARC_TYPED_RESULT(typed, arc_slot_borrow(&(typed)->slot, guard))

/** arc_slot_store() for a typed slot. */
#define ARC_STORE(typed, object) arc_slot_store(&(typed)->slot, ARC_TYPED_OBJECT(typed, object))

/** arc_slot_give() for a typed slot. */
#define ARC_GIVE(typed, object) arc_slot_give(&(typed)->slot, ARC_TYPED_OBJECT(typed, object))

/** @cond */
/* Without the qualifiers of the slot itself. */
#define ARC_TYPED_POINTER(typed) __typeof__(1 ? (typed)->arc_pointer : NULL)

#ifdef __cplusplus
extern "C++" {
/* A conversion to a base class could move the pointer off the start of its object. */
template <class Held, class Other> void *arc_typed_object(Held *, Other *) = delete;

template <class Held> inline void *arc_typed_object(Held *, void *object)
{
    return object;
}

template <class Held> inline void *arc_typed_object(Held *, Held *object)
{
    return const_cast<void *>(static_cast<const void *>(object));
}

template <class Held> inline void *arc_typed_object(const Held *, Held *object)
{
    return object;
}
}

#define ARC_TYPED_RESULT(typed, result) static_cast<ARC_TYPED_POINTER(typed)>(result)
#define ARC_TYPED_OBJECT(typed, object) arc_typed_object(ARC_TYPED_RESULT(typed, nullptr), object)
#else
static inline void *arc_typed_object(const void *object)
{
    return (void *)(uintptr_t)object;
}

#define ARC_HAS_TYPE(expression, type) __builtin_types_compatible_p(__typeof__(expression), type)

/* A conditional has the slot's own pointer type if the other pointer could be assigned to that. */
#define ARC_TYPED_FITS(typed, object)                                                              \
    (ARC_HAS_TYPE(object, void *) ||                                                               \
     (__builtin_classify_type(object) == __builtin_classify_type((void *)0) &&                     \
      ARC_HAS_TYPE(1 ? (object) : (typed)->arc_pointer, ARC_TYPED_POINTER(typed))))

#define ARC_TYPED_RESULT(typed, result) ((ARC_TYPED_POINTER(typed))(result))
#define ARC_TYPED_OBJECT(typed, object)                                                            \
    ((void)sizeof(struct {                                                                         \
         _Static_assert(ARC_TYPED_FITS(typed, object), "this slot holds another type");            \
         char unused;                                                                              \
     }),                                                                                           \
     arc_typed_object(object))
#endif
/** @endcond */

#endif
