// What stops counts from scaling, as events and not as time: writes to a shared count, and fences.
//
// Writes are seen from outside, by reading the object's count word before and after every retain,
// load and release. That is an estimate. Another thread's write in the same few nanoseconds is
// taken for this thread's, or hides it if the two cancel; but a word that nobody writes gives 0.
#include <atomic>
#include <latch>
#include <stdexcept>
#include <string>

#include "harness/fences.hpp"
#include "harness/threads.hpp"
#include "peers/libarc.hpp"
#include "workloads/families.hpp"

namespace bench
{
namespace
{

// A quota, not a deadline, so that a thread's start weighs the same on every machine.
constexpr std::size_t operations_per_thread = 250'000;
constexpr std::size_t loads_per_store = 1024;

// Counts the changes to the count word of an object that the caller keeps alive.
class CountWatch
{
  public:
    explicit CountWatch(const void *object)
        : word(static_cast<const std::uint64_t *>(object) - 2), last(read())
    {
    }

    void look()
    {
        const std::uint64_t now = read();
        seen += now != last ? 1 : 0;
        last = now;
    }
    unsigned changes() const
    {
        return seen;
    }

  private:
    std::uint64_t read() const
    {
        consume(word);
        const std::uint64_t value = __atomic_load_n(word, __ATOMIC_RELAXED);
        consume(value);
        return value;
    }

    const std::uint64_t *word;
    std::uint64_t last;
    unsigned seen = 0;
};

// A scene has operate(), watch() to do the same and return the writes seen, and between(serial).
class SharedObject
{
  public:
    static constexpr const char *name = "pair";
    static constexpr const char *title = "retain + release of one object";

    void operate()
    {
        consume(PayloadRef<Libarc>(object).get());
    }
    unsigned watch()
    {
        CountWatch count(object.get());
        arc_retain(object.get());
        count.look();
        arc_release(object.get());
        count.look();
        return count.changes();
    }
    void between(std::size_t /*unused*/)
    {
    }

  private:
    PayloadRef<Libarc> object = make_payload<Libarc>(1);
};

class SharedSlot
{
  public:
    static constexpr const char *name = "load";
    static constexpr const char *title = "counted loads, a store in 1,024";

    SharedSlot()
    {
        between(0);
    }
    SharedSlot(const SharedSlot &) = delete;
    SharedSlot &operator=(const SharedSlot &) = delete;
    ~SharedSlot()
    {
        arc_slot_store(&slot, nullptr);
    }

    void operate()
    {
        const void *const object = arc_slot_load(&slot);
        consume(object);
        arc_release(object);
    }
    // A borrow keeps the word readable without counting. If a store comes between the borrow and
    // the load, the wrong object was watched, and both steps are taken to have written.
    unsigned watch()
    {
        arc_guard guard = ARC_GUARD_INIT;
        const void *const watched = arc_slot_borrow(&slot, &guard);
        CountWatch count(watched);
        const void *const object = arc_slot_load(&slot);
        const bool same = object == watched;
        count.look();
        arc_release(object);
        count.look();
        arc_guard_end(&guard);
        return same ? count.changes() : 2;
    }
    void between(std::size_t serial)
    {
        if (serial % loads_per_store == 0)
            arc_slot_give(&slot, make_payload<Libarc>(serial).detach());
    }

  private:
    alignas(cache_line) arc_slot slot{};
};

// No thread exits before all have finished, since that would run fences that nobody counts.
double per_million(std::size_t threads, const std::function<std::uint64_t()> &count_events)
{
    std::atomic<std::uint64_t> events = 0;
    std::latch finished(static_cast<std::ptrdiff_t>(threads));
    run_pinned(threads, [&](std::size_t /*unused*/) {
        events.fetch_add(count_events(), std::memory_order_relaxed);
        finished.arrive_and_wait();
    });
    return 1e6 * static_cast<double>(events.load(std::memory_order_relaxed)) /
           static_cast<double>(threads * operations_per_thread);
}

template <class Scene> double count_writes(std::size_t threads)
{
    // Watching the wrong word would report a perfect score.
    if (SharedObject().watch() != 2)
        throw std::runtime_error("a new object's count is not 16 bytes before it");
    Scene scene;
    return per_million(threads, [&] {
        std::uint64_t writes = 0;
        for (std::size_t serial = 1; serial <= operations_per_thread; serial++) {
            writes += scene.watch();
            scene.between(serial);
        }
        return writes;
    });
}

template <class Scene> double count_fences(std::size_t threads)
{
    Scene scene;
    const auto work = [&] {
        for (std::size_t serial = 1; serial <= operations_per_thread; serial++) {
            scene.operate();
            scene.between(serial);
        }
    };
    return per_million(threads, [&] { return meter_fences(work).calls; });
}

template <class Scene>
void add_rows(Rows &rows, const char *event, const char *method, double (*count)(std::size_t))
{
    for (const std::size_t threads : {2U, 8U, 64U}) {
        const std::string number = std::to_string(threads);
        const auto measure = [=](Duration /*unused*/) { return count(threads); };
        rows.push_back({.name = std::string(event) + "-" + Scene::name + "-" + number,
                        .title = Scene::title + (", " + number) + " threads: " + method,
                        .unit = "/Mop",
                        .score = Score::cost,
                        .contenders = {{Libarc::name, measure}}});
    }
}

template <class Scene> void add_scene(Rows &rows)
{
    add_rows<Scene>(rows, "writes",
                    "changes in the shared count word, read before and after each reader's call",
                    count_writes<Scene>);
    add_rows<Scene>(rows, "fences", "membarrier calls", count_fences<Scene>);
}

} // namespace

Rows sharing_rows()
{
    Rows rows;
    add_scene<SharedObject>(rows);
    add_scene<SharedSlot>(rows);
    return rows;
}

} // namespace bench
