/**
 * @file
 * How arc.hpp describes a C++ type to the library. Nothing here is for programs to name.
 */
#ifndef ARC_DETAIL_HPP
#define ARC_DETAIL_HPP

#include <arc/object.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <new>
#include <string_view>
#include <type_traits>
#include <utility>

/** @cond */
/* For a wrapper of an inline C call, which a compiler would otherwise find too large to inline. */
#define ARC_THIN __attribute__((always_inline))

namespace arc::detail
{

[[noreturn]] inline void out_of_memory()
{
#ifdef __cpp_exceptions
    throw std::bad_alloc();
#else
    std::fputs("libarc: out of memory, in a program built without exceptions\n", stderr);
    std::abort();
#endif
}

/* Ends in "T = name]", and needs no RTTI. */
template <class T> constexpr const char *signature()
{
    return __PRETTY_FUNCTION__;
}

template <class T> constexpr auto spell()
{
    constexpr std::string_view whole = signature<T>();
    constexpr size_t start = whole.find("T = ") + 4;
    std::array<char, whole.size() - start> text{};
    for (size_t i = 0; i + 1 < text.size(); i++)
        text[i] = whole[start + i];
    return text;
}

template <class T> inline constexpr auto name = spell<T>();

/*
 * Releasing an object whose constructor threw may be put off by a budget, a batch or a running
 * destructor. So the object itself must say that it has no T to destroy, in a byte after the T.
 */
template <class T> unsigned char &is_unbuilt(void *object) noexcept
{
    return static_cast<unsigned char *>(object)[sizeof(T)];
}

template <class T, bool Marked> void destroy(void *object) noexcept
{
    if (!Marked || !is_unbuilt<T>(object))
        static_cast<T *>(object)->T::~T();
}

/* A constant, so that it is there before any static initialiser runs. */
template <class T, bool Marked>
inline constexpr arc_type type = {name<T>.data(),
                                  sizeof(T) + Marked,
                                  std::is_trivially_destructible_v<T> ? nullptr
                                                                      : destroy<T, Marked>,
                                  nullptr,
                                  alignof(T),
                                  0,
                                  {}};

/* Gives back an object's memory if its constructor does not return. */
template <class T, bool Marked> struct construction {
    void *object;

    ~construction()
    {
        if (!object)
            return;
        if constexpr (Marked)
            is_unbuilt<T>(object) = 1;
        arc_release(object);
    }
};

/* Never defined, so that no compiler can know its value. */
extern int unknown;

/*
 * C++17 has no constant expression for a base's offset. But the compiler can work out the cast of a
 * made-up address, and say whether the whole then comes to a constant. If in doubt, it says no.
 */
template <class Base, class Derived> constexpr bool base_is_first()
{
    return __builtin_constant_p(static_cast<Base *>(reinterpret_cast<Derived *>(
                                    alignof(Derived))) == reinterpret_cast<Base *>(alignof(Derived))
                                    ? 0
                                    : unknown);
}

/* False for a base that is virtual, ambiguous or private. */
template <class Base, class Derived, class = Derived *> inline constexpr bool can_downcast = false;
template <class Base, class Derived>
inline constexpr bool
    can_downcast<Base, Derived, decltype(static_cast<Derived *>(std::declval<Base *>()))> = true;

/* Whether From * converts to To * and stays at the start of the object, where the count is found.
 */
template <class From, class To> constexpr bool keeps_address()
{
    using from = std::remove_cv_t<From>;
    using to = std::remove_cv_t<To>;
    constexpr bool converts = std::is_convertible_v<From *, To *>;
    if constexpr (std::is_same_v<from, to> || std::is_void_v<to>)
        return converts;
    else if constexpr (converts && can_downcast<to, from>)
        return base_is_first<to, from>();
    else
        return false;
}

template <class From, class To>
using if_address_is_kept = std::enable_if_t<keeps_address<From, To>()>;

/* The C calls take void *, though they write only to the count. */
inline void *untyped(const void *object) noexcept
{
    return const_cast<void *>(object);
}

} // namespace arc::detail
/** @endcond */

#endif
