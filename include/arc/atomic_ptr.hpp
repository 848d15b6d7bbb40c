/**
 * @file
 * arc::atomic_ptr and arc::guard: slots in C++.
 */
#ifndef ARC_ATOMIC_PTR_HPP
#define ARC_ATOMIC_PTR_HPP

#include <arc/ptr.hpp>
#include <arc/slot.h>

namespace arc
{

template <class T> class atomic_ptr;

/**
 * Keeps an object from atomic_ptr::borrow() alive, even if the atomic_ptr changes or dies. It must
 * be used, moved and destroyed on the thread that borrowed.
 */
template <class T> class guard
{
  public:
    /** Empty. */
    constexpr guard() noexcept = default;
    /** Takes over the borrow of `other`, which becomes empty. */
    guard(guard &&other) noexcept
    {
        *this = std::move(other);
    }
    ARC_THIN ~guard()
    {
        arc_guard_end(&guard_);
    }

    /** Ends this borrow, and takes over that of `other`, which becomes empty. */
    guard &operator=(guard &&other) noexcept
    {
        object_ = std::exchange(other.object_, nullptr);
        arc_guard_move(&guard_, &other.guard_);
        return *this;
    }

    /** Ends the borrow, and becomes empty. */
    void reset() noexcept
    {
        object_ = nullptr;
        arc_guard_end(&guard_);
    }

    /** The object, lent until the borrow ends; null if this is empty. ptr::share() can keep it. */
    T *get() const noexcept
    {
        return object_;
    }
    /** The object, which must be there. */
    std::add_lvalue_reference_t<T> operator*() const noexcept
    {
        return *object_;
    }
    /** The object, which must be there. */
    T *operator->() const noexcept
    {
        return object_;
    }
    /** Whether it holds an object. */
    explicit operator bool() const noexcept
    {
        return object_ != nullptr;
    }

  private:
    friend class atomic_ptr<T>;

    ARC_THIN explicit guard(const arc_slot *slot) noexcept
        : object_(static_cast<T *>(arc_slot_borrow(slot, &guard_)))
    {
    }

    arc_guard guard_{};
    T *object_ = nullptr;
};

/**
 * A ptr that threads read and replace at the same time: an arc_slot, with the promises of slot.h.
 * The release of an object that it lets go of may be put off, as queue.h describes.
 */
template <class T> class atomic_ptr
{
  public:
    /** Empty. A static one is ready before any static initialiser runs. */
    constexpr atomic_ptr() noexcept = default;
    /** Holds `object`, converted as ptr converts. */
    template <class U, class = detail::if_address_is_kept<U, T>> atomic_ptr(ptr<U> object) noexcept
    {
        store(std::move(object));
    }
    atomic_ptr(const atomic_ptr &) = delete;
    atomic_ptr &operator=(const atomic_ptr &) = delete;
    ~atomic_ptr()
    {
        store(nullptr);
    }

    /** A reference of the caller's own to the object. */
    [[nodiscard]] ARC_THIN ptr<T> load() const noexcept
    {
        return ptr<T>::adopt(static_cast<T *>(arc_slot_load(&slot_)));
    }

    /** Reads without changing a count, which makes it the cheapest way to take a short look. */
    [[nodiscard]] ARC_THIN guard<T> borrow() const noexcept
    {
        return guard<T>(&slot_);
    }

    /**
     * Borrows with a guard that may be in use, as a walk along a list does: `n->next.borrow(n)`.
     * @return Whether there was an object.
     */
    ARC_THIN bool borrow(guard<T> &into) const noexcept
    {
        into.object_ = static_cast<T *>(arc_slot_borrow(&slot_, &into.guard_));
        return into.object_ != nullptr;
    }

    /** Replaces the object. */
    void store(ptr<T> object) noexcept
    {
        arc_slot_give(&slot_, detail::untyped(object.detach()));
    }

    /** Replaces the object. @return The old one. */
    ptr<T> exchange(const ptr<T> &object) noexcept
    {
        return ptr<T>::adopt(
            static_cast<T *>(arc_slot_exchange(&slot_, detail::untyped(object.get()))));
    }

    /**
     * Stores `desired` if this holds `expected`. If not, it loads the other object into `expected`.
     * @return Whether it stored. It never fails spuriously.
     */
    bool compare_exchange_strong(ptr<T> &expected, const ptr<T> &desired) noexcept
    {
        while (!arc_slot_compare_exchange(&slot_, expected.get(), detail::untyped(desired.get()))) {
            /* `expected` may be back by now, and a failure must show something else. */
            if (ptr<T> found = load(); found != expected) {
                expected = std::move(found);
                return false;
            }
        }
        return true;
    }

  private:
    arc_slot slot_{};
};

} // namespace arc

#endif
