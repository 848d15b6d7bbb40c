// The least that a row's work can cost through a shared library's calls, or with a shared count.
#pragma once

#include <atomic>

#include <arc.h>

#include "harness/threads.hpp"
#include "peers/adapter.hpp"

namespace bench
{

template <class Step> double time_step(std::size_t threads, Duration duration, Step step)
{
    return time_threads(threads, duration,
                        [&](Worker worker) { return repeat<Immediate>(worker, step); });
}

template <std::size_t Calls, std::size_t Threads> double time_empty_calls(Duration duration)
{
    return time_step(Threads, duration, [] {
        for (std::size_t i = 0; i < Calls; i++)
            consume(arc_version());
    });
}

template <std::size_t Threads> double time_locked_pair(Duration duration)
{
    struct alignas(cache_line) {
        std::atomic<std::uint64_t> count{1};
    } object;
    return time_step(Threads, duration, [&] {
        object.count.fetch_add(1, std::memory_order_relaxed);
        consume(object.count.fetch_sub(1, std::memory_order_acq_rel));
    });
}

inline std::vector<Contender> with_floor(std::vector<Contender> lineup, const char *name,
                                         double (*measure)(Duration))
{
    lineup.push_back({name, measure, Interface::floor});
    return lineup;
}

template <std::size_t Calls, std::size_t Threads>
std::vector<Contender> with_empty_calls(std::vector<Contender> lineup)
{
    return with_floor(std::move(lineup), Calls == 1 ? "an empty call" : "empty calls",
                      time_empty_calls<Calls, Threads>);
}

} // namespace bench
