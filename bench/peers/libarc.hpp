// libarc, through its public header and libarc.so.
#pragma once

#include <type_traits>

#include <arc.h>

#include "peers/adapter.hpp"

namespace bench
{

inline arc_type describe(const char *name, std::size_t size,
                         const arc_field *fields = nullptr) noexcept
{
    arc_type type{};
    type.name = name;
    type.size = size;
    type.fields = fields;
    return type;
}

template <class T> inline const arc_type plain_type = describe("plain", sizeof(T));

struct Libarc : Immediate {
    static constexpr const char *name = "libarc";

    template <class T> using Ref = Handle<T, Libarc>;

    template <class T, class... Members> static Ref<T> make(Members... members)
    {
        static_assert(std::is_trivially_destructible_v<T>, "references need declared fields");
        return Ref<T>(new (allocated(arc_new(&plain_type<T>))) T{members...});
    }
    static void retain(const void *object)
    {
        arc_retain(object);
    }
    static void release(const void *object)
    {
        arc_release(object);
    }
    static void settle()
    {
        arc_flush();
    }
};

struct LibarcInBatch : Libarc {
    static constexpr const char *name = "libarc in a batch";

    static void begin_chunk()
    {
        arc_batch_begin();
    }
    static void end_chunk()
    {
        arc_batch_end();
    }
};

// Reads the payload that borrow(guard) lends. Inline, as a C loop and the peers' reads are.
template <class Borrow> [[gnu::always_inline]] inline std::uint64_t read_borrowed(Borrow borrow)
{
    arc_guard guard = ARC_GUARD_INIT;
    const std::uint64_t value = sum(*static_cast<const Payload *>(borrow(&guard)));
    arc_guard_end(&guard);
    return value;
}

template <class Mode> class LibarcSlot
{
  public:
    using Peer = Mode;
    static constexpr const char *name = Mode::name;

    LibarcSlot() = default;
    LibarcSlot(const LibarcSlot &) = delete;
    LibarcSlot &operator=(const LibarcSlot &) = delete;
    ~LibarcSlot()
    {
        arc_slot_store(&slot, nullptr);
    }

    void store(PayloadRef<Peer> value)
    {
        arc_slot_give(&slot, value.detach());
    }
    void store_retaining(Payload *value)
    {
        arc_slot_store(&slot, value);
    }
    PayloadRef<Peer> load()
    {
        return PayloadRef<Peer>(static_cast<Payload *>(arc_slot_load(&slot)));
    }
    [[gnu::always_inline]] std::uint64_t read()
    {
        return read_borrowed([this](arc_guard *guard) { return arc_slot_borrow(&slot, guard); });
    }

  private:
    arc_slot slot{};
};

} // namespace bench
