// An object that takes a reference to each of three others, which outlive it.
#include <type_traits>

#include "harness/threads.hpp"
#include "peers/lineup.hpp"
#include "workloads/families.hpp"
#include "workloads/floors.hpp"

namespace bench
{
namespace
{

template <class Peer> struct Vector3 {
    PayloadRef<Peer> x;
    PayloadRef<Peer> y;
    PayloadRef<Peer> z;
};

template <class Peer> auto make_vector(const Vector3<Peer> &parts)
{
    if constexpr (std::is_base_of_v<Libarc, Peer>)
        return Libarc::Ref<arc_value>(
            allocated(arc_new_vector3(parts.x.get(), parts.y.get(), parts.z.get())));
    else
        return Peer::template make<Vector3<Peer>>(parts.x, parts.y, parts.z);
}

struct BuildAndDropVector {
    template <class Peer> static double measure(Duration duration)
    {
        const Vector3<Peer> parts = {make_payload<Peer>(1), make_payload<Peer>(2),
                                     make_payload<Peer>(3)};
        return time_threads(1, duration, [&](Worker worker) {
            return repeat<Peer>(worker, [&] { consume(make_vector(parts).get()); });
        });
    }
};

} // namespace

Rows vector_rows()
{
    return {
        {.name = "vector3",
         .title = "build and drop a vector3 from three shared components, one thread",
         .goal = Goal{1.1, 2},
         .contenders = object_lineup<BuildAndDropVector>()},
        {.name = "vector3-batch",
         .title = "build and drop a vector3, one thread, in a batch (opt-in)",
         .contenders = with_empty_calls<2, 1>(object_lineup<BuildAndDropVector, LibarcInBatch>())},
    };
}

} // namespace bench
