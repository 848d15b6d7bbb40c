/**
 * @file
 * arc::make() and arc::ptr: counted objects in C++.
 */
#ifndef ARC_PTR_HPP
#define ARC_PTR_HPP

#include <arc/detail.hpp>

#include <cstddef>
#include <functional>
#include <iosfwd>

namespace arc
{

/**
 * Owns one reference, or none, in one word. Like a `std::shared_ptr`, a single ptr must not be
 * changed while another thread uses it; atomic_ptr is for that. `T` may be const, void or
 * incomplete.
 */
template <class T> class ptr
{
  public:
    using element_type = T; /**< What it points at. */

    /** Empty. */
    constexpr ptr(std::nullptr_t = nullptr) noexcept
    {
    }
    /** Shares the object of `other`. */
    ARC_THIN ptr(const ptr &other) noexcept : object_(static_cast<T *>(arc_retain(other.object_)))
    {
    }
    /** Takes the reference of `other`, which becomes empty. */
    ptr(ptr &&other) noexcept : object_(other.detach())
    {
    }
    /** Converts to const, to void, or to a non-virtual base that is at the start of `U`. */
    template <class U, class = detail::if_address_is_kept<U, T>>
    ptr(ptr<U> other) noexcept : object_(other.detach())
    {
    }

    ARC_THIN ~ptr()
    {
        /* A move costs nothing where the compiler can see that it left this empty. */
        if (!__builtin_constant_p(object_ == nullptr) || object_)
            arc_release(object_);
    }

    /** Releases the old object last, so `p = p->next` is safe. */
    ptr &operator=(ptr other) noexcept
    {
        swap(other);
        return *this;
    }

    /** Consumes a C reference, which may be null. Its count does not change. */
    [[nodiscard]] static ptr adopt(T *object) noexcept
    {
        ptr result;
        result.object_ = object;
        return result;
    }

    /** Retains a borrowed object, which may be null. It must point at the start of the object. */
    [[nodiscard]] static ptr share(T *object) noexcept
    {
        return adopt(static_cast<T *>(arc_retain(object)));
    }

    /** Gives up the reference, and becomes empty. @return Owned, for arc_release() or adopt(). */
    [[nodiscard]] T *detach() noexcept
    {
        return std::exchange(object_, nullptr);
    }

    /** Releases the reference, and becomes empty. */
    void reset() noexcept
    {
        *this = nullptr;
    }
    /** Changes no count. */
    void swap(ptr &other) noexcept
    {
        std::swap(object_, other.object_);
    }
    /** The object, lent for as long as this holds it; null if this is empty. */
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
    /** See arc_count(). For tests and debugging. */
    long use_count() const noexcept
    {
        return static_cast<long>(arc_count(object_));
    }
    /** Whether nothing else can reach the object; see arc_is_unique(). */
    bool unique() const noexcept
    {
        return arc_is_unique(object_);
    }

  private:
    T *object_ = nullptr;
};

/**
 * Makes a counted `T(args...)`, of any alignment. If the constructor throws, the memory is released
 * and no destructor of `T` runs.
 * @throws std::bad_alloc if there is no memory. Without exceptions, it aborts with a message.
 */
template <class T, class... Args> [[nodiscard]] ptr<T> make(Args &&...args)
{
    static_assert(!std::is_array_v<T>, "arc::make takes no array type; use std::array");
    using plain = std::remove_cv_t<T>;
    constexpr bool marked =
        !std::is_trivially_destructible_v<T> && !std::is_nothrow_constructible_v<T, Args...>;
    detail::construction<plain, marked> site{arc_new(&detail::type<plain, marked>)};
    if (!site.object)
        detail::out_of_memory();
    T *object = ::new (site.object) plain(std::forward<Args>(args)...);
    site.object = nullptr;
    return ptr<T>::adopt(object);
}

/** Casts between types that ptr converts between, in either direction. The object must be a `T`. */
template <class T, class U> ptr<T> static_pointer_cast(ptr<U> from) noexcept
{
    static_assert(detail::keeps_address<U, T>() || detail::keeps_address<T, const U>(),
                  "this cast could move the pointer off the start of the object");
    return ptr<T>::adopt(static_cast<T *>(from.detach()));
}

/** Casts to a derived class. @return Empty unless the object is a `T`, or starts with one. */
template <class T, class U> ptr<T> dynamic_pointer_cast(const ptr<U> &from) noexcept
{
    static_assert(detail::keeps_address<T, const U>(),
                  "this cast could move the pointer off the start of the object");
    T *found = dynamic_cast<T *>(from.get());
    return ptr<T>::share(found == from.get() ? found : nullptr);
}

/** Adds or removes const. */
template <class T, class U> ptr<T> const_pointer_cast(ptr<U> from) noexcept
{
    return ptr<T>::adopt(const_cast<T *>(from.detach()));
}

/** Changes no count. */
template <class T> void swap(ptr<T> &a, ptr<T> &b) noexcept
{
    a.swap(b);
}

/** Compares addresses. */
template <class T, class U> bool operator==(const ptr<T> &a, const ptr<U> &b) noexcept
{
    return a.get() == b.get();
}
/** Compares addresses. */
template <class T, class U> bool operator!=(const ptr<T> &a, const ptr<U> &b) noexcept
{
    return !(a == b);
}
/** Orders by address, as `std::less` does. */
template <class T, class U> bool operator<(const ptr<T> &a, const ptr<U> &b) noexcept
{
    return std::less<>()(a.get(), b.get());
}
/** Orders by address. */
template <class T, class U> bool operator>(const ptr<T> &a, const ptr<U> &b) noexcept
{
    return b < a;
}
/** Orders by address. */
template <class T, class U> bool operator<=(const ptr<T> &a, const ptr<U> &b) noexcept
{
    return !(b < a);
}
/** Orders by address. */
template <class T, class U> bool operator>=(const ptr<T> &a, const ptr<U> &b) noexcept
{
    return !(a < b);
}
/** Whether it is empty. */
template <class T> bool operator==(const ptr<T> &a, std::nullptr_t) noexcept
{
    return !a;
}
/** Whether it is empty. */
template <class T> bool operator==(std::nullptr_t, const ptr<T> &a) noexcept
{
    return !a;
}
/** Whether it holds an object. */
template <class T> bool operator!=(const ptr<T> &a, std::nullptr_t) noexcept
{
    return a.get() != nullptr;
}
/** Whether it holds an object. */
template <class T> bool operator!=(std::nullptr_t, const ptr<T> &a) noexcept
{
    return a.get() != nullptr;
}

/** Writes the address. */
template <class Char, class Traits, class T>
std::basic_ostream<Char, Traits> &operator<<(std::basic_ostream<Char, Traits> &out, const ptr<T> &a)
{
    return out << static_cast<const void *>(a.get());
}

} // namespace arc

namespace std
{

/** Hashes the address. */
template <class T> struct hash<arc::ptr<T>> {
    /** The same as for the raw pointer. */
    size_t operator()(const arc::ptr<T> &key) const noexcept
    {
        return std::hash<T *>()(key.get());
    }
};

} // namespace std

#endif
