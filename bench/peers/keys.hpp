// The keys of maps, and how the C++ peers hash them.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <string_view>

namespace bench
{

// The longest that a std::string holds inline, so that no peer allocates twice for a key.
constexpr std::size_t key_letters = 15;

struct Key {
    std::array<char, key_letters + 1> letters; // terminated
    std::uint32_t length;
    std::uint32_t serial;

    std::string_view text() const
    {
        return {letters.data(), length};
    }
};

// Transparent, so that a lookup makes no std::string. Unlike libarc's, this hash has no secret.
struct TextHashCompare {
    using is_transparent = void;

    static std::size_t hash(std::string_view text)
    {
        return std::hash<std::string_view>()(text);
    }
    static bool equal(std::string_view a, std::string_view b)
    {
        return a == b;
    }
};

} // namespace bench
