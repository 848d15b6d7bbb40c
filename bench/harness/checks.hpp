// Lets timed threads check their results without throwing, which would abort the process.
#pragma once

#include <atomic>
#include <stdexcept>

#include "harness/threads.hpp"

namespace bench
{

// Aligned so that it shares no cache line with what is timed.
class alignas(cache_line) Checks
{
  public:
    void expect(bool holds, const char *complaint)
    {
        if (!holds) [[unlikely]]
            failure.store(complaint, std::memory_order_relaxed);
    }
    // Call it once the threads have ended.
    void throw_if_failed(const std::string &contender) const
    {
        if (const char *const complaint = failure.load(std::memory_order_relaxed))
            throw std::runtime_error(contender + ": " + complaint);
    }

  private:
    std::atomic<const char *> failure = nullptr;
};

} // namespace bench
