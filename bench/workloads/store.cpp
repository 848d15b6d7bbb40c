// A key-value store as a whole program: it loads its keys, serves a fixed number of requests while
// its settings are reloaded, and shuts down. Each trial has its own process.
#include <thread>

#include "harness/checks.hpp"
#include "harness/child.hpp"
#include "peers/stores.hpp"
#include "workloads/families.hpp"
#include "workloads/requests.hpp"

namespace bench
{
namespace
{

constexpr std::uint32_t workers = 2;
constexpr std::size_t requests_per_worker = 1'000'000;
constexpr std::chrono::milliseconds reload_period(10);
constexpr std::size_t smallest_value = 32;
constexpr std::size_t largest_value = 1024;

// Of every twenty requests, one deletes, three put and the others get.
constexpr std::size_t rhythm = 20;
constexpr std::size_t put_period = 5;

// A value is one byte, its version, repeated to a size that follows from that and the key.
using Version = unsigned char;
constexpr Version missing = 0;

std::size_t value_size(const Key &key, Version version)
{
    return smallest_value +
           (std::size_t{key.serial} + version) * 131 % (largest_value - smallest_value + 1);
}

// Any client gets any key, but each key has one writer, who thus knows what it must hold.
class Client
{
  public:
    explicit Client(std::uint32_t number) : index(number), requests(Popularity::zipfian, number)
    {
    }

    template <class Store> void load(Store &store)
    {
        for (std::uint32_t serial = index; serial < map_keys; serial += workers)
            put(store, make_key(serial), largest_value);
    }

    template <class Store> void run(Store &store)
    {
        std::uint64_t generation = 0;
        for (std::size_t turn = 0; turn < requests_per_worker; turn++) {
            const auto settings = store.settings();
            checks.expect(settings.get()->generation >= generation, "old settings came back");
            generation = settings.get()->generation;

            const Key &key = requests.next();
            if (turn % put_period != 0)
                get(store, key);
            else if (turn % rhythm != 0)
                put(store, own_key_near(key), settings.get()->largest_value);
            else
                remove(store, own_key_near(key));
        }
    }

    Checks checks;

  private:
    Key own_key_near(const Key &key) const
    {
        return make_key(key.serial - key.serial % workers + index);
    }

    template <class Store> void get(Store &store, const Key &key)
    {
        const typename Store::Value value = store.get(key);
        Version version = missing;
        if (value.get() != nullptr) {
            const std::string_view text = Store::text(value);
            version = static_cast<Version>(text.front());
            checks.expect(text.size() == value_size(key, version) && text.back() == text.front(),
                          "a value is damaged");
        }
        if (key.serial % workers == index)
            checks.expect(version == versions[key.serial], "a get missed the last write");
    }

    template <class Store> void put(Store &store, const Key &key, std::size_t limit)
    {
        Version &version = versions[key.serial];
        version = static_cast<Version>(version % 255 + 1);
        const std::size_t size = std::min(value_size(key, version), limit);
        std::memset(body.data(), version, size);
        store.put(key, {body.data(), size});
    }

    template <class Store> void remove(Store &store, const Key &key)
    {
        const bool expected = std::exchange(versions[key.serial], missing) != missing;
        checks.expect(store.remove(key) == expected, "a delete missed the last write");
    }

    std::uint32_t index;
    Requests requests;
    std::vector<Version> versions = std::vector<Version>(map_keys, missing);
    std::array<char, largest_value> body{};
};

using Clients = std::array<Client, workers>;

template <class Store> void run_program(Clients &clients)
{
    Store store;
    store.reload({0, largest_value});
    run_pinned(workers, [&](std::size_t index) { clients[index].load(store); });

    const std::jthread reloader([&](const std::stop_token &stop) {
        for (std::uint64_t generation = 1; !stop.stop_requested(); generation++) {
            store.reload({generation, largest_value});
            std::this_thread::sleep_for(reload_period);
        }
    });
    run_pinned(workers, [&](std::size_t index) { clients[index].run(store); });
}

struct Costs {
    double nanoseconds_per_request;
    double peak_megabytes;
};

template <class Store> Costs measure_program()
{
    Clients clients = {Client(0), Client(1)};
    const double bytes_before = resident_bytes();
    const Clock::time_point start = Clock::now();
    run_program<Store>(clients);
    // Only to time all that the peer's shutdown does: a real program would just exit.
    arc_flush_all();
    const Costs costs = {nanoseconds_since(start) / (workers * requests_per_worker),
                         (peak_resident_bytes() - bytes_before) / 1e6};

    for (const Client &client : clients)
        client.checks.throw_if_failed(Store::name);
    if (arc_live_objects() != 0)
        throw std::runtime_error("the store left objects alive");
    return costs;
}

template <double Costs::*Figure> struct WholeProgram {
    template <class Store> static double measure(Duration /*unused*/)
    {
        return measure_in_child([] { return measure_program<Store>().*Figure; });
    }
};

} // namespace

Rows store_rows()
{
    constexpr unsigned rounds = 7;
    return {
        {.name = "kv-time",
         .title = "a key-value store from start to exit: two workers, 15% puts, 5% deletes",
         .unit = "ns/request",
         .most_rounds = rounds,
         .contenders =
             contenders<WholeProgram<&Costs::nanoseconds_per_request>, LibarcStore, TbbStore>()},
        {.name = "kv-memory",
         .title = "peak resident memory of that store: 100,000 keys, values of 32 to 1,024 bytes",
         .unit = "MB",
         .score = Score::overhead,
         .most_rounds = rounds,
         .contenders = contenders<WholeProgram<&Costs::peak_megabytes>, LibarcStore, TbbStore>()},
    };
}

} // namespace bench
