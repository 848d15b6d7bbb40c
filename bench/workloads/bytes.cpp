// Byte buffers: slices of a shared one, and large ones made afresh.
#include <cstdlib>
#include <cstring>

#include <glib.h>

#include "harness/checks.hpp"
#include "peers/libarc.hpp"
#include "workloads/families.hpp"

namespace bench
{
namespace
{

constexpr std::size_t whole_bytes = 4096;
constexpr std::size_t slice_bytes = 256;
constexpr std::size_t frame_bytes = std::size_t{8} << 20U;

struct LibarcBytes : Libarc {
    using Bytes = Ref<arc_bytes>;

    static Bytes filled(std::size_t size, unsigned char byte)
    {
        arc_bytes *bytes = allocated(arc_new_bytes(size, cache_line));
        std::memset(allocated(arc_bytes_edit(&bytes)), byte, size);
        return Bytes(bytes);
    }
    static Bytes slice(const Bytes &whole, std::size_t offset, std::size_t size)
    {
        return Bytes(allocated(arc_bytes_slice(whole.get(), offset, size)));
    }
    static const unsigned char *data(const Bytes &bytes)
    {
        return static_cast<const unsigned char *>(arc_bytes_data(bytes.get()));
    }
    static std::size_t size(const Bytes &bytes)
    {
        return arc_bytes_size(bytes.get());
    }
};

struct GlibBytes : Immediate {
    static constexpr const char *name = "GBytes";
    using Bytes = Handle<GBytes, GlibBytes>;

    static Bytes filled(std::size_t size, unsigned char byte)
    {
        return Bytes(g_bytes_new_take(std::memset(g_malloc(size), byte, size), size));
    }
    static Bytes slice(const Bytes &whole, std::size_t offset, std::size_t size)
    {
        return Bytes(g_bytes_new_from_bytes(whole.get(), offset, size));
    }
    static const unsigned char *data(const Bytes &bytes)
    {
        return static_cast<const unsigned char *>(g_bytes_get_data(bytes.get(), nullptr));
    }
    static std::size_t size(const Bytes &bytes)
    {
        return g_bytes_get_size(bytes.get());
    }
    static void release(GBytes *bytes)
    {
        g_bytes_unref(bytes);
    }
};

struct AlignedAlloc : Immediate {
    static constexpr const char *name = "aligned_alloc";
    using Bytes = Handle<unsigned char, AlignedAlloc>;

    static Bytes filled(std::size_t size, unsigned char byte)
    {
        void *const memory = allocated(std::aligned_alloc(cache_line, size));
        return Bytes(static_cast<unsigned char *>(std::memset(memory, byte, size)));
    }
    static const unsigned char *data(const Bytes &bytes)
    {
        return bytes.get();
    }
    static void release(unsigned char *bytes)
    {
        std::free(bytes);
    }
};

// Only one slice in a step is checked, since the calls that read a slice are no part of the row.
struct SliceAndRelease {
    static constexpr std::size_t step_slices = 64;

    template <class Peer> static double measure(Duration duration)
    {
        const auto whole = Peer::filled(whole_bytes, 1);
        Checks checks;
        const double cost = time_threads(1, duration, [&](Worker worker) {
            return repeat<Peer, step_slices>(worker, [&] {
                for (std::size_t offset = 1; offset < step_slices; offset++)
                    consume(Peer::slice(whole, offset, slice_bytes).get());
                const auto last = Peer::slice(whole, step_slices, slice_bytes);
                checks.expect(Peer::data(last) == Peer::data(whole) + step_slices &&
                                  Peer::size(last) == slice_bytes,
                              "a slice is not the part that was asked for");
            });
        });
        checks.throw_if_failed(Peer::name);
        return cost;
    }
};

struct MakeFillAndRelease {
    template <class Peer> static double measure(Duration duration)
    {
        Checks checks;
        const double cost = time_threads(1, duration, [&](Worker worker) {
            std::uint64_t frames = 0;
            do {
                const auto byte = static_cast<unsigned char>(++frames);
                const auto frame = Peer::filled(frame_bytes, byte);
                const unsigned char *const data = Peer::data(frame);
                consume(data);
                checks.expect(data[0] == byte && data[frame_bytes - 1] == byte,
                              "a buffer does not hold what was written");
            } while (Clock::now() < worker.deadline);
            Peer::settle();
            return frames;
        });
        checks.throw_if_failed(Peer::name);
        return cost;
    }
};

} // namespace

Rows bytes_rows()
{
    return {
        {.name = "bytes-slice",
         .title = "slice a buffer and release the slice, one thread",
         .goal = Goal{1.5},
         .contenders = contenders<SliceAndRelease, LibarcBytes, GlibBytes>()},
        {.name = "bytes-8mib",
         .title = "make, fill and release 8 MiB aligned to 64 bytes, one thread",
         .goal = Goal{0.95},
         .contenders = contenders<MakeFillAndRelease, LibarcBytes, AlignedAlloc>()},
    };
}

} // namespace bench
