// Turning a weak reference into a strong one, and dropping that, while the object stays alive;
// and the whole life of an object that has a weak reference.
#include "peers/weak.hpp"
#include "harness/threads.hpp"
#include "workloads/families.hpp"

namespace bench
{
namespace
{

template <std::size_t Threads> struct LoadAndRelease {
    template <class Weak> static double measure(Duration duration)
    {
        const typename Weak::Strong target = Weak::make_target();
        alignas(cache_line) Weak weak;
        weak.store(target);
        return time_threads(Threads, duration, [&](Worker worker) {
            return repeat<typename Weak::Peer>(worker, [&] { consume(weak.load().get()); });
        });
    }
};

struct CreateStoreAndRelease {
    template <class Weak> static double measure(Duration duration)
    {
        return time_threads(1, duration, [](Worker worker) {
            Weak weak;
            return repeat<typename Weak::Peer>(worker, [&] {
                const typename Weak::Strong target = Weak::make_target();
                weak.store(target);
                consume(&weak);
            });
        });
    }
};

} // namespace

Rows weak_rows()
{
    return {
        {.name = "weak-load",
         .title = "weak load + release, one thread",
         .goal = Goal{0.95, 1.2},
         .contenders = weak_lineup<LoadAndRelease<1>>()},
        {.name = "shared-weak-load",
         .title = "weak load + release, two threads on one weak reference",
         .goal = Goal{1},
         .contenders = weak_lineup<LoadAndRelease<2>>()},
        {.name = "weak-create",
         .title = "create, store a weak reference, release, one thread",
         .goal = Goal{0.5, 1},
         .contenders = weak_lineup<CreateStoreAndRelease>()},
    };
}

} // namespace bench
