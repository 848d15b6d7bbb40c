// References that threads read and replace at once: one hot slot, and a table of them.
#include <array>

#include "peers/lineup.hpp"
#include "workloads/families.hpp"
#include "workloads/floors.hpp"
#include "workloads/traffic.hpp"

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
        if constexpr (How == Access::counted)
            return sum(*slots[index].load());
        else
            return slots[index].read();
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

template <Access How> using HotSlot = SlotTraffic<1, 1024, How>;
template <std::size_t StorePeriod>
using Table = SlotTraffic<table_entries, StorePeriod, Access::cheapest>;

} // namespace

Rows slot_rows()
{
    return {
        {.name = "borrow",
         .title = "borrow from one hot slot, two threads, a store in 1,024",
         .goal = Goal{6, 12},
         .contenders = with_empty_calls<1, 2>(slot_lineup<HotSlot<Access::cheapest>>())},
        {.name = "load",
         .title = "counted load from one hot slot, two threads, a store in 1,024",
         .goal = Goal{0.55, 1},
         .contenders =
             with_floor(slot_lineup<HotSlot<Access::counted>>(), "a bare count around the read",
                        time_locked_pair<2, Between::read_payload>)},
        {.name = "load-batch",
         .title = "counted load from one hot slot, two threads, in a batch (opt-in)",
         .goal = Goal{3, 8},
         .contenders =
             with_empty_calls<2, 2>(slot_lineup<HotSlot<Access::counted>, LibarcInBatch>())},
        {.name = "table-10",
         .title = "1,024-slot table, two threads, 10% stores of new objects",
         .goal = Goal{1.6, 3},
         .contenders = slot_lineup<Table<10>>()},
        {.name = "table-50",
         .title = "1,024-slot table, two threads, 50% stores of new objects",
         .goal = Goal{1.2, 2},
         .contenders = slot_lineup<Table<2>>()},
    };
}

} // namespace bench
