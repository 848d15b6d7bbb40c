// How often stores call membarrier, and what share of the storing threads' time that takes.
#include <algorithm>
#include <latch>
#include <string>

#include "harness/fences.hpp"
#include "peers/libarc.hpp"
#include "workloads/families.hpp"
#include "workloads/traffic.hpp"

namespace bench
{
namespace
{

using Slot = LibarcSlot<Libarc>;

constexpr std::size_t store_period = 10;
constexpr double most_percent = 5;

// Long enough for each of 64 threads to have a turn on one of two processors.
constexpr Duration shortest_trial = std::chrono::milliseconds(200);

class Table
{
  public:
    Table()
    {
        for (std::size_t index = 0; index < table_entries; index++)
            store(index);
    }

    void store(std::size_t index)
    {
        slots[index].store(make_payload<Libarc>(index));
    }
    void borrow(std::size_t index)
    {
        consume(slots[index].read());
    }

  private:
    alignas(cache_line) std::array<Slot, table_entries> slots;
};

using Indexes = RandomIndexes<table_entries>;

struct Trial {
    std::vector<FenceUse> threads;
    double seconds;
};

// Each thread repeats step(thread, indexes). They share one deadline, since with more threads than
// processors some start late; and none exits early, since that would run unmetered fences.
template <class Step> Trial run_metered(std::size_t threads, Duration duration, Step step)
{
    std::vector<FenceUse> uses(threads);
    std::atomic<Clock::time_point> first_start = Clock::time_point();
    std::latch finished(static_cast<std::ptrdiff_t>(threads));
    const Duration length = std::max(duration, shortest_trial);
    run_pinned(threads, [&](std::size_t thread) {
        Clock::time_point unset;
        first_start.compare_exchange_strong(unset, Clock::now(), std::memory_order_relaxed);
        const Clock::time_point deadline = first_start.load(std::memory_order_relaxed) + length;
        Indexes indexes(thread);
        uses[thread] = meter_fences([&] {
            while (Clock::now() < deadline) {
                for (std::size_t i = 0; i < chunk_operations / store_period; i++)
                    step(thread, indexes);
            }
        });
        finished.arrive_and_wait();
    });
    return {uses, std::chrono::duration<double>(length).count()};
}

Trial run_mixed(std::size_t threads, Duration duration)
{
    Table table;
    return run_metered(threads, duration, [&](std::size_t /*unused*/, Indexes &indexes) {
        for (std::size_t i = 1; i < store_period; i++)
            table.borrow(indexes.next());
        table.store(indexes.next());
    });
}

double calls_per_second(const Trial &trial)
{
    std::uint64_t calls = 0;
    for (const FenceUse &use : trial.threads)
        calls += use.calls;
    return static_cast<double>(calls) / trial.seconds;
}

double percent_in_fences(const std::vector<FenceUse> &threads)
{
    double fences = 0;
    double total = 0;
    for (const FenceUse &use : threads) {
        fences += use.fence_seconds;
        total += use.total_seconds;
    }
    return 100 * fences / total;
}

double flood_share(Duration duration)
{
    Table stored;
    Table borrowed;
    const Trial trial = run_metered(2, duration, [&](std::size_t thread, Indexes &indexes) {
        if (thread == 0)
            stored.store(indexes.next());
        else
            borrowed.borrow(indexes.next());
    });
    return percent_in_fences({trial.threads.front()});
}

std::string describe_mix(std::size_t threads)
{
    return std::to_string(threads) + " threads, 10% stores and 90% borrows";
}

Row rate_row(std::size_t threads)
{
    const auto measure = [=](Duration duration) {
        return calls_per_second(run_mixed(threads, duration));
    };
    return {.name = "fence-rate-" + std::to_string(threads),
            .title = "membarrier calls in the process: " + describe_mix(threads),
            .unit = "calls/s",
            .score = Score::cost,
            .contenders = {{Libarc::name, measure}}};
}

Row share_row(const std::string &name, const std::string &scene,
              const std::function<double(Duration)> &measure)
{
    return {.name = "fence-share-" + name,
            .title = "storing threads' processor time in membarrier: " + scene,
            .unit = "%",
            .score = Score::cost,
            .goal = Goal{most_percent},
            .contenders = {{Libarc::name, measure}}};
}

} // namespace

Rows fence_rows()
{
    constexpr std::array<std::size_t, 3> thread_counts = {2, 8, 64};
    Rows rows;
    for (const std::size_t threads : thread_counts)
        rows.push_back(rate_row(threads));
    for (const std::size_t threads : thread_counts) {
        rows.push_back(share_row(std::to_string(threads), describe_mix(threads), [=](Duration run) {
            return percent_in_fences(run_mixed(threads, run).threads);
        }));
    }
    rows.push_back(share_row("flood", "one stores flat out, one borrows elsewhere", flood_share));
    return rows;
}

} // namespace bench
