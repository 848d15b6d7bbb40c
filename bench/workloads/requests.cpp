#include "workloads/requests.hpp"

#include <cmath>
#include <random>

namespace bench
{
namespace
{

// A prime, so that a rhythm of reads and writes falls on other keys in each pass.
constexpr std::size_t request_count = 262'147;

// Spreads the popular keys, whose values would otherwise be made together and share cache lines.
constexpr std::uint32_t rank_stride = 7919;

} // namespace

Requests::Requests(Popularity popularity, std::uint64_t seed) : keys(request_count)
{
    std::vector<double> weights(map_keys, 1);
    if (popularity == Popularity::zipfian) {
        for (std::uint32_t rank = 0; rank < map_keys; rank++)
            weights[rank] = std::pow(rank + 1, -0.99);
    }
    std::discrete_distribution<std::uint32_t> ranks(weights.begin(), weights.end());
    std::mt19937_64 random(seed);
    for (Key &key : keys)
        key = make_key(ranks(random) * rank_stride % map_keys);
}

} // namespace bench
