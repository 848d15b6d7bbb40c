// Slots for objects that have a destructor. Each adapter has: name, make(arguments...) for a Ref,
// store(Ref), load() for a counted reference, and peek(look) for the cheapest safe look.
#pragma once

#include "peers/libarc.hpp"
#include "peers/std.hpp"

namespace bench
{

template <class T> class LibarcSlotOf
{
  public:
    using Ref = Libarc::Ref<T>;
    static constexpr const char *name = Libarc::name;

    LibarcSlotOf() = default;
    LibarcSlotOf(const LibarcSlotOf &) = delete;
    LibarcSlotOf &operator=(const LibarcSlotOf &) = delete;
    ~LibarcSlotOf()
    {
        arc_slot_store(&slot, nullptr);
    }

    template <class... Arguments> static Ref make(Arguments... arguments)
    {
        static const arc_type type = [] {
            arc_type described = describe("destructible", sizeof(T));
            described.destroy = [](void *object) { static_cast<T *>(object)->~T(); };
            return described;
        }();
        return Ref(new (allocated(arc_new(&type))) T(arguments...));
    }
    void store(Ref value)
    {
        arc_slot_give(&slot, value.detach());
    }
    Ref load()
    {
        return Ref(static_cast<T *>(arc_slot_load(&slot)));
    }
    template <class Look> void peek(Look look)
    {
        arc_guard guard = ARC_GUARD_INIT;
        look(*static_cast<const T *>(arc_slot_borrow(&slot, &guard)));
        arc_guard_end(&guard);
    }

  private:
    arc_slot slot{};
};

template <class T> class StdSlotOf
{
  public:
    using Ref = std::shared_ptr<T>;
    static constexpr const char *name = StdAtomicSlot::name;

    template <class... Arguments> static Ref make(Arguments... arguments)
    {
        return std::make_shared<T>(arguments...);
    }
    void store(Ref value)
    {
        slot.store(std::move(value));
    }
    Ref load()
    {
        return slot.load();
    }
    template <class Look> void peek(Look look)
    {
        look(*load());
    }

  private:
    std::atomic<Ref> slot;
};

} // namespace bench
