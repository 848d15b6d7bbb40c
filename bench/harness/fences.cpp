// libarc reaches membarrier through libc's syscall(). The loader prefers a definition in the
// executable, so the one here sees every call, and passes it on.
#include "harness/fences.hpp"

#include <array>
#include <cstdarg>
#include <cstdlib>
#include <ctime>

#include <dlfcn.h>
#include <sys/syscall.h>

namespace bench
{
namespace
{

using Syscall = long (*)(long, ...);
using Arguments = std::array<long, 6>;

// Null outside meter_fences(), so that other rows do not pay for the clock.
thread_local FenceUse *meter = nullptr;

// Not the wall clock, which would charge a call for the time that its thread was preempted.
double thread_seconds()
{
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) / 1e9;
}

long call_libc(long number, const Arguments &words)
{
    // Not a static: the C++ runtime waits for one that is being initialised by calling syscall().
    thread_local const auto next = reinterpret_cast<Syscall>(dlsym(RTLD_NEXT, "syscall"));
    if (next == nullptr)
        std::abort();
    return next(number, words[0], words[1], words[2], words[3], words[4], words[5]);
}

long call_metered(long number, const Arguments &words)
{
    if (number != SYS_membarrier || meter == nullptr)
        return call_libc(number, words);
    const double start = thread_seconds();
    const long result = call_libc(number, words);
    meter->fence_seconds += thread_seconds() - start;
    meter->calls++;
    return result;
}

} // namespace

FenceUse meter_fences(const std::function<void()> &work)
{
    thread_local FenceUse use;
    use = {};
    meter = &use;
    const double start = thread_seconds();
    work();
    use.total_seconds = thread_seconds() - start;
    meter = nullptr;
    return use;
}

} // namespace bench

// Like libc's, this takes six words however many were passed; the kernel ignores the spare ones.
extern "C" [[gnu::visibility("default")]] long syscall(long sysno, ...) noexcept
{
    va_list list;
    va_start(list, sysno);
    const bench::Arguments words = {va_arg(list, long), va_arg(list, long), va_arg(list, long),
                                    va_arg(list, long), va_arg(list, long), va_arg(list, long)};
    va_end(list);
    return bench::call_metered(sysno, words);
}
