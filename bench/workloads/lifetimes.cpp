// Objects that are made and dropped by the same thread.
#include "harness/threads.hpp"
#include "peers/lineup.hpp"
#include "workloads/families.hpp"
#include "workloads/tree.hpp"

namespace bench
{
namespace
{

struct CreateAndRelease {
    template <class Peer> static double measure(Duration duration)
    {
        return time_threads(1, duration, [](Worker worker) {
            std::uint64_t serial = 0;
            return repeat<Peer>(worker, [&] { consume(make_payload<Peer>(serial++).get()); });
        });
    }
};

constexpr unsigned tree_depth = 14;
constexpr std::size_t tree_nodes = nodes_in_tree(tree_depth);

struct BuildAndDropTrees {
    template <class Peer> static double measure(Duration duration)
    {
        return time_threads(2, duration, [](Worker worker) {
            return repeat<Peer, tree_nodes>(worker,
                                            [] { consume(build_tree<Peer>(tree_depth).get()); });
        });
    }
};

} // namespace

Rows lifetime_rows()
{
    return {
        {.name = "create",
         .title = "create + release, one thread",
         .goal = Goal{2.5, 3},
         .contenders = object_lineup<CreateAndRelease>()},
        {.name = "trees",
         .title = "build and drop binary trees of depth 14, two threads",
         .unit = "ns/node",
         .goal = Goal{3, 4},
         .contenders = object_lineup<BuildAndDropTrees>()},
    };
}

} // namespace bench
