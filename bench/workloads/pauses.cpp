// How long one release holds up its thread while a large tree is dropped.
#include <algorithm>
#include <stdexcept>

#include "harness/threads.hpp"
#include "peers/std.hpp"
#include "workloads/families.hpp"
#include "workloads/tree.hpp"

namespace bench
{
namespace
{

constexpr unsigned large_tree_depth = 19;
constexpr std::size_t budget = 64;

using Pauses = std::vector<double>; // in microseconds, each with one reading of the clock

template <class Ref> double time_release(Ref ref)
{
    const Clock::time_point start = Clock::now();
    {
        const Ref last = std::move(ref);
    }
    return nanoseconds_since(start) / 1000;
}

// The root's release begins the work, and the last release of any other object carries it on.
Pauses drop_within_budget()
{
    Pauses pauses;
    std::size_t left = 0;
    run_pinned(1, [&](std::size_t) {
        auto root = build_tree<Libarc>(large_tree_depth);
        arc_set_budget(budget);
        pauses.push_back(time_release(std::move(root)));
        while (arc_live_objects() != 0 && pauses.size() < nodes_in_tree(large_tree_depth))
            pauses.push_back(time_release(make_payload<Libarc>(0)));
        left = arc_live_objects();
    });
    // The thread's exit has destroyed them, untimed.
    if (left != 0)
        throw std::runtime_error("releases within a budget left part of the tree alive");
    return pauses;
}

// One drop is one trial, however long it takes.
template <std::size_t PerMille> double budgeted_pause(Duration /*unused*/)
{
    Pauses pauses = drop_within_budget();
    std::ranges::sort(pauses);
    const std::size_t rank = (pauses.size() * PerMille + 999) / 1000;
    return pauses.at(rank - 1);
}

double shared_ptr_pause(Duration /*unused*/)
{
    double pause = 0;
    run_pinned(1,
               [&](std::size_t) { pause = time_release(build_tree<StdShared>(large_tree_depth)); });
    return pause;
}

} // namespace

Rows pause_rows()
{
    const Contender percentile{"libarc, 99.9th percentile", budgeted_pause<999>};
    const Contender longest{"libarc, longest", budgeted_pause<1000>};
    const Contender peer{"std::shared_ptr, its one pause", shared_ptr_pause};
    return {
        {.name = "pause-p999",
         .title = "99.9th percentile release, dropping a million-node tree with a budget of 64",
         .unit = "us",
         .score = Score::cost,
         .goal = Goal{10},
         .contenders = {percentile}},
        {.name = "pause-longest",
         .title = "longest release, dropping a million-node tree with a budget of 64",
         .unit = "us",
         .score = Score::cost,
         .contenders = {longest, peer}},
        {.name = "pause-ratio",
         .title = "shared_ptr's one pause for a million-node tree, over libarc's 99.9th percentile",
         .unit = "us",
         .goal = Goal{1000},
         .contenders = {percentile, peer}},
    };
}

} // namespace bench
