#include "platform/code.h"

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#if defined(__GLIBC__) || defined(__APPLE__)
#include <execinfo.h>
#else
#define backtrace(addresses, room) ((void)(addresses), (void)(room), 0)
#endif

#ifdef __linux__
#include <elf.h>
#include <sys/auxv.h>
#endif

/* An unwinder may hold a lock of its own, which stays locked in the child of a fork. */
static atomic_size_t threads_unwinding;
static bool unwinder_may_be_locked;

size_t arc_code_unwind(void **addresses, size_t room)
{
    if (unwinder_may_be_locked)
        return 0;
    int saved_errno = errno;
    int cancel_state; /* The first call loads the unwinder. */
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    /* Acquire and release: each pairs with a fork, which sees the unwinder's lock between them. */
    atomic_fetch_add_explicit(&threads_unwinding, 1, memory_order_acquire);
    int count = backtrace(addresses, (int)room);
    atomic_fetch_sub_explicit(&threads_unwinding, 1, memory_order_release);
    (void)pthread_setcancelstate(cancel_state, &cancel_state);
    errno = saved_errno;
    return count > 0 ? (size_t)count : 0;
}

void arc_code_after_fork(void)
{
    if (atomic_load_explicit(&threads_unwinding, memory_order_relaxed) > 0)
        unwinder_may_be_locked = true;
}

static bool find_module(const void *address, Dl_info *info)
{
    return dladdr(address, info) && info->dli_fname && info->dli_fbase;
}

#ifdef __linux__
/* The linker's name for the start of the module that this code is in. */
extern ARC_HIDDEN const Elf64_Ehdr __ehdr_start;

/* What to subtract from an address to get the one in the file. */
static uintptr_t load_bias(const void *base)
{
    return ((const Elf64_Ehdr *)base)->e_type == ET_EXEC ? 0 : (uintptr_t)base;
}

static bool is_program(const void *base)
{
    return getauxval(AT_PHDR) == (uintptr_t)base + ((const Elf64_Ehdr *)base)->e_phoff;
}

/* A static program has no loader to ask, and only one module. */
static bool find_static_program(Dl_info *info)
{
    if (find_module(&threads_unwinding, info))
        return false;
    *info = (Dl_info){.dli_fname = program_invocation_name,
                      .dli_fbase = (void *)(uintptr_t)&__ehdr_start};
    return true;
}

/* A program's name is whatever it was started as. But if the loader was run by hand, it is exe. */
static const char *file_of(const arc_code_place *place)
{
    Dl_info unused;
    bool run_by_kernel = getauxval(AT_BASE) != 0 || find_static_program(&unused);
    return run_by_kernel && is_program(place->base) ? "/proc/self/exe" : place->module;
}
#else
#define load_bias(base) ((uintptr_t)(base))
#define find_static_program(info) false
#define file_of(place) ((place)->module)
#endif

/* The archive may be part of a user's module, whose frames must stay. */
static bool is_libarc(const Dl_info *info)
{
    static const char name[] = "libarc.";
    const char *slash = strrchr(info->dli_fname, '/');
    return strncmp(slash ? slash + 1 : info->dli_fname, name, sizeof name - 1) == 0;
}

arc_code_place arc_code_locate(const void *return_address)
{
    uintptr_t call = (uintptr_t)return_address - 1;
    Dl_info info;
    if (!find_module((void *)call, &info) && !find_static_program(&info))
        return (arc_code_place){.offset = call};
    return (arc_code_place){info.dli_fname, info.dli_fbase, call - load_bias(info.dli_fbase),
                            info.dli_sname, is_libarc(&info)};
}

char *arc_code_module_path(const arc_code_place *place)
{
    return place->module ? realpath(file_of(place), NULL) : NULL;
}
