// Measures a row in interleaved rounds, and judges it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "harness/row.hpp"

namespace bench
{

struct Effort {
    unsigned rounds;
    std::chrono::milliseconds trial; // one contender's time in one round
};

struct Figure {
    std::string contender;
    Interface interface;
    double median;
    double lowest;
    double highest;
    std::vector<double> rounds; // in the order that they ran
};

enum class Verdict {
    no_target,
    met,
    missed,
};

struct Result {
    std::vector<Figure> figures;             // libarc first, then its rivals from best to worst
    double score;                            // against published rivals only
    std::optional<double> score_against_all; // if the row has an internal rival
    std::optional<double> ceiling;           // the floor's score, if the row has one
    Verdict verdict;
};

// One contender's cost. Throws if it leaves objects alive.
double run_trial(const Row &row, const Contender &contender, Duration duration);

Result measure_row(const Row &row, Effort effort);

} // namespace bench
