/**
 * @file
 * arc::weak_ptr: weak references in C++.
 */
#ifndef ARC_WEAK_PTR_HPP
#define ARC_WEAK_PTR_HPP

#include <arc/ptr.hpp>
#include <arc/weak.h>

namespace arc
{

/**
 * Finds an object for as long as it lives, without keeping it alive. Threads may lock, assign and
 * copy a single weak_ptr at the same time.
 */
template <class T> class weak_ptr
{
  public:
    using element_type = T; /**< What it points at. */

    /** Empty. */
    constexpr weak_ptr() noexcept = default;
    /** Points at the object of `target`. @throws std::bad_alloc as make() does. */
    template <class U, class = detail::if_address_is_kept<U, T>> weak_ptr(const ptr<U> &target)
    {
        *this = target;
    }
    /** Points where `other` does. */
    weak_ptr(const weak_ptr &other) noexcept
    {
        arc_weak_copy(&weak_, &other.weak_);
    }
    /** Converts as ptr does. */
    template <class U, class = detail::if_address_is_kept<U, T>>
    weak_ptr(const weak_ptr<U> &other) noexcept
    {
        arc_weak_copy(&weak_, &other.weak_);
    }
    /** Copies `other`, and then empties it. */
    weak_ptr(weak_ptr &&other) noexcept
    {
        *this = std::move(other);
    }
    ~weak_ptr()
    {
        reset();
    }

    /** Points at the object of `target`. @throws std::bad_alloc as make() does, with no change. */
    template <class U, class = detail::if_address_is_kept<U, T>>
    weak_ptr &operator=(const ptr<U> &target)
    {
        if (!arc_weak_store(&weak_, detail::untyped(target.get())))
            detail::out_of_memory();
        return *this;
    }

    /** Points where `other` does. */
    weak_ptr &operator=(const weak_ptr &other) noexcept
    {
        if (this != &other)
            arc_weak_copy(&weak_, &other.weak_);
        return *this;
    }

    /** Copies `other`, and then empties it. */
    weak_ptr &operator=(weak_ptr &&other) noexcept
    {
        if (this != &other) {
            *this = other;
            other.reset();
        }
        return *this;
    }

    /** The object, or an empty ptr from the moment that its destruction is decided. */
    [[nodiscard]] ptr<T> lock() const noexcept
    {
        return ptr<T>::adopt(static_cast<T *>(arc_weak_load(&weak_)));
    }
    /** Whether lock() would find nothing. */
    bool expired() const noexcept
    {
        return !lock();
    }
    /** Becomes empty. */
    void reset() noexcept
    {
        arc_weak_store(&weak_, nullptr);
    }
    /** Exchanges targets, though not in one atomic step. */
    void swap(weak_ptr &other) noexcept
    {
        std::swap(*this, other);
    }

  private:
    template <class U> friend class weak_ptr;

    arc_weak weak_{};
};

} // namespace arc

#endif
