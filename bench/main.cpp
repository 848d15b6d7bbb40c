// arc-bench: libarc beside its peers, on the same work.
#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <sstream>
#include <system_error>

#include "harness/options.hpp"
#include "harness/report.hpp"
#include "harness/result.hpp"
#include "workloads/families.hpp"

namespace bench
{
namespace
{

constexpr int exit_usage = 2;

Rows all_rows()
{
    Rows rows;
    for (const auto family : families) {
        const Rows more = family();
        rows.insert(rows.end(), more.begin(), more.end());
    }
    return rows;
}

void check_writable(const std::ofstream &file, const std::string &path)
{
    if (!file)
        throw std::system_error(errno, std::generic_category(), "cannot write '" + path + "'");
}

void measure_and_report(const Rows &rows, const Options &options)
{
    // Opened first, so that a bad path does not cost a whole run.
    std::ofstream tsv;
    if (options.tsv_path) {
        tsv.open(*options.tsv_path);
        check_writable(tsv, *options.tsv_path);
    }

    write_preamble(std::cout, options.effort);
    std::vector<Result> results;
    for (const Row &row : rows) {
        results.push_back(measure_row(row, options.effort));
        write_details(std::cout, row, results.back());
    }
    write_summary(std::cout, rows, results);

    if (options.tsv_path) {
        write_tsv(tsv, rows, results);
        tsv.close();
        check_writable(tsv, *options.tsv_path);
    }
}

// For compare.py, which interleaves the trials of two processes: one cannot hold two libarcs.
void serve(const Rows &rows)
{
    for (const Row &row : rows)
        std::cout << row.name << '\t' << row.unit << '\n';
    std::cout << '\n' << std::flush;

    for (std::string request; std::getline(std::cin, request);) {
        std::istringstream words(request);
        std::string name;
        int milliseconds = 0;
        if (!(words >> name >> milliseconds) || milliseconds < 1)
            throw UsageError("--serve reads 'ROW MILLISECONDS', not '" + request + "'");
        const auto row = std::ranges::find(rows, name, &Row::name);
        if (row == rows.end())
            throw UsageError("'" + name + "' is not one of the rows served");
        const std::chrono::milliseconds duration(milliseconds);
        std::cout << run_trial(*row, row->contenders.front(), duration) << '\n' << std::flush;
    }
}

void run(const Options &options)
{
    if (options.help) {
        std::cout << usage;
        return;
    }
    const Rows rows = select_rows(all_rows(), options.patterns);
    if (options.list)
        write_list(std::cout, rows);
    else if (options.serve)
        serve(rows);
    else
        measure_and_report(rows, options);
}

} // namespace
} // namespace bench

int main(int argc, char **argv)
{
    try {
        bench::run(bench::parse_options({argv + 1, argv + argc}));
        return EXIT_SUCCESS;
    } catch (const bench::UsageError &error) {
        std::cerr << "arc-bench: " << error.what() << "\nTry --help.\n";
        return bench::exit_usage;
    } catch (const std::exception &error) {
        std::cerr << "arc-bench: " << error.what() << '\n';
        return EXIT_FAILURE;
    }
}
