// Time and resident memory per element as a collection grows a hundredfold. Each trial builds one
// collection in a child process, so it pays for every page that it touches.
#include <string>

#include "harness/child.hpp"
#include "harness/threads.hpp"
#include "peers/growing.hpp"
#include "peers/interning.hpp"
#include "peers/weak.hpp"
#include "workloads/families.hpp"
#include "workloads/words.hpp"

namespace bench
{
namespace
{

struct Pushes {
    static constexpr const char *name = "push";
    static constexpr const char *elements = "pushes of one object onto one array";
    template <class Work> static constexpr auto lineup = push_lineup<Work>;

    template <class Array> struct Collection {
        explicit Collection(std::size_t size)
        {
            const auto object = make_payload<typename Array::Peer>(1);
            for (std::size_t i = 0; i < size; i++)
                array.push(object);
        }
        Array array;
    };
};

struct InternedWords {
    static constexpr const char *name = "intern";
    static constexpr const char *elements = "interned words of 16 letters, each with a reference";
    template <class Work> static constexpr auto lineup = intern_lineup<Work>;

    template <class Interner> struct Collection {
        explicit Collection(std::size_t size) : strings(size)
        {
            for (std::size_t i = 0; i < size; i++)
                strings[i] = Interner::intern(make_word(i).data());
        }
        std::vector<typename Interner::String> strings;
    };
};

struct WeakTargets {
    static constexpr const char *name = "weak";
    static constexpr const char *elements = "objects, each with a strong and a weak reference";
    template <class Work> static constexpr auto lineup = weak_lineup<Work>;

    template <class Weak> struct Collection {
        explicit Collection(std::size_t size) : targets(size), weaks(size)
        {
            for (std::size_t i = 0; i < size; i++) {
                targets[i] = Weak::make_target();
                weaks[i].store(targets[i]);
            }
        }
        std::vector<typename Weak::Strong> targets;
        std::vector<Weak> weaks;
    };
};

// A gauge's reading is taken before and after the collection is built.
struct Time {
    static constexpr const char *name = "time";
    static constexpr const char *unit = "ns/elem";

    static double read()
    {
        return nanoseconds_since(Clock::time_point());
    }
};

struct Memory {
    static constexpr const char *name = "memory";
    static constexpr const char *unit = "B/elem";

    static double read()
    {
        return resident_bytes();
    }
};

template <class Subject, class Gauge, std::size_t Size> struct Build {
    template <class Adapter> static double measure(Duration /*unused*/)
    {
        return measure_in_child([] {
            // Outlives the thread and is never dropped: the child's exit frees it much sooner.
            static const void *collection = nullptr;
            double growth = 0;
            run_pinned(1, [&](std::size_t /*unused*/) {
                const double before = Gauge::read();
                collection = new typename Subject::template Collection<Adapter>(Size);
                consume(collection);
                growth = Gauge::read() - before;
            });
            return growth / Size;
        });
    }
};

template <class Subject, class Gauge, std::size_t Size> Row scale_row(const std::string &size)
{
    return {.name = std::string("scale-") + Subject::name + "-" + Gauge::name + "-" + size,
            .title = std::string(Gauge::name) + " per element of " + size + " " + Subject::elements,
            .unit = Gauge::unit,
            .score = Score::cost,
            .only_when_named = true,
            .contenders = Subject::template lineup<Build<Subject, Gauge, Size>>()};
}

template <class Subject, class Gauge> void add_sizes(Rows &rows)
{
    rows.push_back(scale_row<Subject, Gauge, 100'000>("1e5"));
    rows.push_back(scale_row<Subject, Gauge, 1'000'000>("1e6"));
    rows.push_back(scale_row<Subject, Gauge, 10'000'000>("1e7"));
}

template <class Subject> void add_gauges(Rows &rows)
{
    add_sizes<Subject, Time>(rows);
    add_sizes<Subject, Memory>(rows);
}

} // namespace

Rows scale_rows()
{
    Row weak_memory = scale_row<WeakTargets, Memory, 100'000>("1e5");
    weak_memory.name = "weak-memory";
    weak_memory.goal = Goal{100};
    weak_memory.only_when_named = false;

    Rows rows = {weak_memory};
    add_gauges<Pushes>(rows);
    add_gauges<InternedWords>(rows);
    add_gauges<WeakTargets>(rows);
    return rows;
}

} // namespace bench
