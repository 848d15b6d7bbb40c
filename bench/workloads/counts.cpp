// Taking and dropping a reference to an object that stays alive.
#include "harness/threads.hpp"
#include "peers/lineup.hpp"
#include "workloads/families.hpp"
#include "workloads/floors.hpp"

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

} // namespace

Rows count_rows()
{
    return {
        {.name = "pair",
         .title = "retain + release, one thread",
         .goal = Goal{0.85, 1},
         .contenders = object_lineup<RetainAndRelease<1>>()},
        {.name = "shared-pair",
         .title = "retain + release, two threads on one object",
         .goal = Goal{0.8, 1},
         .contenders = object_lineup<RetainAndRelease<2>>()},
        {.name = "pair-batch",
         .title = "retain + release, one thread, in a batch (opt-in)",
         .goal = Goal{2.5, 6},
         .contenders = with_empty_calls<2, 1>(object_lineup<RetainAndRelease<1>, LibarcInBatch>())},
        {.name = "shared-pair-batch",
         .title = "retain + release, two threads on one object, in a batch (opt-in)",
         .goal = Goal{8, 20},
         .contenders = with_empty_calls<2, 2>(object_lineup<RetainAndRelease<2>, LibarcInBatch>())},
    };
}

} // namespace bench
