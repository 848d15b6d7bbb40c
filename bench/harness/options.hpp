// The command line.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "harness/result.hpp"
#include "harness/row.hpp"

namespace bench
{

struct UsageError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct Options {
    bool help = false;
    bool list = false;
    bool serve = false;
    Effort effort = {};
    std::optional<std::string> tsv_path;
    std::vector<std::string> patterns;
};

extern const char *const usage;

// Throws UsageError.
Options parse_options(const std::vector<std::string> &arguments);

// The rows that any pattern names, or the default rows if there is none.
// Throws UsageError if a pattern names nothing.
Rows select_rows(Rows rows, const std::vector<std::string> &patterns);

} // namespace bench
