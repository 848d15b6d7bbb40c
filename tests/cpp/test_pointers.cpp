/* arc::ptr, weak_ptr, atomic_ptr and guard. It is also built without exceptions and RTTI. */
#include <vector>

#include "support.hpp"

namespace
{

static_assert(sizeof(arc::ptr<int>) == sizeof(void *));
static_assert(sizeof(arc::weak_ptr<int>) == sizeof(void *));
static_assert(sizeof(arc::atomic_ptr<int>) == sizeof(void *));
static_assert(!std::is_copy_constructible_v<arc::guard<int>>);

/* Used before its definition is reached, as it might be from another file. */
extern arc::atomic_ptr<const int> early;
// NOLINTNEXTLINE(cert-err58-cpp): making an object this early is what is tested
const bool early_was_empty = !early.exchange(arc::make<const int>(42));
arc::atomic_ptr<const int> early;

TEST(static_initialiser_may_make_and_store)
{
    assert_true(early_was_empty);
    assert_int_equal(*early.borrow(), 42);
}

TEST(copies_count_and_moves_do_not)
{
    auto first = arc::make<tracked>(5);
    assert_true(first.unique());
    auto second = first;
    assert_false(first.unique());
    arc::ptr<const tracked> third = std::move(second);
    assert_true(second == nullptr); // NOLINT(bugprone-use-after-move): it is promised to be empty
    assert_int_equal(first.use_count(), 2);
    first.reset();
    assert_int_equal((*third).id, 5);
    third = nullptr;
    assert_int_equal(tracked::alive, 0);
}

TEST(c_references_are_adopted_shared_and_given_up)
{
    auto adopted = arc::ptr<probe>::adopt(new_probe(1));
    assert_int_equal(adopted.use_count(), 1);
    probe *raw = arc::ptr<probe>::share(adopted.get()).detach();
    assert_int_equal(adopted.use_count(), 2);
    adopted.reset();
    assert_int_equal(deaths(), 0);
    arc_release(raw);
    assert_int_equal(deaths(), 1);
}

TEST(comparisons_and_hashes_follow_the_address)
{
    auto low = arc::make<int>();
    auto high = arc::make<int>();
    if (std::less<>()(high.get(), low.get()))
        swap(low, high);
    const arc::ptr<const int> same = low;
    assert_true(low < high && low <= high && high > low && high >= low && low != high);
    assert_false(high < low || high <= low || low > high || low >= high || low == high);
    assert_true(low == same && low <= same && low >= same && !(low < same));
    assert_true(low != nullptr && nullptr != low && nullptr == arc::ptr<int>());
    assert_int_equal(std::hash<arc::ptr<int>>()(low), std::hash<int *>()(low.get()));
}

struct node : tracked {
    using tracked::tracked;

    arc::ptr<node> next;
    arc::atomic_ptr<node> shared_next;
    arc::weak_ptr<node> parent;
};

TEST(pointer_may_be_assigned_from_what_it_alone_keeps_alive)
{
    auto head = arc::make<node>(1);
    head->next = arc::make<node>(2);
    head->next->next = arc::make<node>(3);
    head = head->next;
    head = std::move(head->next);
    const auto &itself = head;
    head = itself;
    assert_int_equal(head->id, 3);
    assert_int_equal(tracked::alive, 1);
}

void make_and_drop_long_lists(void * /*unused*/)
{
    arc::ptr<node> plain;
    arc::ptr<node> shared;
    for (int i = 0; i < 20000; i++) {
        auto link = arc::make<node>();
        link->next = std::move(plain);
        plain = std::move(link);
        link = arc::make<node>();
        link->shared_next.store(std::move(shared));
        shared = std::move(link);
    }
}

TEST(long_lists_die_in_constant_stack)
{
    run_on_small_stack(make_and_drop_long_lists, nullptr);
    assert_int_equal(tracked::alive, 0);
}

TEST(members_are_emptied_when_their_object_dies)
{
    auto parent = arc::make<node>();
    auto child = arc::make<node>();
    child->parent = parent;
    parent->shared_next.store(std::move(child));
    parent.reset();
    arc_flush();
    assert_int_equal(tracked::alive, 0);
}

TEST(weak_pointers_find_an_object_only_while_it_lives)
{
    auto object = arc::make<const tracked>();
    arc::weak_ptr<const tracked> first = object;
    auto copied = first;
    auto moved = std::move(first);
    assert_true(first.expired()); // NOLINT(bugprone-use-after-move,clang-analyzer-cplusplus.Move)
    arc::weak_ptr<const tracked> swapped;
    swapped.swap(moved);
    assert_true(moved.expired());
    assert_true(copied.lock() == object && swapped.lock() == object);
    copied.reset();
    assert_true(copied.expired());
    object.reset();
    assert_int_equal(tracked::alive, 0);
    assert_true(swapped.expired());
}

TEST(exchange_returns_the_old_object)
{
    arc::atomic_ptr<tracked> slot = arc::make<tracked>(1);
    assert_int_equal(slot.exchange(arc::make<tracked>(2))->id, 1);
    assert_int_equal(slot.exchange(nullptr)->id, 2);
    assert_true(slot.load() == nullptr);
}

TEST(failed_compare_exchange_shows_what_is_there)
{
    const auto present = arc::make<int>();
    const auto desired = arc::make<int>();
    arc::atomic_ptr<int> slot = present;
    arc::ptr<int> expected;
    assert_false(slot.compare_exchange_strong(expected, desired));
    assert_true(expected == present && slot.load() == present);
    assert_true(slot.compare_exchange_strong(expected, desired));
    assert_true(expected == present && slot.load() == desired);
}

TEST(guards_keep_their_objects_through_moves)
{
    const int count = 20; /* More than a thread has hazards for. */
    arc::atomic_ptr<tracked> slot;
    assert_true(!slot.borrow());
    std::vector<arc::guard<tracked>> guards;
    for (int i = 0; i < count; i++) {
        slot.store(arc::make<tracked>(i));
        guards.push_back(
            slot.borrow()); // NOLINT(performance-inefficient-vector-operation): it must move
    }
    slot.store(nullptr);
    arc_flush();
    assert_int_equal(tracked::alive, count);
    guards[0] = std::move(guards[1]);
    assert_int_equal(guards[0]->id, 1);
    assert_null(guards[1].get());
    guards[2].reset();
    assert_null(guards[2].get());
    arc_flush();
    assert_int_equal(tracked::alive, count - 2);
}

TEST(one_guard_walks_a_list_that_has_been_dropped)
{
    arc::atomic_ptr<node> head = arc::make<node>(1);
    auto at = head.borrow();
    at->shared_next.store(arc::make<node>(2));
    head.store(nullptr);
    assert_true(at->shared_next.borrow(at));
    arc_flush();
    assert_int_equal(at->id, 2);
    assert_int_equal(tracked::alive, 1);
    assert_false(at->shared_next.borrow(at));
}

constexpr int increments = 2000;

struct counter {
    arc::atomic_ptr<const tracked> value = arc::make<tracked>(0);
    arc::weak_ptr<const tracked> recent;
};

void count_up(void *argument)
{
    auto &shared = *static_cast<counter *>(argument);
    for (int i = 0; i < increments; i++) {
        auto seen = shared.value.load();
        for (auto tried = seen;
             !shared.value.compare_exchange_strong(seen, arc::make<tracked>(seen->id + 1));
             tried = seen)
            REQUIRE(seen != tried);
        shared.recent = seen;
        const auto recent = arc::weak_ptr<const tracked>(shared.recent).lock();
        REQUIRE(shared.value.borrow()->id > (recent ? recent : seen)->id);
    }
}

TEST(racing_threads_lose_no_update)
{
    counter shared;
    run_on_racing_threads(count_up, &shared);
    assert_int_equal(shared.value.load()->id, RACING_THREADS * increments);
    arc_flush_all();
    assert_int_equal(tracked::alive, 1);
}

} // namespace

int main()
{
    const CMUnitTest tests[] = {
        CASE(static_initialiser_may_make_and_store),
        CASE(copies_count_and_moves_do_not),
        CASE(c_references_are_adopted_shared_and_given_up),
        CASE(comparisons_and_hashes_follow_the_address),
        CASE(pointer_may_be_assigned_from_what_it_alone_keeps_alive),
        CASE(long_lists_die_in_constant_stack),
        CASE(members_are_emptied_when_their_object_dies),
        CASE(weak_pointers_find_an_object_only_while_it_lives),
        CASE(exchange_returns_the_old_object),
        CASE(failed_compare_exchange_shows_what_is_there),
        CASE(guards_keep_their_objects_through_moves),
        CASE(one_guard_walks_a_list_that_has_been_dropped),
        CASE(racing_threads_lose_no_update),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
