// Taking and dropping a reference to an object that stays alive.
#include "harness/threads.hpp"
#include "peers/lineup.hpp"
#include "workloads/families.hpp"
#include "workloads/traffic.hpp"

namespace bench
{
namespace
{

template <std::size_t Threads> struct RetainAndRelease {
    template <class Peer> static double measure(Duration duration)
    {
        const PayloadRef<Peer> object = make_payload<Peer>(1);
        return time_threads(Threads, duration, [&](Worker worker) {
            return repeat<Peer>(worker, [&] { consume(PayloadRef<Peer>(object).get()); });
        });
    }
};

template <std::size_t Threads> struct RetainAndReleaseAtRandom {
    template <class Peer> static double measure(Duration duration)
    {
        constexpr std::size_t count = 4096;
        std::vector<PayloadRef<Peer>> objects(count);
        for (PayloadRef<Peer> &object : objects)
            object = make_payload<Peer>(1);
        return time_threads(Threads, duration, [&](Worker worker) {
            RandomIndexes<count> indexes(worker.index);
            return repeat<Peer>(worker,
                                [&] { consume(PayloadRef<Peer>(objects[indexes.next()]).get()); });
        });
    }
};

} // namespace

Rows count_rows()
{
    return {
        {.name = "pair",
         .title = "retain + release, one thread",
         .goal = Goal{0.95, 1.5},
         .contenders = object_lineup<RetainAndRelease<1>>()},
        {.name = "shared-pair",
         .title = "retain + release, two threads on one object",
         .goal = Goal{2.5, 6},
         .contenders = object_lineup<RetainAndRelease<2>>()},
        {.name = "random-pair",
         .title = "retain + release, 4,096 objects at random, one thread",
         .goal = Goal{0.9, 1},
         .contenders = object_lineup<RetainAndReleaseAtRandom<1>>()},
        {.name = "shared-random-pair",
         .title = "retain + release, 4,096 objects at random, two threads",
         .goal = Goal{0.9, 1},
         .contenders = object_lineup<RetainAndReleaseAtRandom<2>>()},
        {.name = "pair-batch",
         .title = "retain + release, one thread, in a batch (opt-in)",
         .goal = Goal{1, 2},
         .contenders = object_lineup<RetainAndRelease<1>, LibarcInBatch>()},
        {.name = "shared-pair-batch",
         .title = "retain + release, two threads on one object, in a batch (opt-in)",
         .goal = Goal{4, 10},
         .contenders = object_lineup<RetainAndRelease<2>, LibarcInBatch>()},
    };
}

} // namespace bench
