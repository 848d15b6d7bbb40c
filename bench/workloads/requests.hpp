// The keys that a thread asks a map for.
#pragma once

#include <algorithm>
#include <vector>

#include "peers/keys.hpp"
#include "workloads/words.hpp"

namespace bench
{

constexpr std::uint32_t map_keys = 100'000;

inline Key make_key(std::uint32_t serial)
{
    Key key{{}, key_letters, serial};
    std::copy_n(make_word(serial).begin(), key_letters, key.letters.begin());
    return key;
}

enum class Popularity {
    uniform,
    zipfian, // with the exponent 0.99, so one key has 8% of the requests
};

// Drawn beforehand and then read in order, so that a request costs little beside the map's work.
class Requests
{
  public:
    Requests(Popularity popularity, std::uint64_t seed);

    const Key &next()
    {
        if (++position == keys.size())
            position = 0;
        return keys[position];
    }

  private:
    std::vector<Key> keys;
    std::size_t position = 0;
};

} // namespace bench
