/**
 * @file
 * Ready-made values: booleans, numbers, strings, vectors and arrays.
 *
 * Calls on an array are linearizable against each other. Its elements are slots (see slot.h) and
 * hold any object. Each array call fails with `EINVAL` if `array` is not an array, and with
 * `ERANGE` if `index` is not below its size.
 */
#ifndef ARC_VALUE_H
#define ARC_VALUE_H

#include <arc/base.h>
#include <arc/slot.h>

/** An object like any other, or an unboxed scalar, which may go wherever an object may. */
typedef struct arc_value arc_value;

/** What a pointer refers to. */
typedef enum arc_kind {
    ARC_KIND_NONE,    /**< `NULL`. */
    ARC_KIND_OBJECT,  /**< An object that is not a value, such as one of a user's type. */
    ARC_KIND_BOOL,    /**< From arc_bool(). */
    ARC_KIND_INTEGER, /**< From arc_int32() or arc_new_integer(). */
    ARC_KIND_FLOAT,   /**< From arc_new_float(). */
    ARC_KIND_STRING,  /**< Immutable bytes. */
    ARC_KIND_VECTOR3, /**< From arc_new_vector3(). */
    ARC_KIND_ARRAY    /**< From arc_new_array(). */
} arc_kind;

/** The kind of a borrowed object. Cannot fail. */
ARC_API arc_kind arc_kind_of(const void *object);

/** An unboxed boolean: it has no memory and no count, and releasing it is optional. Cannot fail. */
ARC_API arc_value *arc_bool(bool value);

/** An unboxed integer, like arc_bool(). Cannot fail. */
ARC_API arc_value *arc_int32(int32_t value);

/** Makes an integer. @return Owned. `NULL` with `ENOMEM`. */
ARC_API arc_value *arc_new_integer(int64_t value);

/** Makes a float. @return Owned. `NULL` with `ENOMEM`. */
ARC_API arc_value *arc_new_float(double value);

/** Copies terminated text. @return Owned. `NULL` with `ENOMEM`, or `EINVAL` for `NULL`. */
ARC_API arc_value *arc_new_string(const char *text);

/**
 * Copies `length` bytes, which may include NULs, and terminates them.
 * @return Owned. `NULL` with `ENOMEM`, or `EINVAL` if `bytes` is `NULL` and `length` is not 0.
 */
ARC_API arc_value *arc_new_string_n(const char *bytes, size_t length);

/**
 * Like arc_new_string_n(), but equal bytes give the same object for as long as anyone holds it, so
 * interned strings compare by address. It is safe to intern text from an untrusted source.
 * @return Owned. Fails as arc_new_string_n() does.
 */
ARC_API arc_value *arc_intern(const char *bytes, size_t length);

/**
 * Makes an immutable vector of three borrowed objects, and retains each.
 * @return Owned. `NULL` with `ENOMEM`, or `EINVAL` if a component is `NULL`.
 */
ARC_API arc_value *arc_new_vector3(void *x, void *y, void *z);

/**
 * Makes an array of `size` empty elements; 0 is fine.
 * @return Owned. `NULL` with `ENOMEM`.
 */
ARC_API arc_value *arc_new_array(size_t size);

/** Reads a borrowed boolean. Any other kind gives `false` and `EINVAL`. */
ARC_API bool arc_as_bool(const arc_value *value);

/** Reads a borrowed integer. Any other kind gives 0 and `EINVAL`. */
ARC_API int64_t arc_as_integer(const arc_value *value);

/** Reads a borrowed float. Any other kind, integers too, gives 0 and `EINVAL`. */
ARC_API double arc_as_float(const arc_value *value);

/**
 * A borrowed string's bytes.
 * @return Lent while the string lives. Any other kind gives `NULL` and `EINVAL`.
 */
ARC_API const char *arc_as_string(const arc_value *value);

/** A borrowed string's length in bytes. Any other kind gives 0 and `EINVAL`. */
ARC_API size_t arc_string_length(const arc_value *value);

/**
 * A component of a borrowed vector.
 * @return Lent while the vector lives. `NULL` with `EINVAL` for any other kind, or `ERANGE` if
 * `axis` is above 2.
 */
ARC_API void *arc_vector3_peek(const arc_value *vector, size_t axis);

/**
 * The number of elements in a borrowed array, empty ones included.
 * @return 0 with `EINVAL` if `array` is not an array.
 */
ARC_API size_t arc_array_size(const arc_value *array);

/**
 * Reads an element of a borrowed array. Never blocks.
 * @return Owned. `NULL` with `EINVAL` if `array` is not an array, or `ERANGE` for a bad index. An
 * empty element gives `NULL` and leaves `errno` as it was.
 */
ARC_API void *arc_array_get(const arc_value *array, size_t index);

/**
 * Like arc_array_get(), in the manner of arc_slot_borrow().
 * @return Lent until the guard ends or is used again. Fails as arc_array_get() does, and with
 * `EINVAL` if `guard` is `NULL`. A failure leaves the guard as it was.
 */
ARC_API void *arc_array_borrow(const arc_value *array, size_t index, arc_guard *guard);

/**
 * Stores a borrowed object in an element of a borrowed array, which takes a reference of its own.
 * @return `false` with `EINVAL` if `array` is not an array, or `ERANGE` for a bad index. A `NULL`
 * object is `EINVAL` too: see arc_array_take().
 */
ARC_API bool arc_array_set(arc_value *array, size_t index, void *object);

/**
 * Like arc_array_set(), but consumes `object`, also on failure.
 * @return Fails as arc_array_set() does.
 */
ARC_API bool arc_array_give(arc_value *array, size_t index, void *object);

/**
 * Empties an element of a borrowed array.
 * @return What it held, owned. `NULL` with `EINVAL` if `array` is not an array, or `ERANGE` for a
 * bad index; and with `errno` as it was if it held nothing.
 */
ARC_API void *arc_array_take(arc_value *array, size_t index);

/**
 * Stores `desired` in an element of a borrowed array if it holds `expected`. Both are borrowed, and
 * either may be `NULL`.
 * @return `false` with `EAGAIN` if it holds something else, `EINVAL` if `array` is not an array, or
 * `ERANGE` for a bad index.
 */
ARC_API bool arc_array_compare_exchange(arc_value *array, size_t index, const void *expected,
                                        void *desired);

/**
 * Appends a borrowed object to a borrowed array, in amortised constant time. Elements never move,
 * and an array keeps the room that it has grown until it dies.
 * @return `false` with `ENOMEM`, or `EINVAL` if `array` is not an array or `object` is `NULL`.
 */
ARC_API bool arc_array_push(arc_value *array, void *object);

/**
 * Removes the last element of a borrowed array.
 * @return What it held, owned. `NULL` with `EINVAL` if `array` is not an array, with `ERANGE` if
 * there are no elements, and with `errno` as it was if the last one was empty.
 */
ARC_API void *arc_array_pop(arc_value *array);

/**
 * Adds two borrowed values. Two integers give an integer; two numbers of which one is a float, a
 * float. Two strings or two arrays are joined into a new one. Two vectors are added by component.
 * Other threads may change the arrays meanwhile, but the result is then no snapshot.
 * @return Owned. `NULL` with `EINVAL` for any other pair; with `EOVERFLOW` if an integer sum does
 * not fit or vectors nest more than 12 deep; or with `ENOMEM`.
 */
ARC_API arc_value *arc_add(const arc_value *a, const arc_value *b);

/**
 * Writes a borrowed object as text, such as `[1, 2.5, "a\n", (1, 2, 3), true, null, <node>]`.
 *
 * Floats read back exactly and ignore the locale. Strings and type names are escaped. A container
 * that is inside itself, or more than 64 levels down, appears as `...`. Text that does not fit ends
 * in `...` and sets `errno` to `ERANGE`. Like arc_add(), this takes no snapshot of arrays.
 * @return The length written, not counting the terminator that always follows it. 0 with `ERANGE`
 * if `size` is 0, or else with `EINVAL` if `buffer` is `NULL`.
 */
ARC_API size_t arc_format(char *buffer, size_t size, const void *object);

#endif
