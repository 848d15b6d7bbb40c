// Objects that one thread makes and another releases.
#include <algorithm>
#include <array>
#include <atomic>
#include <string>
#include <thread>

#include "harness/threads.hpp"
#include "peers/lineup.hpp"
#include "workloads/families.hpp"

namespace bench
{
namespace
{

// A ring of parcels. The threads synchronise once a parcel, so the row measures the objects and
// not the ring. The producer retains and releases each object Uses times before it lets go.
template <class Peer, std::size_t Uses> class Conveyor
{
  public:
    std::uint64_t produce(Clock::time_point deadline)
    {
        std::uint64_t made = 0;
        bool last = false;
        for (std::size_t turn = 0; !last; turn++) {
            Parcel &parcel = await(turn, State::empty);
            for (PayloadRef<Peer> &object : parcel.objects) {
                object = make_payload<Peer>(made++);
                use(object);
            }
            last = Clock::now() >= deadline;
            hand_over(parcel, last ? State::last : State::full);
        }
        Peer::settle();
        return made;
    }

    std::uint64_t drain()
    {
        std::uint64_t released = 0;
        bool last = false;
        for (std::size_t turn = 0; !last; turn++) {
            Parcel &parcel = await(turn, State::full);
            last = parcel.state.load(std::memory_order_relaxed) == State::last;
            for (PayloadRef<Peer> &object : parcel.objects) {
                consume(sum(*object));
                object = {};
            }
            released += parcel_objects;
            hand_over(parcel, State::empty);
        }
        Peer::settle();
        return released;
    }

  private:
    // Much-used objects go in small parcels, so that a trial ends near its deadline.
    static constexpr std::size_t parcel_objects =
        std::clamp<std::size_t>(chunk_operations / (Uses + 1), 1, 512);
    static constexpr std::size_t ring_parcels = 8;

    enum class State {
        empty,
        full,
        last, // full, and no parcel follows
    };

    struct Parcel {
        alignas(cache_line) std::atomic<State> state = State::empty;
        alignas(cache_line) std::array<PayloadRef<Peer>, parcel_objects> objects;
    };

    static void use(const PayloadRef<Peer> &object)
    {
        for (std::size_t left = Uses; left > 0; left--) {
            consume(PayloadRef<Peer>(object).get());
            consume(left);
        }
    }

    Parcel &await(std::size_t turn, State wanted)
    {
        Parcel &parcel = ring[turn % ring_parcels];
        const bool want_empty = wanted == State::empty;
        // Acquire: pairs with the release in hand_over().
        while ((parcel.state.load(std::memory_order_acquire) == State::empty) != want_empty)
            std::this_thread::yield();
        return parcel;
    }

    static void hand_over(Parcel &parcel, State state)
    {
        // Release: pairs with the acquire in await(), so that the other thread sees the objects.
        parcel.state.store(state, std::memory_order_release);
    }

    std::array<Parcel, ring_parcels> ring;
};

template <std::size_t Uses> struct ProducerToConsumer {
    template <class Peer> static double measure(Duration duration)
    {
        Conveyor<Peer, Uses> conveyor;
        return time_threads(2, duration, [&](Worker worker) {
            return worker.index == 0 ? conveyor.produce(worker.deadline) : conveyor.drain();
        });
    }
};

// The worst case for counting per thread: an object turns hot just before another thread drops it.
template <std::size_t Uses> Row counted_row()
{
    const std::string uses = std::to_string(Uses);
    return {.name = "counted-handoff-" + uses,
            .title = "counted " + uses + " times, then handed to a thread that drops it",
            .unit = "ns/object",
            .goal = Goal{0.8, 1},
            .contenders = object_lineup<ProducerToConsumer<Uses>>()};
}

} // namespace

Rows handoff_rows()
{
    return {
        {.name = "handoff",
         .title = "a producer creates, a consumer reads and releases",
         .unit = "ns/object",
         .goal = Goal{5, 12},
         .contenders = object_lineup<ProducerToConsumer<0>>()},
        counted_row<20>(),
        counted_row<200>(),
        counted_row<1000>(),
        counted_row<5000>(),
        counted_row<10'000>(),
        counted_row<20'000>(),
    };
}

} // namespace bench
