#include "harness/report.hpp"

#include <algorithm>
#include <fstream>
#include <iomanip>
#include <sstream>

#include <arc.h>

#include "harness/threads.hpp"

namespace bench
{
namespace
{

constexpr int name_width = 26;
constexpr int contender_width = 32;
constexpr int number_width = 12;
constexpr unsigned fewest_trusted_rounds = 5;
constexpr std::chrono::milliseconds shortest_trusted_trial(50);

std::string processor_model()
{
    std::ifstream cpuinfo("/proc/cpuinfo");
    for (std::string line; std::getline(cpuinfo, line);) {
        const std::size_t colon = line.find(": ");
        if (line.starts_with("model name") && colon != std::string::npos)
            return line.substr(colon + 2);
    }
    return "an unnamed processor";
}

std::string decimal(double value)
{
    std::ostringstream text;
    text << std::fixed << std::setprecision(2) << value;
    return text.str();
}

std::string score_text(const Row &row, std::optional<double> score)
{
    if (!score)
        return "-";
    if (row.score == Score::cost)
        return decimal(*score) + " " + row.unit;
    return decimal(*score) + (row.score == Score::speedup ? "x" : "%");
}

const char *name_of(Score score)
{
    if (score == Score::cost)
        return "cost";
    return score == Score::speedup ? "speedup" : "overhead";
}

const char *name_of(Verdict verdict)
{
    if (verdict == Verdict::no_target)
        return "-";
    return verdict == Verdict::met ? "met" : "missed";
}

const char *name_of(Interface interface)
{
    if (interface == Interface::floor)
        return "floor";
    if (interface == Interface::limit)
        return "limit";
    return interface == Interface::published ? "public" : "internal";
}

std::optional<double> target_of(const Row &row)
{
    return row.goal ? std::optional(row.goal->target) : std::nullopt;
}

std::optional<double> aim_of(const Row &row)
{
    return row.goal ? row.goal->aim : std::nullopt;
}

std::string tsv_cell(std::optional<double> value)
{
    return value ? decimal(*value) : "";
}

void write_summary_line(std::ostream &out, const std::string &name, const std::string &score,
                        const std::string &target, const std::string &aim, const char *verdict,
                        const std::string &against_all, const std::string &ceiling)
{
    constexpr int score_width = 17;
    constexpr int narrow_width = 9;
    out << std::left << std::setw(name_width) << name << std::right;
    for (const std::string &cell : {score, target, aim})
        out << std::setw(score_width) << cell;
    out << std::setw(narrow_width) << verdict << std::setw(narrow_width) << against_all
        << std::setw(narrow_width) << ceiling << '\n';
}

} // namespace

void write_list(std::ostream &out, const Rows &rows)
{
    for (const Row &row : rows)
        out << std::left << std::setw(name_width) << row.name << row.title
            << (row.only_when_named ? " (runs only when named)\n" : "\n");
}

void write_preamble(std::ostream &out, Effort effort)
{
    const std::size_t processors = usable_processors().size();
    out << "libarc " << arc_version() << " on " << processor_model()
        << "; processors: " << processors << "; compiler: " << __VERSION__ << '\n'
        << "Median (lowest to highest) of interleaved rounds: " << effort.rounds << " of "
        << effort.trial.count() << " ms, on pinned threads.\n"
        << "A ratio is the median of each round's ratio.\n"
        << "Times are those that each thread sees. A batch is opt-in, and spans "
        << chunk_operations << " operations.\n";
    if (effort.rounds < fewest_trusted_rounds || effort.trial < shortest_trusted_trial)
        out << "This run is too short for its figures to be quoted.\n";
    if (processors < 2)
        out << "With one processor, the rows for two threads measure no contention.\n";
    out << std::flush;
}

void write_details(std::ostream &out, const Row &row, const Result &result)
{
    out << '\n' << row.name << ": " << row.title << '\n';
    if (row.most_rounds)
        out << "  rounds: " << result.figures.front().rounds.size() << '\n';
    for (const Figure &figure : result.figures) {
        out << "  " << std::left << std::setw(contender_width) << figure.contender << std::right
            << std::setw(number_width) << decimal(figure.median) << ' ' << row.unit << "  ("
            << decimal(figure.lowest) << " to " << decimal(figure.highest) << ")";
        if (figure.interface != Interface::published)
            out << "  [" << name_of(figure.interface) << ']';
        out << '\n';
    }
    if (result.score_against_all) {
        out << "  " << score_text(row, result.score)
            << " against the fastest public type (judged); "
            << score_text(row, result.score_against_all) << " against the fastest of all\n";
    }
    out << std::flush;
}

void write_summary(std::ostream &out, const Rows &rows, const std::vector<Result> &results)
{
    out << "\nx: the fastest public type's time over libarc's; the target is the least allowed.\n"
        << "% (cost above the baseline) and other units: the target is the most allowed.\n"
        << "vs all: the same ratio, counting peers built from a library's internal types; not "
           "judged.\n"
        << "ceiling: the ratio that libarc would reach if it did no more than the row's floor.\n\n";
    write_summary_line(out, "row", "result", "target", "aim", "verdict", "vs all", "ceiling");
    for (std::size_t i = 0; i < rows.size(); i++) {
        const Row &row = rows[i];
        write_summary_line(
            out, row.name, score_text(row, results[i].score), score_text(row, target_of(row)),
            score_text(row, aim_of(row)), name_of(results[i].verdict),
            score_text(row, results[i].score_against_all), score_text(row, results[i].ceiling));
    }
    out << '\n'
        << std::ranges::count(results, Verdict::met, &Result::verdict) << " met, "
        << std::ranges::count(results, Verdict::missed, &Result::verdict) << " missed\n";
}

void write_tsv(std::ostream &out, const Rows &rows, const std::vector<Result> &results)
{
    out << "row\ttitle\tcontender\trole\tunit\tmedian\tlowest\thighest\t"
           "score_kind\tscore\ttarget\taim\tverdict\tinterface\tscore_against_all\tceiling\n";
    for (std::size_t i = 0; i < rows.size(); i++) {
        const Row &row = rows[i];
        const Result &result = results[i];
        for (const Figure &figure : result.figures) {
            const char *const role = &figure == &result.figures.front() ? "subject" : "rival";
            out << row.name << '\t' << row.title << '\t' << figure.contender << '\t' << role << '\t'
                << row.unit << '\t' << decimal(figure.median) << '\t' << decimal(figure.lowest)
                << '\t' << decimal(figure.highest) << '\t' << name_of(row.score) << '\t'
                << decimal(result.score) << '\t' << tsv_cell(target_of(row)) << '\t'
                << tsv_cell(aim_of(row)) << '\t' << name_of(result.verdict) << '\t'
                << name_of(figure.interface) << '\t' << tsv_cell(result.score_against_all) << '\t'
                << tsv_cell(result.ceiling) << '\n';
        }
    }
}

} // namespace bench
