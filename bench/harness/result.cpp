#include "harness/result.hpp"

#include <algorithm>
#include <stdexcept>

#include <arc.h>

namespace bench
{
namespace
{

double median_of(std::vector<double> values)
{
    std::ranges::sort(values);
    return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

Figure summarise(const Contender &contender, const std::vector<double> &costs)
{
    const auto [lowest, highest] = std::ranges::minmax(costs);
    return {contender.name, contender.interface, median_of(costs), lowest, highest, costs};
}

// Round by round, since the machine's speed drifts more between rounds than within one.
double compare(Score score, const Figure &own, const Figure &rival)
{
    std::vector<double> scores(own.rounds.size());
    std::ranges::transform(
        own.rounds, rival.rounds, scores.begin(), [&](double ours, double theirs) {
            return score == Score::speedup ? theirs / ours : (ours / theirs - 1) * 100;
        });
    return median_of(scores);
}

// The cheapest of libarc's rivals that has the interface; null if none has.
const Figure *best_rival(const std::vector<Figure> &figures, Interface interface)
{
    const auto found =
        std::ranges::find(figures.begin() + 1, figures.end(), interface, &Figure::interface);
    return found == figures.end() ? nullptr : &*found;
}

Verdict judge(const Row &row, double score)
{
    if (!row.goal)
        return Verdict::no_target;
    const double target = row.goal->target;
    const bool met = row.score == Score::speedup ? score >= target : score <= target;
    return met ? Verdict::met : Verdict::missed;
}

} // namespace

double run_trial(const Row &row, const Contender &contender, Duration duration)
{
    const double cost = contender.measure(duration);
    arc_flush_all();
    // An object left alive is work left undone, which would flatter libarc.
    if (arc_live_objects() != 0)
        throw std::runtime_error(row.name + ": " + contender.name + " left objects alive");
    return cost;
}

Result measure_row(const Row &row, Effort effort)
{
    // Not recorded: fills each contender's heap and binds its symbols.
    if (!row.most_rounds) {
        for (const Contender &contender : row.contenders)
            run_trial(row, contender, effort.trial / 4);
    }

    const std::size_t count = row.contenders.size();
    std::vector<std::vector<double>> costs(count);
    const unsigned rounds = std::min(effort.rounds, row.most_rounds.value_or(effort.rounds));
    for (unsigned round = 0; round < rounds; round++) {
        for (std::size_t turn = 0; turn < count; turn++) {
            // Each round starts with a different contender, so none gains from its place.
            const std::size_t i = (round + turn) % count;
            costs[i].push_back(run_trial(row, row.contenders[i], effort.trial));
        }
    }

    std::vector<Figure> figures;
    figures.reserve(count);
    for (std::size_t i = 0; i < count; i++)
        figures.push_back(summarise(row.contenders[i], costs[i]));
    std::sort(figures.begin() + 1, figures.end(),
              [](const Figure &a, const Figure &b) { return a.median < b.median; });

    const Figure &own = figures.front();
    if (row.score == Score::cost)
        return {figures, own.median, std::nullopt, std::nullopt, judge(row, own.median)};

    const Figure *const rival = best_rival(figures, Interface::published);
    if (rival == nullptr)
        throw std::logic_error(row.name + ": there is no rival to compare with");
    const double score = compare(row.score, own, *rival);
    Result result = {figures, score, std::nullopt, std::nullopt, judge(row, score)};
    if (const Figure *const internal = best_rival(figures, Interface::internal))
        result.score_against_all =
            internal->median < rival->median ? compare(row.score, own, *internal) : score;
    if (const Figure *const floor = best_rival(figures, Interface::floor))
        result.ceiling = compare(row.score, *floor, *rival);
    return result;
}

} // namespace bench
