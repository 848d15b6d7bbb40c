// liburcu's lock-free hash table, with an inline read side. The table's reference to a displaced
// value lasts for a grace period, so a reader takes its own with a plain increment.
#pragma once

#define _LGPL_SOURCE // NOLINT: the name by which liburcu is asked for inline code

#include <atomic>
#include <vector>

#include <urcu/urcu-memb.h>

#include <urcu/rculfhash.h>

#include "peers/boost.hpp"
#include "peers/keys.hpp"

namespace bench
{

class UrcuTable
{
  public:
    using Ref = PayloadRef<BoostIntrusive>;

    UrcuTable() = default;
    UrcuTable(const UrcuTable &) = delete;
    UrcuTable &operator=(const UrcuTable &) = delete;
    ~UrcuTable()
    {
        enter_thread();
        std::vector<Entry *> entries;
        cds_lfht_iter at{};
        urcu_memb_read_lock();
        for (cds_lfht_first(table, &at); at.node != nullptr; cds_lfht_next(table, &at)) {
            cds_lfht_del(table, at.node);
            entries.push_back(static_cast<Entry *>(at.node));
        }
        urcu_memb_read_unlock();
        urcu_memb_synchronize_rcu();
        leave_thread();
        cds_lfht_destroy(table, nullptr);
        for (const Entry *entry : entries) {
            intrusive_ptr_release(entry->value.load(std::memory_order_relaxed));
            delete entry;
        }
    }

    static void enter_thread()
    {
        urcu_memb_register_thread();
    }
    static void leave_thread()
    {
        if (!retired.empty())
            release_retired();
        urcu_memb_unregister_thread();
    }

    Ref get(const Key &key) const
    {
        urcu_memb_read_lock();
        const Entry *const entry = find(key, TextHashCompare::hash(key.text()));
        // Acquire: pairs with the exchange in put(), so that a reader sees the payload.
        Ref held(entry == nullptr ? nullptr : entry->value.load(std::memory_order_acquire));
        urcu_memb_read_unlock();
        return held;
    }

    void put(const Key &key, Ref value)
    {
        const std::size_t hash = TextHashCompare::hash(key.text());
        Value *const fresh = value.detach();
        urcu_memb_read_lock();
        Entry *entry = find(key, hash);
        if (entry == nullptr)
            entry = add_or_find(key, hash, fresh);
        // Pairs with get() and other writers' exchanges, so that each sees the payload.
        if (entry != nullptr)
            retired.emplace_back(entry->value.exchange(fresh, std::memory_order_acq_rel), false);
        urcu_memb_read_unlock();
        if (retired.size() == retired_per_grace_period)
            release_retired();
    }

  private:
    using Value = Ref::element_type;

    // The key is inline, as a C program would have it.
    struct Entry : cds_lfht_node {
        std::atomic<Value *> value;
        std::array<char, key_letters> letters;
        std::uint8_t length;
    };

    // Writers share a grace period among their stores: call_rcu() would need a third processor.
    static constexpr std::size_t retired_per_grace_period = 1024;
    // About the room that libcuckoo starts with.
    static constexpr unsigned long first_buckets = 1UL << 17U;

    static int matches(cds_lfht_node *node, const void *key)
    {
        const Entry &entry = *static_cast<Entry *>(node);
        return std::string_view(entry.letters.data(), entry.length) ==
               static_cast<const Key *>(key)->text();
    }
    static void release_retired()
    {
        urcu_memb_synchronize_rcu();
        retired.clear();
    }

    Entry *find(const Key &key, std::size_t hash) const
    {
        cds_lfht_iter at;
        cds_lfht_lookup(table, hash, matches, &key, &at);
        return static_cast<Entry *>(at.node);
    }
    // Null if it added the key, or else the entry that another thread added first.
    Entry *add_or_find(const Key &key, std::size_t hash, Value *value)
    {
        auto *const entry = new Entry{{}, value, {}, static_cast<std::uint8_t>(key.length)};
        key.text().copy(entry->letters.data(), entry->letters.size());
        cds_lfht_node *const winner = cds_lfht_add_unique(table, hash, matches, &key, entry);
        if (winner == entry)
            return nullptr;
        delete entry;
        return static_cast<Entry *>(winner);
    }

    static inline thread_local std::vector<Ref> retired;
    cds_lfht *table = allocated(cds_lfht_new_flavor(first_buckets, 1, 0,
                                                    CDS_LFHT_AUTO_RESIZE | CDS_LFHT_ACCOUNTING,
                                                    &urcu_memb_flavor, nullptr));
};

} // namespace bench
