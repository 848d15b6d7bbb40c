// Counts and times libarc's membarrier calls, from outside the library.
#pragma once

#include <cstdint>
#include <functional>

namespace bench
{

struct FenceUse {
    std::uint64_t calls = 0;
    double fence_seconds = 0; // processor time in those calls, with one reading of the clock each
    double total_seconds = 0; // processor time in all
};

// Runs the work, and returns what the calling thread spent on it.
FenceUse meter_fences(const std::function<void()> &work);

} // namespace bench
