#include "harness/options.hpp"

#include <algorithm>
#include <charconv>

#include <fnmatch.h>

#include "usage.hpp"

namespace bench
{

const char *const usage = BENCH_USAGE;

namespace
{

constexpr Effort full_effort = {15, std::chrono::milliseconds(50)};
constexpr Effort quick_effort = {3, std::chrono::milliseconds(10)};
constexpr unsigned most_rounds = 1000;

unsigned parse_rounds(const std::string &text)
{
    unsigned rounds = 0;
    const char *const end = text.data() + text.size();
    const std::from_chars_result parsed = std::from_chars(text.data(), end, rounds);
    if (parsed.ec != std::errc() || parsed.ptr != end || rounds < 1 || rounds > most_rounds)
        throw UsageError("--rounds needs a number from 1 to " + std::to_string(most_rounds) +
                         ", not '" + text + "'");
    return rounds;
}

bool matches(const std::string &pattern, const Row &row)
{
    return fnmatch(pattern.c_str(), row.name.c_str(), 0) == 0;
}

} // namespace

Options parse_options(const std::vector<std::string> &arguments)
{
    Options options;
    options.effort = full_effort;
    std::optional<unsigned> rounds;
    for (std::size_t i = 0; i < arguments.size(); i++) {
        const std::string &argument = arguments[i];
        const auto value = [&] {
            if (++i == arguments.size())
                throw UsageError(argument + " needs a value");
            return arguments[i];
        };
        if (argument == "--help" || argument == "-h")
            options.help = true;
        else if (argument == "--list")
            options.list = true;
        else if (argument == "--serve")
            options.serve = true;
        else if (argument == "--quick")
            options.effort = quick_effort;
        else if (argument == "--rounds")
            rounds = parse_rounds(value());
        else if (argument == "--tsv")
            options.tsv_path = value();
        else if (argument.starts_with('-'))
            throw UsageError("unknown option '" + argument + "'");
        else
            options.patterns.push_back(argument);
    }
    if (options.list && options.patterns.empty())
        options.patterns.emplace_back("*");
    options.effort.rounds = rounds.value_or(options.effort.rounds);
    return options;
}

Rows select_rows(Rows rows, const std::vector<std::string> &patterns)
{
    if (patterns.empty()) {
        std::erase_if(rows, [](const Row &row) { return row.only_when_named; });
        return rows;
    }
    for (const std::string &pattern : patterns) {
        if (std::ranges::none_of(rows, [&](const Row &row) { return matches(pattern, row); }))
            throw UsageError("no row matches '" + pattern + "'; --list shows their names");
    }
    std::erase_if(rows, [&](const Row &row) {
        return std::ranges::none_of(
            patterns, [&](const std::string &pattern) { return matches(pattern, row); });
    });
    return rows;
}

} // namespace bench
