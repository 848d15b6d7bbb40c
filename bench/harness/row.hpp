// A row is one line of the report: a piece of work, who does it, and how libarc is judged.
#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace bench
{

using Clock = std::chrono::steady_clock;
using Duration = Clock::duration;

enum class Interface {
    published, // only types that the library documents: these are what the targets name
    internal,  // built from a library's private parts: reported, but never judged against
    floor,     // no library: only the calls or the atomic instructions that libarc cannot avoid
    limit,     // a scheme that keeps no counts, and so does less: reported, but never judged
};

struct Contender {
    std::string name;
    // Works for about the given time and returns the cost in the row's unit: lower is better.
    std::function<double(Duration)> measure;
    Interface interface = Interface::published;
};

enum class Score {
    speedup,  // the best published rival's cost over libarc's: higher is better
    overhead, // libarc's cost above that rival's, in percent: lower is better
    cost,     // libarc's own cost, in the row's unit: lower is better
};

struct Goal {
    double target; // the score that libarc must reach
    std::optional<double> aim = std::nullopt;
};

struct Row {
    std::string name;
    std::string title;
    std::string unit = "ns/op";
    Score score = Score::speedup;
    std::optional<Goal> goal = std::nullopt;
    bool only_when_named = false; // too slow for the default run
    // For long trials that each have their own process, and so need no warming up either.
    std::optional<unsigned> most_rounds = std::nullopt;
    std::vector<Contender> contenders; // libarc first, then its rivals
};

using Rows = std::vector<Row>;

template <class Adapter> inline constexpr Interface interface_of = Interface::published;

// One contender for each adapter, all running the same Work::measure.
template <class Work, class... Adapters> std::vector<Contender> contenders()
{
    return {Contender{Adapters::name, Work::template measure<Adapters>, interface_of<Adapters>}...};
}

} // namespace bench
