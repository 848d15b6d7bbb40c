/* A user's C++ program. Of its two objects it leaks one, for the leak report to name. */
#include <arc.hpp>

namespace shop
{
template <class Item> struct basket {
    Item item;
};
} // namespace shop

static arc::atomic_ptr<int> emptied_at_exit;

int main()
try {
    emptied_at_exit.store(arc::make<int>(1));
    return arc::make<shop::basket<int>>().detach()->item;
} catch (const std::bad_alloc &) {
    return 1;
}
