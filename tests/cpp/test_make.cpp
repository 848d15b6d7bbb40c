/* arc::make(), and conversions between the types of what it makes. */
#include <memory>
#include <sstream>

#include "support.hpp"

/* From counting.h, which needs C's atomics. */
extern "C" {
extern size_t refusal_countdown;
int install_allocator(void **state);
}

namespace shapes
{
template <class T, int Sides> struct polygon {
};
} // namespace shapes

namespace
{

template <class Exception, class Call> bool throws(Call call)
{
    try {
        (void)call();
    } catch (const Exception &) {
        return true;
    }
    return false;
}

TEST(make_forwards_its_arguments)
{
    int target = 0;
    auto pair = arc::make<std::pair<std::unique_ptr<int>, int &>>(std::make_unique<int>(7), target);
    assert_int_equal(*pair->first, 7);
    assert_ptr_equal(&pair->second, &target);
}

template <size_t Align> void check_alignment()
{
    struct alignas(Align) aligned {
        std::string text = "may throw";
    };
    auto object = arc::make<aligned>();
    assert_int_equal(reinterpret_cast<uintptr_t>(object.get()) % Align, 0);
}

TEST(any_alignment_is_honoured)
{
    check_alignment<8>();
    check_alignment<64>();
    check_alignment<65536>();
}

TEST(only_a_type_that_needs_a_destructor_gets_one)
{
    assert_null(arc_type_of(arc::make<int>().get())->destroy);
    assert_non_null(arc_type_of(arc::make<const tracked>().get())->destroy);
    assert_int_equal(tracked::alive, 0);
}

TEST(object_whose_constructor_cannot_throw_is_no_larger_than_its_type)
{
    assert_int_equal(arc_size_of(arc::make<tracked>().get()), sizeof(tracked));
}

TEST(type_is_named_as_in_the_source)
{
    auto object = arc::make<const shapes::polygon<int, 3>>();
    assert_string_equal(arc_type_of(object.get())->name, "shapes::polygon<int, 3>");
}

struct refusal {
};

struct fussy {
    tracked member;
    arc::ptr<tracked> child = arc::make<tracked>();

    explicit fussy(bool refuse)
    {
        if (refuse)
            throw refusal();
    }
};

/* The second object is likely to reuse the first one's memory, and must still be destroyed. */
void refuse_one_and_make_one()
{
    assert_true(throws<refusal>([] { return arc::make<fussy>(true); }));
    assert_true(arc::make<fussy>(false) != nullptr);
}

TEST(constructor_that_throws_leaks_nothing_and_runs_no_destructor)
{
    refuse_one_and_make_one();
    assert_int_equal(tracked::alive, 0);
}

TEST(constructor_may_throw_in_a_batch)
{
    arc_batch_begin();
    refuse_one_and_make_one();
    arc_batch_end();
    assert_int_equal(tracked::alive, 0);
}

TEST(constructor_may_throw_under_a_budget)
{
    const size_t budget = arc_set_budget(0);
    refuse_one_and_make_one();
    assert_int_equal(tracked::alive, 3);
    arc_set_budget(budget);
    arc_flush();
    assert_int_equal(tracked::alive, 0);
}

TEST(constructor_may_throw_inside_a_destructor)
{
    arc_release(arc_alloc(1, [](void *) { refuse_one_and_make_one(); }));
    assert_int_equal(tracked::alive, 0);
}

TEST(lack_of_memory_throws_bad_alloc)
{
    refusal_countdown = 1;
    assert_true(throws<std::bad_alloc>([] { return arc::make<tracked>(); }));
    assert_int_equal(tracked::alive, 0);

    auto old_target = arc::make<int>();
    auto new_target = arc::make<int>();
    arc::weak_ptr<int> weak = old_target;
    refusal_countdown = 1;
    assert_true(throws<std::bad_alloc>([&] { weak = new_target; }));
    assert_true(weak.lock() == old_target);
}

struct second {
    int value;
};
struct both : tracked, second {
};
struct behind_a_vtable : second {
    virtual ~behind_a_vtable() = default;
};
struct empty {
};
struct virtually : virtual empty {
};
struct privately : private second {
};
struct animal {
    virtual int legs() const = 0;
};
struct bird : animal {
};
struct hen : bird {
    int legs() const override
    {
        return 2;
    }
};
struct horse : animal {
    int legs() const override
    {
        return 4;
    }
};
struct griffin : horse, hen {
};

template <class From, class To>
constexpr bool converts = std::is_constructible_v<arc::ptr<To>, arc::ptr<From>>;

static_assert(converts<both, tracked> && converts<hen, const animal> && converts<bird, animal>);
static_assert(converts<int, const int> && converts<int, void> && !converts<const int, int>);
static_assert(!converts<both, second> && !converts<behind_a_vtable, second>);
static_assert(!converts<virtually, empty> && !converts<privately, second>);
static_assert(!converts<griffin, animal> && !converts<animal, hen> && !converts<void, int>);
static_assert(!std::is_constructible_v<arc::weak_ptr<second>, arc::ptr<both>>);
static_assert(!std::is_constructible_v<arc::weak_ptr<second>, arc::weak_ptr<both>>);
static_assert(!std::is_constructible_v<arc::ptr<int>, int *>);

TEST(object_is_destroyed_as_what_it_was_made_as)
{
    struct derived : second {
        tracked member;
    };
    arc::ptr<const second> base = arc::make<derived>();
    arc::ptr<const void> anything = base;
    base.reset();
    assert_int_equal(tracked::alive, 1);
    anything.reset();
    assert_int_equal(tracked::alive, 0);
}

TEST(casts_share_the_object)
{
    arc::ptr<const animal> pet = arc::make<hen>();
    arc::ptr<hen> layer = arc::static_pointer_cast<hen>(arc::const_pointer_cast<animal>(pet));
    assert_int_equal(layer->legs(), 2);
    assert_true(arc::dynamic_pointer_cast<const bird>(pet) == layer);
    assert_true(arc::static_pointer_cast<hen>(arc::ptr<void>(layer)) == pet);
    assert_true(arc::weak_ptr<animal>(arc::weak_ptr<hen>(layer)).lock() == pet);
    assert_int_equal(pet.use_count(), 2);
}

TEST(dynamic_cast_finds_nothing_that_is_not_at_the_start)
{
    assert_true(arc::dynamic_pointer_cast<hen>(arc::ptr<animal>(arc::make<horse>())) == nullptr);
    arc::ptr<animal> beast = arc::ptr<horse>(arc::make<griffin>());
    assert_non_null(dynamic_cast<hen *>(beast.get()));
    assert_true(arc::dynamic_pointer_cast<hen>(beast) == nullptr);
}

TEST(stream_gets_the_address_even_of_a_char)
{
    auto letter = arc::make<char>('a');
    std::ostringstream written;
    std::ostringstream expected;
    written << letter;
    expected << static_cast<void *>(letter.get());
    assert_true(written.str() == expected.str());
}

} // namespace

int main()
{
    const CMUnitTest tests[] = {
        CASE(make_forwards_its_arguments),
        CASE(any_alignment_is_honoured),
        CASE(only_a_type_that_needs_a_destructor_gets_one),
        CASE(object_whose_constructor_cannot_throw_is_no_larger_than_its_type),
        CASE(type_is_named_as_in_the_source),
        CASE(constructor_that_throws_leaks_nothing_and_runs_no_destructor),
        CASE(constructor_may_throw_in_a_batch),
        CASE(constructor_may_throw_under_a_budget),
        CASE(constructor_may_throw_inside_a_destructor),
        CASE(lack_of_memory_throws_bad_alloc),
        CASE(object_is_destroyed_as_what_it_was_made_as),
        CASE(casts_share_the_object),
        CASE(dynamic_cast_finds_nothing_that_is_not_at_the_start),
        CASE(stream_gets_the_address_even_of_a_char),
    };
    return cmocka_run_group_tests(tests, install_allocator, nullptr);
}
