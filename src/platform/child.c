#include "platform/child.h"

#ifdef __linux__
#include "platform/os.h"
#include "platform/scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    PATIENCE_MS = 30000,
    LEAST_READ = 4096
};

static bool start(pid_t *child, const char *const arguments[], int output)
{
    /* The program's own could preload a library, or send a symbolizer to the network. */
    char *const environment[] = {NULL};
    posix_spawn_file_actions_t actions;
    if (posix_spawn_file_actions_init(&actions) != 0)
        return false;
    /* The output goes first, since it is 0 or 2 if the program has closed those. */
    bool started =
        posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO) == 0 &&
        posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0) == 0 &&
        posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0) == 0 &&
        posix_spawnp(child, arguments[0], &actions, NULL, (char *const *)(uintptr_t)arguments,
                     environment) == 0;
    (void)posix_spawn_file_actions_destroy(&actions);
    return started;
}

/* Like read(), but gives up at the deadline and is not interrupted. */
static ssize_t read_until(uint64_t deadline, int input, char *buffer, size_t size)
{
    for (uint64_t now; (now = arc_os_now()) < deadline;) {
        struct pollfd wanted = {.fd = input, .events = POLLIN};
        int ready = poll(&wanted, 1, (int)((deadline - now) / 1000000));
        if (ready > 0)
            return read(input, buffer, size);
        if (ready == 0 || errno != EINTR)
            break;
    }
    return -1;
}

/* NULL if it did not reach the end. */
static char *read_all(int input)
{
    uint64_t deadline = arc_os_now() + (uint64_t)PATIENCE_MS * 1000000;
    char *text = NULL;
    for (size_t length = 0, room = 0;;) {
        char *roomy = length < room ? text : arc_scratch_grow(text, &room, LEAST_READ, 1);
        if (!roomy)
            break;
        text = roomy;
        ssize_t got = read_until(deadline, input, text + length, room - length);
        if (got < 0)
            break;
        if (got == 0) {
            text[length] = '\0';
            return text;
        }
        length += (size_t)got;
    }
    free(text);
    return NULL;
}

static char *run(const char *const arguments[])
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return NULL;
    pid_t child;
    bool started = start(&child, arguments, ends[1]);
    (void)close(ends[1]);
    char *text = started ? read_all(ends[0]) : NULL;
    (void)close(ends[0]);
    /* The program may ignore SIGCHLD or reap every child, so the exit status is not to be had. */
    if (started && !text && waitpid(child, NULL, WNOHANG) == 0)
        (void)kill(child, SIGKILL);
    while (started && waitpid(child, NULL, 0) < 0 && errno == EINTR)
        continue;
    return text;
}

static bool program_has_child_to_wait_for(void)
{
    siginfo_t found = {0};
    return waitid(P_ALL, 0, &found, WEXITED | WSTOPPED | WCONTINUED | WNOHANG | WNOWAIT) == 0 &&
           found.si_pid != 0;
}

char *arc_child_output(const char *const arguments[])
{
    if (!arc_os_setting("PATH"))
        return NULL;
    sigset_t child_signal;
    sigset_t old_mask;
    (void)sigemptyset(&child_signal);
    (void)sigaddset(&child_signal, SIGCHLD);
    (void)pthread_sigmask(SIG_BLOCK, &child_signal, &old_mask);
    char *text = run(arguments);
    /* Signals merge, so ours is taken back only if it cannot stand for one of the program's too. */
    if (!program_has_child_to_wait_for())
        (void)sigtimedwait(&child_signal, NULL, &(struct timespec){0});
    (void)pthread_sigmask(SIG_SETMASK, &old_mask, NULL);
    if (text && *text)
        return text;
    free(text);
    return NULL;
}
#else
char *arc_child_output(const char *const arguments[])
{
    (void)arguments;
    return NULL;
}
#endif
