// Figures with no target, which put the others in context: what no library can beat, the memory
// that an object takes, and how long single stores take.
#include <algorithm>

#include <urcu/urcu-memb.h>

#include "harness/child.hpp"
#include "harness/threads.hpp"
#include "peers/lineup.hpp"
#include "workloads/families.hpp"
#include "workloads/floors.hpp"

namespace bench
{
namespace
{

// Through liburcu's shared library, as libarc's calls are, and with no writer.
double time_rcu_read(Duration duration)
{
    const Payload payload{};
    const std::atomic<const Payload *> shared{&payload};
    return time_threads(2, duration, [&](Worker worker) {
        urcu_memb_register_thread();
        const std::uint64_t reads = repeat<Immediate>(worker, [&] {
            urcu_memb_read_lock();
            consume(sum(*shared.load(std::memory_order_acquire)));
            urcu_memb_read_unlock();
        });
        urcu_memb_unregister_thread();
        return reads;
    });
}

struct BytesPerObject {
    template <class Peer> static double measure(Duration /*unused*/)
    {
        return measure_in_child([] {
            constexpr std::size_t objects = 1'000'000;
            std::vector<PayloadRef<Peer>> held(objects);
            double bytes = 0;
            run_pinned(1, [&](std::size_t /*unused*/) {
                const double before = resident_bytes();
                std::ranges::generate(held, [] { return make_payload<Peer>(0); });
                bytes = resident_bytes() - before;
            });
            return bytes / objects;
        });
    }
};

// Each sample includes one reading of the clock.
template <std::size_t PerMille> struct StoreLatency {
    template <class Slot> static double measure(Duration /*unused*/)
    {
        using Peer = typename Slot::Peer;
        std::vector<double> samples(200'000);
        Slot slot;
        run_pinned(1, [&](std::size_t /*unused*/) {
            for (double &sample : samples) {
                auto value = make_payload<Peer>(0);
                const Clock::time_point start = Clock::now();
                slot.store(std::move(value));
                sample = nanoseconds_since(start);
            }
        });
        std::ranges::sort(samples);
        return samples.at(samples.size() * PerMille / 1000 - 1);
    }
};

Row cost_row(const char *name, const char *title, const char *unit, std::vector<Contender> lineup)
{
    return {.name = name,
            .title = title,
            .unit = unit,
            .score = Score::cost,
            .contenders = std::move(lineup)};
}

} // namespace

Rows context_rows()
{
    return {
        cost_row("bytes", "resident bytes for each object with a 16-byte payload", "B/obj",
                 object_lineup<BytesPerObject>()),
        cost_row("floor-call", "a call into libarc.so that does nothing", "ns/op",
                 {{"arc_version", time_empty_calls<1, 1>}}),
        cost_row("floor-pair", "a bare locked increment and decrement, one thread", "ns/op",
                 {{"std::atomic", time_locked_pair<1>}}),
        cost_row("floor-shared-pair", "the same, two threads on one word", "ns/op",
                 {{"std::atomic", time_locked_pair<2>}}),
        cost_row("floor-rcu", "a liburcu read section, two threads", "ns/op",
                 {{"urcu-memb", time_rcu_read}}),
        cost_row("store-p50", "one store into a slot, one thread: median", "ns",
                 slot_lineup<StoreLatency<500>>()),
        cost_row("store-p99", "the same: 99th percentile", "ns", slot_lineup<StoreLatency<990>>()),
        cost_row("store-p999", "the same: 99.9th percentile", "ns",
                 slot_lineup<StoreLatency<999>>()),
    };
}

} // namespace bench
