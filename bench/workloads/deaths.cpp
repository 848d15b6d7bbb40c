// The time from the start of the store that displaces an object to its destructor.
#include <algorithm>
#include <string>
#include <thread>

#include "harness/threads.hpp"
#include "peers/destructors.hpp"
#include "workloads/families.hpp"

namespace bench
{
namespace
{

constexpr std::size_t most_stores = std::size_t{1} << 18U;

struct Scene {
    const char *name;
    const char *title;
    bool reader;
    Duration store_interval;
};

constexpr Scene alone = {"alone", "no reader, stores flat out", false, Duration::zero()};
constexpr Scene modest = {"modest", "a reader, 2,000 stores a second", true,
                          std::chrono::microseconds(500)};
constexpr Scene flood = {"flood", "a reader, stores flat out", true, Duration::zero()};

// Fewer would make the 99th percentile the maximum.
constexpr int fewest_paced_stores = 200;

struct Life {
    Clock::time_point displaced;
    Clock::time_point destroyed;
};

class Mortal
{
  public:
    explicit Mortal(Life *record) : life(record)
    {
    }
    Mortal(const Mortal &) = delete;
    Mortal &operator=(const Mortal &) = delete;
    ~Mortal()
    {
        life->destroyed = Clock::now();
    }

    const Life *read() const
    {
        return life;
    }

  private:
    Life *life;
};

// Returns how many objects it displaced; the slot starts with the first life's.
template <class Slot>
std::size_t replace(Slot &slot, std::vector<Life> &lives, Duration interval, Duration duration)
{
    Clock::time_point due = Clock::now();
    const Clock::time_point deadline = due + duration;
    std::size_t stores = 0;
    do {
        if (interval != Duration::zero())
            std::this_thread::sleep_until(due += interval);
        auto fresh = Slot::make(&lives[stores + 1]);
        lives[stores].displaced = Clock::now();
        slot.store(std::move(fresh));
    } while (lives[stores++].displaced < deadline && stores < most_stores);
    return stores;
}

// In microseconds. An object that is still queued at the end dies as the threads exit, so a delay
// near the length of the trial stands for one without a bound.
template <class Slot> std::vector<double> delays_in(const Scene &scene, Duration duration)
{
    std::vector<Life> lives(most_stores + 1);
    std::size_t stores = 0;
    {
        alignas(cache_line) Slot slot;
        alignas(cache_line) std::atomic<bool> done = false;
        slot.store(Slot::make(lives.data()));
        run_pinned(scene.reader ? 2 : 1, [&](std::size_t index) {
            if (index == 0) {
                stores = replace(slot, lives, scene.store_interval, duration);
                done.store(true, std::memory_order_relaxed);
            }
            while (!done.load(std::memory_order_relaxed))
                slot.peek([](const Mortal &mortal) { consume(mortal.read()); });
        });
    }
    // No destructor may be left to write to `lives`.
    arc_flush_all();

    std::vector<double> delays(stores);
    for (std::size_t i = 0; i < stores; i++) {
        const Duration delay = lives[i].destroyed - lives[i].displaced;
        delays[i] = std::chrono::duration<double, std::micro>(delay).count();
    }
    return delays;
}

template <class Slot> Contender contender(const Scene &scene, std::size_t percentile)
{
    const auto measure = [=](Duration duration) {
        const Duration shortest = fewest_paced_stores * scene.store_interval;
        std::vector<double> delays = delays_in<Slot>(scene, std::max(duration, shortest));
        std::ranges::sort(delays);
        return delays.at((delays.size() * percentile + 99) / 100 - 1);
    };
    return {Slot::name, measure};
}

Row delay_row(const Scene &scene, std::size_t percentile)
{
    const std::string rank = std::to_string(percentile);
    return {.name = std::string("death-delay-") + scene.name + "-p" + rank,
            .title = rank + "th percentile from displacement to destructor: " + scene.title,
            .unit = "us",
            .score = Score::cost,
            .contenders = {contender<LibarcSlotOf<Mortal>>(scene, percentile),
                           contender<StdSlotOf<Mortal>>(scene, percentile)}};
}

} // namespace

Rows death_rows()
{
    Rows rows;
    for (const Scene &scene : {alone, modest, flood}) {
        rows.push_back(delay_row(scene, 50));
        rows.push_back(delay_row(scene, 99));
    }
    return rows;
}

} // namespace bench
