// The workload families, a file each. A new one is named here and in bench/meson.build.
#pragma once

#include <array>

#include "harness/row.hpp"

namespace bench
{

Rows lifetime_rows();
Rows handoff_rows();
Rows count_rows();
Rows slot_rows();
Rows array_rows();
Rows vector_rows();
Rows list_rows();
Rows pause_rows();
Rows weak_rows();
Rows intern_rows();
Rows push_rows();
Rows scale_rows();
Rows cycle_rows();
Rows context_rows();
Rows garbage_rows();
Rows death_rows();
Rows fence_rows();
Rows sharing_rows();
Rows map_rows();
Rows fill_rows();
Rows channel_rows();
Rows bytes_rows();
Rows store_rows();

// In the order of the report. Rows that weigh memory come first because their children inherit this
// process's heaps: memory that other rows had freed would be reused without being counted.
inline constexpr std::array families = {
#ifdef BENCH_HAS_CONTAINERS
    fill_rows,   store_rows,
#endif
    scale_rows,  context_rows, cycle_rows,   lifetime_rows, handoff_rows, count_rows,
    slot_rows,   array_rows,   vector_rows,  list_rows,     pause_rows,   weak_rows,
    intern_rows, push_rows,    garbage_rows, death_rows,    fence_rows,   sharing_rows,
#ifdef BENCH_HAS_CONTAINERS
    map_rows,    channel_rows, bytes_rows,
#endif
};

} // namespace bench
