/**
 * @file
 * Byte buffers that threads share without copying: slices of one storage, copied on write.
 *
 * Every call that takes `bytes` fails with `EINVAL` if it is given anything else.
 */
#ifndef ARC_BYTES_H
#define ARC_BYTES_H

#include <arc/base.h>

/** An object that stands for a run of bytes, and keeps their storage alive. */
typedef struct arc_bytes arc_bytes;

/**
 * Makes `size` bytes, which are not zeroed; fill them through arc_bytes_edit(). `align` is a power
 * of two, or 0 for the alignment that `malloc` gives.
 * @return Owned. `NULL` with `ENOMEM`, or with `EINVAL` for any other `align`.
 */
ARC_API arc_bytes *arc_new_bytes(size_t size, size_t align);

/**
 * Makes bytes of memory that is already there, such as a mapped file. The library never writes it.
 *
 * `dispose(context)` runs once, as a destructor, when the result and all its slices are gone. It
 * may be `NULL`, and it does not run if this call fails.
 * @return Owned. `NULL` with `ENOMEM`, or with `EINVAL` if `data` is `NULL` and `size` is not 0.
 */
ARC_API arc_bytes *arc_bytes_wrap(const void *data, size_t size, void (*dispose)(void *context),
                                  void *context);

/**
 * Makes bytes that share `size` of these, from `offset` on. The slice holds the whole storage, but
 * not the slice that it was cut from.
 * @return Owned. `NULL` with `ENOMEM`, or with `ERANGE` if that goes past the end.
 */
ARC_API arc_bytes *arc_bytes_slice(const arc_bytes *bytes, size_t offset, size_t size);

/** @return The first byte, lent while `bytes` lives. `NULL` only on failure, even if it is empty.
 */
ARC_API const void *arc_bytes_data(const arc_bytes *bytes);

/** The number of bytes. */
ARC_API size_t arc_bytes_size(const arc_bytes *bytes);

/**
 * Gets the data of `*bytes`, which the caller owns, for writing.
 *
 * Unless the caller is the only user of the storage, and that is not wrapped memory, this first
 * releases `*bytes` and puts a copy in its place. The copy is as aligned as the storage was asked
 * to be. Write only until the bytes are next shared or sliced.
 * @return Lent while `*bytes` lives. `NULL` with `ENOMEM`, and then `*bytes` is as it was.
 */
ARC_API void *arc_bytes_edit(arc_bytes **bytes);

#endif
