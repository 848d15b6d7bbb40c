// Measuring in a forked child, so that one trial's memory is no part of the next.
#pragma once

#include <functional>

namespace bench
{

// Returns what measure() returns in a child process. Call it while no other thread runs.
double measure_in_child(const std::function<double()> &measure);

// This process's resident memory, without the pages that files back, such as code.
double resident_bytes();

// The most that resident_bytes() has been, give or take the code that was paged in since.
double peak_resident_bytes();

} // namespace bench
