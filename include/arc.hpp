/**
 * @file
 * Smart pointers over libarc, for C++17 on GCC and Clang. This header brings in ptr.hpp,
 * weak_ptr.hpp, atomic_ptr.hpp and arc.h, whose rules hold here too.
 *
 * The cycle collector cannot see C++ members, so break cycles with arc::weak_ptr.
 */
#ifndef ARC_HPP
#define ARC_HPP

#if !defined(__cplusplus) || __cplusplus < 201703L
#error "arc.hpp needs C++17; earlier C++ and C can include arc.h"
#endif

#include <arc.h>
#include <arc/atomic_ptr.hpp>
#include <arc/ptr.hpp>
#include <arc/weak_ptr.hpp>

#endif
