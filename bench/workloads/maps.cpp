// Two threads getting and replacing the values of one map.
#include "peers/maps.hpp"
#include "harness/checks.hpp"
#include "workloads/families.hpp"
#include "workloads/requests.hpp"

namespace bench
{
namespace
{

constexpr std::size_t map_threads = 2;

// One request in a period is a write. The rhythm is fixed, as in traffic.hpp.
constexpr std::size_t never = SIZE_MAX;

// A payload holds its key's serial, and then one of these.
constexpr std::uint64_t original = 0;
constexpr std::uint64_t replaced = 1;

// Drawn at first use. A thread carries on where its last trial stopped.
struct alignas(cache_line) Stream {
    Requests requests;
};

template <Popularity Keys> std::array<Stream, map_threads> &streams()
{
    static std::array<Stream, map_threads> drawn = {{{{Keys, 1}}, {{Keys, 2}}}};
    return drawn;
}

template <class Map> class BusyMap
{
  public:
    BusyMap()
    {
        run_pinned(1, [&](std::size_t /*unused*/) {
            Map::enter_thread();
            for (std::uint32_t serial = 0; serial < map_keys; serial++)
                put(make_key(serial), original);
            // This also ends the rehashing that some maps put off until a key is used.
            for (std::uint32_t serial = 0; serial < map_keys; serial++)
                get(make_key(serial));
            Map::leave_thread();
        });
    }

    double time(Duration duration, std::array<Stream, map_threads> &streams, std::size_t period)
    {
        const double cost = time_threads(map_threads, duration, [&](Worker worker) {
            Map::enter_thread();
            const std::uint64_t operations = serve(worker, streams[worker.index].requests, period);
            Map::leave_thread();
            return operations;
        });
        checks.throw_if_failed(Map::name);
        return cost;
    }

  private:
    using Peer = typename Map::Peer;

    std::uint64_t serve(Worker worker, Requests &requests, std::size_t period)
    {
        std::size_t since_write = 0;
        const Key *written = nullptr;
        const std::uint64_t operations = repeat<Peer>(worker, [&] {
            const Key &key = requests.next();
            if (++since_write != period) {
                get(key);
                return;
            }
            put(key, replaced);
            written = &key;
            since_write = 0;
        });
        if (written != nullptr)
            checks.expect(get(*written) == replaced, "a write was lost");
        return operations;
    }

    void put(const Key &key, std::uint64_t age)
    {
        map.put(key, Peer::template make<Payload>(std::uint64_t{key.serial}, age));
    }
    std::uint64_t get(const Key &key)
    {
        const Reading reading = map.read(key);
        checks.expect(reading && reading->first == key.serial, "a get missed its key's value");
        return reading ? reading->second : original;
    }

    Checks checks;
    alignas(cache_line) Map map;
};

template <Popularity Keys, std::size_t WritePeriod> struct MapTraffic {
    template <class Map> static double measure(Duration duration)
    {
        return BusyMap<Map>().time(duration, streams<Keys>(), WritePeriod);
    }
};

template <Popularity Keys, std::size_t WritePeriod> Row traffic_row(Goal goal)
{
    const bool is_uniform = Keys == Popularity::uniform;
    const std::string percent = std::to_string(100 / WritePeriod);
    return {.name = (is_uniform ? "map-uniform-" : "map-zipf-") + percent,
            .title = std::string("100,000 string keys, ") + (is_uniform ? "uniform" : "Zipfian") +
                     ", two threads, counted gets and " + percent + "% writes of new objects",
            .goal = goal,
            .contenders = map_lineup<MapTraffic<Keys, WritePeriod>, LibarcBorrowedMap>()};
}

} // namespace

Rows map_rows()
{
    constexpr Goal gets_only{1.5, 3};
    constexpr Goal few_writes{1.3, 2};
    constexpr Goal many_writes{1, 1.5};
    return {
        traffic_row<Popularity::uniform, never>(gets_only),
        traffic_row<Popularity::uniform, 10>(few_writes),
        traffic_row<Popularity::uniform, 2>(many_writes),
        traffic_row<Popularity::zipfian, never>(gets_only),
        traffic_row<Popularity::zipfian, 10>(few_writes),
        traffic_row<Popularity::zipfian, 2>(many_writes),
    };
}

} // namespace bench
