// One thread fills an empty map. Each trial has its own process, so it pays for every page that it
// touches. The values are made beforehand, so the figures are the map's alone, with its keys.
#include <thread>

#include "harness/checks.hpp"
#include "harness/child.hpp"
#include "peers/maps.hpp"
#include "workloads/families.hpp"
#include "workloads/requests.hpp"

namespace bench
{
namespace
{

// The keys that a second thread gets during the fill.
constexpr std::uint32_t watched_keys = 1024;

enum class Gauge {
    time,
    memory,
    pause,
};

template <class Map> class Fill
{
  public:
    explicit Fill(std::uint32_t keys) : size(keys), values(keys)
    {
        run_pinned(1, [&](std::size_t /*unused*/) {
            for (std::uint32_t serial = 0; serial < size; serial++)
                values[serial] = make_payload<typename Map::Peer>(serial);
        });
    }

    double measure(Gauge gauge)
    {
        const double bytes_before = resident_bytes();
        const Clock::time_point start = Clock::now();
        // Made on this thread, so that liburcu's resizer is not pinned.
        map.emplace();
        use_map(gauge == Gauge::pause ? 2 : 1,
                [&](std::size_t index) { index == 0 ? put_all() : watch(); });
        const double nanoseconds = nanoseconds_since(start);
        const double bytes = resident_bytes() - bytes_before;

        use_map(1, [&](std::size_t /*unused*/) {
            for (std::uint32_t serial = 0; serial < size; serial += size / map_keys)
                expect_value(make_key(serial));
        });
        checks.throw_if_failed(Map::name);
        if (gauge == Gauge::pause)
            return longest_get / 1000;
        return (gauge == Gauge::time ? nanoseconds : bytes) / size;
    }

  private:
    enum class Stage {
        starting,
        watchable,
        full,
    };

    static void use_map(std::size_t threads, const std::function<void(std::size_t)> &body)
    {
        run_pinned(threads, [&](std::size_t index) {
            Map::enter_thread();
            body(index);
            Map::leave_thread();
        });
    }

    void put_all()
    {
        for (std::uint32_t serial = 0; serial < size; serial++) {
            map->put(make_key(serial), std::move(values[serial]));
            // Release: pairs with the acquire in watch(), so that it finds the keys.
            if (serial == watched_keys)
                stage.store(Stage::watchable, std::memory_order_release);
        }
        Map::Peer::settle();
        // Release: as above, for a watcher that starts late.
        stage.store(Stage::full, std::memory_order_release);
    }

    void watch()
    {
        // Acquire: pairs with the releases in put_all().
        while (stage.load(std::memory_order_acquire) == Stage::starting)
            std::this_thread::yield();
        double longest = 0;
        std::uint32_t turn = 0;
        do {
            const Key key = make_key(turn++ % watched_keys);
            const Clock::time_point start = Clock::now();
            expect_value(key);
            longest = std::max(longest, nanoseconds_since(start));
        } while (stage.load(std::memory_order_relaxed) != Stage::full);
        longest_get = longest;
    }

    void expect_value(const Key &key)
    {
        const Reading reading = map->read(key);
        checks.expect(reading && reading->first == key.serial, "a get missed its key's value");
    }

    Checks checks;
    std::uint32_t size;
    std::vector<PayloadRef<typename Map::Peer>> values;
    std::atomic<Stage> stage = Stage::starting;
    double longest_get = 0;
    alignas(cache_line) std::optional<Map> map;
};

template <class Map> double measure_fill(Gauge gauge, std::uint32_t keys)
{
    return measure_in_child([=] {
        // Never dropped: the child's exit frees it much sooner.
        static auto *const fill = new Fill<Map>(keys);
        return fill->measure(gauge);
    });
}

template <Gauge Reads, std::uint32_t Keys> struct FillMap {
    template <class Map> static double measure(Duration /*unused*/)
    {
        return measure_fill<Map>(Reads, Keys);
    }
};

template <std::uint32_t Keys> Rows rows_for(const std::string &size)
{
    const bool is_slow = Keys > 1'000'000;
    const std::string prefix = is_slow ? "scale-map-fill-" : "map-fill-";
    const std::string work = "one thread fills a map to " + size + " string keys";
    Rows rows = {
        {.name = prefix + "time-" + size,
         .title = "time per key as " + work,
         .unit = "ns/key",
         .goal = Goal{1},
         .contenders = map_lineup<FillMap<Gauge::time, Keys>>()},
        {.name = prefix + "memory-" + size,
         .title = "resident memory per key, without the values, once " + work,
         .unit = "B/key",
         .score = Score::overhead,
         .goal = Goal{20},
         .contenders = map_lineup<FillMap<Gauge::memory, Keys>>()},
        {.name = prefix + "pause-" + size,
         .title = "a second thread's longest get while " + work,
         .unit = "us",
         .score = Score::cost,
         .contenders = map_lineup<FillMap<Gauge::pause, Keys>>()},
    };
    for (Row &row : rows) {
        row.only_when_named = is_slow;
        row.most_rounds = is_slow ? 3 : 5;
    }
    return rows;
}

} // namespace

Rows fill_rows()
{
    Rows rows = rows_for<1'000'000>("1e6");
    std::ranges::copy(rows_for<10'000'000>("1e7"), std::back_inserter(rows));
    return rows;
}

} // namespace bench
