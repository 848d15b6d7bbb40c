// A key-value store with a setting that can be reloaded, written twice in the plainest way: with no
// batch, budget, borrow or flush.
#pragma once

#include <cstring>

#include "harness/threads.hpp"
#include "peers/libarc.hpp"
#include "peers/std.hpp"
#include "peers/tbb_table.hpp"

namespace bench
{

struct Settings {
    std::uint64_t generation;
    std::size_t largest_value;
};

class LibarcStore
{
  public:
    static constexpr const char *name = "libarc";
    using Value = Libarc::Ref<arc_bytes>;

    LibarcStore() = default;
    LibarcStore(const LibarcStore &) = delete;
    LibarcStore &operator=(const LibarcStore &) = delete;
    ~LibarcStore()
    {
        arc_slot_store(&current, nullptr);
    }

    Value get(const Key &key)
    {
        return Value(
            static_cast<arc_bytes *>(arc_map_get(map.get(), key.letters.data(), key.length)));
    }
    static std::string_view text(const Value &value)
    {
        return {static_cast<const char *>(arc_bytes_data(value.get())),
                arc_bytes_size(value.get())};
    }
    void put(const Key &key, std::string_view text)
    {
        arc_bytes *value = allocated(arc_new_bytes(text.size(), 0));
        std::memcpy(allocated(arc_bytes_edit(&value)), text.data(), text.size());
        if (!arc_map_give(map.get(), key.letters.data(), key.length, value))
            throw std::bad_alloc();
    }
    bool remove(const Key &key)
    {
        void *const value = arc_map_take(map.get(), key.letters.data(), key.length);
        const bool found = value != nullptr;
        arc_release(value);
        return found;
    }

    Libarc::Ref<Settings> settings()
    {
        return Libarc::Ref<Settings>(static_cast<Settings *>(arc_slot_load(&current)));
    }
    void reload(Settings fresh)
    {
        arc_slot_give(&current, Libarc::make<Settings>(fresh).detach());
    }

  private:
    Libarc::Ref<arc_map> map{allocated(arc_new_map())};
    arc_slot current{};
};

class TbbStore
{
  public:
    static constexpr const char *name = "std::shared_ptr + oneTBB";
    using Value = std::shared_ptr<const std::string>;

    Value get(const Key &key)
    {
        return table.get(key);
    }
    static std::string_view text(const Value &value)
    {
        return *value;
    }
    void put(const Key &key, std::string_view text)
    {
        table.put(key, std::make_shared<const std::string>(text));
    }
    bool remove(const Key &key)
    {
        return table.remove(key);
    }

    // Acquire: pairs with the release in reload(), so that a reader sees the settings.
    std::shared_ptr<const Settings> settings()
    {
        return current.load(std::memory_order_acquire);
    }
    // Release: pairs with the acquire in settings().
    void reload(Settings fresh)
    {
        current.store(std::make_shared<const Settings>(fresh), std::memory_order_release);
    }

  private:
    TbbTable<Value> table;
    // Apart from the table, so that its lock does not slow the table's readers.
    alignas(cache_line) std::atomic<std::shared_ptr<const Settings>> current;
};

} // namespace bench
