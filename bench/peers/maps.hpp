// Maps from text to counted payloads. An adapter is one map, and has: name, Peer (its object
// adapter), put(key, Ref), read(key) and the two hooks of AnyThread.
//
// The C++ maps hold boost::intrusive_ptr, which is smaller and faster than std::shared_ptr.
#pragma once

#include <optional>
#include <string>

#include <libcuckoo/cuckoohash_map.hh>

#include "harness/threads.hpp"
#include "peers/lineup.hpp"
#include "peers/tbb_table.hpp"
#include "peers/urcu_table.hpp"

namespace bench
{

// A thread calls these around its use of a map.
struct AnyThread {
    static void enter_thread()
    {
    }
    static void leave_thread()
    {
    }
};

using Reading = std::optional<Payload>; // empty if the key is missing

// Reads through a counted reference, and releases it.
template <class Ref> Reading read_and_release(Ref held)
{
    // Keeps the compiler from cancelling an inline retain against its release.
    consume(held.get());
    return held.get() == nullptr ? Reading() : Reading(static_cast<const Payload &>(*held));
}

class LibarcMap : public AnyThread
{
  public:
    using Peer = Libarc;
    static constexpr const char *name = "libarc";

    void put(const Key &key, PayloadRef<Peer> value)
    {
        if (!arc_map_give(map.get(), key.letters.data(), key.length, value.detach()))
            throw std::bad_alloc();
    }
    Reading read(const Key &key) const
    {
        return read_and_release(PayloadRef<Peer>(
            static_cast<Payload *>(arc_map_get(map.get(), key.letters.data(), key.length))));
    }

  protected:
    Libarc::Ref<arc_map> map{allocated(arc_new_map())};
};

struct LibarcBorrowedMap : LibarcMap {
    static constexpr const char *name = "libarc, arc_map_borrow";

    Reading read(const Key &key) const
    {
        arc_guard guard = ARC_GUARD_INIT;
        const auto *const lent = static_cast<const Payload *>(
            arc_map_borrow(map.get(), key.letters.data(), key.length, &guard));
        const Reading reading = lent == nullptr ? Reading() : Reading(*lent);
        arc_guard_end(&guard);
        return reading;
    }
};

template <> inline constexpr Interface interface_of<LibarcBorrowedMap> = Interface::limit;

struct TbbMap : AnyThread, TbbTable<PayloadRef<BoostIntrusive>> {
    using Peer = BoostIntrusive;
    static constexpr const char *name = "oneTBB concurrent_hash_map";

    Reading read(const Key &key)
    {
        return read_and_release(get(key));
    }
};

class CuckooMap : public AnyThread
{
  public:
    using Peer = BoostIntrusive;
    static constexpr const char *name = "libcuckoo";

    // The value is moved only if the key is new. An old one dies outside the lock.
    void put(const Key &key, PayloadRef<Peer> value)
    {
        table.upsert(
            key.text(), [&](PayloadRef<Peer> &current) { current.swap(value); }, std::move(value));
    }
    Reading read(const Key &key) const
    {
        PayloadRef<Peer> held;
        table.find(key.text(), held);
        return read_and_release(std::move(held));
    }

  private:
    libcuckoo::cuckoohash_map<std::string, PayloadRef<Peer>, std::hash<std::string_view>,
                              std::equal_to<>>
        table;
};

struct UrcuMap : UrcuTable {
    using Peer = BoostIntrusive;
    static constexpr const char *name = "liburcu cds_lfht";

    Reading read(const Key &key) const
    {
        return read_and_release(get(key));
    }
};

class GlibMap : public AnyThread
{
  public:
    using Peer = GlibBox;
    static constexpr const char *name = "GHashTable + GMutex";

    // GHashTable has no call that replaces a value without being given a key of its own.
    void put(const Key &key, PayloadRef<Peer> value)
    {
        char *const copy = g_strndup(key.letters.data(), key.length);
        const std::lock_guard held(lock);
        g_hash_table_insert(table.get(), copy, value.detach());
    }
    Reading read(const Key &key)
    {
        return read_and_release(get(key));
    }

  private:
    PayloadRef<Peer> get(const Key &key)
    {
        const std::lock_guard held(lock);
        void *const found = g_hash_table_lookup(table.get(), key.letters.data());
        return PayloadRef<Peer>(
            static_cast<Payload *>(found == nullptr ? nullptr : g_atomic_rc_box_acquire(found)));
    }

    GlibMutex lock;
    std::unique_ptr<GHashTable, decltype(&g_hash_table_unref)> table{
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_atomic_rc_box_release),
        g_hash_table_unref};
};

template <class Work, class... Others> std::vector<Contender> map_lineup()
{
    return contenders<Work, LibarcMap, TbbMap, CuckooMap, UrcuMap, GlibMap, Others...>();
}

} // namespace bench
