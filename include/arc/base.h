/**
 * @file
 * The version, and what every other header needs.
 */
#ifndef ARC_BASE_H
#define ARC_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ARC_VERSION_MAJOR 1 /**< Changes only with the name of the shared library. */
#define ARC_VERSION_MINOR 1 /**< Grows when the interface does. */
#define ARC_VERSION_PATCH 0 /**< Grows with each release that only mends. */

/** @cond */
#if defined(ARC_BUILDING)
/* Link-time inlining would let a caller keep one thread's state across a fiber's move to another.
 */
#define ARC_VISIBLE __attribute__((visibility("default"), noinline))
#ifndef ARC_NO_INLINE
#define ARC_NO_INLINE
#endif
#elif defined(__GNUC__) && !defined(__clang__) && defined(__ELF__)
/* noplt saves the caller a jump, which shows in calls that take a few nanoseconds. */
#define ARC_VISIBLE __attribute__((visibility("default"), noplt))
#elif defined(__GNUC__)
#define ARC_VISIBLE __attribute__((visibility("default")))
#else
#define ARC_VISIBLE
#endif

#ifdef __cplusplus
#define ARC_API extern "C" ARC_VISIBLE
#else
#define ARC_API extern ARC_VISIBLE
#endif
/** @endcond */

/** The version of the library in use, such as "1.1.0". The text is static. Cannot fail. */
ARC_API const char *arc_version(void);

#endif
