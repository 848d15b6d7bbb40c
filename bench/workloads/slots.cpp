// References that threads read and replace at once: one hot slot, and a table of them.
#include <array>

#include "peers/lineup.hpp"
#include "workloads/families.hpp"
#include "workloads/traffic.hpp"

extern "C" {
#include "peers/limits.h"
}

namespace bench
{
namespace
{

enum class Access {
    cheapest, // a borrow, or a read under the lock, where the library has one
    counted,  // a reference that the reader could keep
};

// Aligned so that a lone slot shares its cache line with nothing.
template <class Slot, std::size_t Entries, Access How> class alignas(cache_line) SlotTable
{
  public:
    using Peer = typename Slot::Peer;
    static constexpr std::size_t entries = Entries;

    void store(std::size_t index, PayloadRef<Peer> value)
    {
        slots[index].store(std::move(value));
    }
    std::uint64_t read(std::size_t index)
    {
        if constexpr (How == Access::counted) {
            const PayloadRef<Peer> held = slots[index].load();
            // Keeps the compiler from cancelling an inline load against its release.
            consume(held.get());
            return sum(*held);
        } else {
            return slots[index].read();
        }
    }

  private:
    std::array<Slot, Entries> slots;
};

template <std::size_t Entries, std::size_t StorePeriod, Access How> struct SlotTraffic {
    template <class Slot> static double measure(Duration duration)
    {
        return time_traffic<SlotTable<Slot, Entries, How>, StorePeriod>(duration);
    }
};

template <std::size_t Entries> struct SteadyLoads {
    template <class Slot> static double measure(Duration duration)
    {
        using Peer = typename Slot::Peer;
        SlotTable<Slot, Entries, Access::counted> table;
        for (std::size_t index = 0; index < Entries; index++)
            table.store(index, make_payload<Peer>(index));
        return time_threads(2, duration, [&](Worker worker) {
            RandomIndexes<Entries> indexes(worker.index);
            return repeat<Peer>(worker, [&] { consume(table.read(indexes.next())); });
        });
    }
};

constexpr std::size_t hot_store_period = 1024;

template <Access How> using HotSlot = SlotTraffic<1, hot_store_period, How>;
template <std::size_t StorePeriod>
using TableTraffic = SlotTraffic<table_entries, StorePeriod, Access::cheapest>;

template <const limit &Scheme> double time_limit(Duration duration)
{
    Scheme.open();
    const double cost = time_threads(LIMIT_THREADS, duration, [](Worker worker) {
        Scheme.enter(worker.index);
        const std::uint64_t operations = repeat<Immediate, hot_store_period>(
            worker, [&] { Scheme.read_then_store(worker.index, hot_store_period - 1); });
        Scheme.leave(worker.index);
        return operations;
    });
    Scheme.close();
    return cost;
}

std::vector<Contender> with_limits(std::vector<Contender> lineup)
{
    lineup.push_back({"liburcu, inline read", time_limit<limit_urcu>, Interface::limit});
#ifdef BENCH_HAS_CK
    lineup.push_back({"Concurrency Kit hazard pointers", time_limit<limit_ck>, Interface::limit});
#endif
    return lineup;
}

} // namespace

Rows slot_rows()
{
    return {
        {.name = "borrow",
         .title = "borrow from one hot slot, two threads, a store in 1,024",
         .goal = Goal{5, 8},
         .contenders = with_limits(slot_lineup<HotSlot<Access::cheapest>>())},
        {.name = "load",
         .title = "counted load from one hot slot, two threads, a store in 1,024",
         .goal = Goal{1, 2},
         .contenders = slot_lineup<HotSlot<Access::counted>>()},
        {.name = "load-steady",
         .title = "counted load from a slot that does not change, two threads",
         .goal = Goal{3, 5},
         .contenders = slot_lineup<SteadyLoads<1>>()},
        {.name = "load-steady-8",
         .title = "counted load from eight slots that do not change, at random, two threads",
         .goal = Goal{2.2, 4},
         .contenders = slot_lineup<SteadyLoads<8>>()},
        {.name = "load-batch",
         .title = "counted load from one hot slot, two threads, in a batch (opt-in)",
         .goal = Goal{2, 5},
         .contenders = slot_lineup<HotSlot<Access::counted>, LibarcInBatch>()},
        {.name = "table-10",
         .title = "1,024-slot table, two threads, 10% stores of new objects",
         .goal = Goal{1.6, 3},
         .contenders = slot_lineup<TableTraffic<10>>()},
        {.name = "table-50",
         .title = "1,024-slot table, two threads, 50% stores of new objects",
         .goal = Goal{1.2, 2},
         .contenders = slot_lineup<TableTraffic<2>>()},
    };
}

} // namespace bench
