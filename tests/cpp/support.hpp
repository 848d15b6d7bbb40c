/* The C tests' support code, for C++. Include it last: cmocka defines macros with common names. */
#ifndef TESTS_SUPPORT_HPP
#define TESTS_SUPPORT_HPP

#include <arc.hpp>

#include <atomic>

extern "C" {
#define _Noreturn __attribute__((noreturn))
#include "support.h"
#undef _Noreturn
}

/* Counts the instances that exist. A destructor run twice, or on nothing, takes the count too low.
 */
struct tracked {
    static inline std::atomic<int> alive;
    int id;

    explicit tracked(int number = 0) noexcept : id(number)
    {
        alive.fetch_add(1, std::memory_order_relaxed);
    }
    tracked(const tracked &) = delete;
    ~tracked()
    {
        alive.fetch_sub(1, std::memory_order_relaxed);
    }
};

#endif
