// oneTBB's concurrent_hash_map, from text to an owning pointer.
#pragma once

#include <string>

#include <oneapi/tbb/concurrent_hash_map.h>

#include "peers/keys.hpp"

namespace bench
{

template <class Ref> class TbbTable
{
  public:
    Ref get(const Key &key)
    {
        typename Table::const_accessor entry;
        return table.find(entry, key.text()) ? entry->second : Ref();
    }
    // The old value dies with the parameter, outside the lock.
    void put(const Key &key, Ref value)
    {
        typename Table::accessor entry;
        table.insert(entry, key.text());
        entry->second.swap(value);
    }
    bool remove(const Key &key)
    {
        return table.erase(key.text());
    }

  private:
    using Table = tbb::concurrent_hash_map<std::string, Ref, TextHashCompare>;
    Table table;
};

} // namespace bench
