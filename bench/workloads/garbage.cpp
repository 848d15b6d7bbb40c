// How much memory displaced objects hold, when each is small but owns a large buffer.
#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <stdexcept>

#include "harness/child.hpp"
#include "peers/destructors.hpp"
#include "workloads/families.hpp"
#include "workloads/traffic.hpp"

namespace bench
{
namespace
{

constexpr std::size_t threads = 4;
constexpr std::size_t entries = 400;
constexpr std::size_t buffer_bytes = 100'000;
constexpr std::size_t steps_per_replacement = 5;
constexpr unsigned reclaimer_period_ms = 100;
constexpr Duration shortest_garbage_trial = std::chrono::milliseconds(3 * reclaimer_period_ms);

// A trial ends here, at 800 MB, so that garbage without a bound cannot exhaust the machine.
constexpr std::size_t most_buffers = 20 * entries;

// Each trial has its own process, so these start at zero.
std::atomic<std::size_t> live_buffers = 0;
std::atomic<std::size_t> peak_buffers = 0;

class Owner
{
  public:
    Owner() : buffer(static_cast<unsigned char *>(allocated(std::malloc(buffer_bytes))))
    {
        const std::size_t live = live_buffers.fetch_add(1, std::memory_order_relaxed) + 1;
        std::size_t peak = peak_buffers.load(std::memory_order_relaxed);
        while (peak < live &&
               !peak_buffers.compare_exchange_weak(peak, live, std::memory_order_relaxed)) {
        }
        std::memset(buffer, 1, buffer_bytes);
    }
    Owner(const Owner &) = delete;
    Owner &operator=(const Owner &) = delete;
    ~Owner()
    {
        std::free(buffer);
        live_buffers.fetch_sub(1, std::memory_order_relaxed);
    }

    unsigned char read() const
    {
        return *buffer;
    }

  private:
    unsigned char *buffer;
};

using Ours = LibarcSlotOf<Owner>;
using Theirs = StdSlotOf<Owner>;

std::mutex table_lock;

template <class Slot> void store_unlocked(Slot &slot)
{
    slot.store(Slot::make());
}

template <class Slot> void store_locked(Slot &slot)
{
    auto fresh = Slot::make();
    const std::scoped_lock held(table_lock);
    slot.store(std::move(fresh));
}

// The budget keeps destructors from running under the lock.
void store_within_budget(Ours &slot)
{
    const std::size_t budget = arc_set_budget(0);
    store_locked(slot);
    arc_set_budget(budget);
}

template <class Slot> double peak_over_table(Duration duration, void (*store)(Slot &))
{
    std::vector<Slot> table(entries);
    for (Slot &slot : table)
        store_unlocked(slot);

    const Clock::time_point deadline = Clock::now() + std::max(duration, shortest_garbage_trial);
    run_pinned(threads, [&](std::size_t index) {
        RandomIndexes<entries> indexes(index);
        do {
            for (std::size_t i = 1; i < steps_per_replacement; i++)
                consume(table[indexes.next()].load().get()->read());
            store(table[indexes.next()]);
        } while (Clock::now() < deadline &&
                 peak_buffers.load(std::memory_order_relaxed) < most_buffers);
    });
    return static_cast<double>(peak_buffers.load(std::memory_order_relaxed)) / entries;
}

// In a child, so that later rows inherit neither the swollen heap nor the reclaimer.
template <class Slot> Contender contender(void (*store)(Slot &), bool reclaimer = false)
{
    const auto measure = [=](Duration duration) {
        return measure_in_child([=] {
            if (reclaimer && !arc_reclaimer_start(reclaimer_period_ms))
                throw std::runtime_error("cannot start the reclaimer");
            return peak_over_table(duration, store);
        });
    };
    return {Slot::name, measure};
}

Row peak_row(const char *name, const char *title, const Contender &ours, const Contender &theirs)
{
    return {.name = name,
            .title = title,
            .unit = "tables",
            .score = Score::cost,
            .goal = Goal{2},
            .contenders = {ours, theirs}};
}

} // namespace

Rows garbage_rows()
{
    return {
        peak_row("garbage-peak",
                 "peak live bytes over the table's: 400 owners of 100 KB, 4 threads, 20% stores",
                 contender(store_unlocked<Ours>), contender(store_unlocked<Theirs>)),
        peak_row("garbage-peak-budget", "garbage-peak with a budget of 0 around each locked store",
                 contender(store_within_budget), contender(store_locked<Theirs>)),
        peak_row("garbage-peak-reclaimer", "garbage-peak-budget with the reclaimer, every 100 ms",
                 contender(store_within_budget, true), contender(store_locked<Theirs>)),
    };
}

} // namespace bench
