#include "harness/child.hpp"

#include <array>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <stdexcept>
#include <string>
#include <system_error>

#include <sys/wait.h>
#include <unistd.h>

namespace bench
{
namespace
{

// Ends with _exit, so that the parent's buffered output is not written twice.
[[noreturn]] void answer_and_exit(int pipe_end, const std::function<double()> &measure)
{
    try {
        const double answer = measure();
        if (write(pipe_end, &answer, sizeof answer) == sizeof answer)
            _exit(EXIT_SUCCESS);
    } catch (const std::exception &error) {
        std::cerr << "arc-bench: " << error.what() << '\n';
    }
    _exit(EXIT_FAILURE);
}

double status_bytes(const std::string &label)
{
    std::ifstream status("/proc/self/status");
    for (std::string line; std::getline(status, line);) {
        if (line.starts_with(label))
            return std::stod(line.substr(label.size())) * 1024;
    }
    throw std::runtime_error("cannot read " + label + " in /proc/self/status");
}

} // namespace

double measure_in_child(const std::function<double()> &measure)
{
    std::array<int, 2> ends{};
    if (pipe(ends.data()) != 0)
        throw std::system_error(errno, std::generic_category(), "cannot make a pipe");
    const pid_t child = fork();
    const int fork_error = errno;
    if (child == 0)
        answer_and_exit(ends[1], measure);

    close(ends[1]);
    double answer = 0;
    const bool answered = read(ends[0], &answer, sizeof answer) == sizeof answer;
    close(ends[0]);
    if (child < 0)
        throw std::system_error(fork_error, std::generic_category(), "cannot fork");
    waitpid(child, nullptr, 0);
    if (!answered)
        throw std::runtime_error("a child process gave no figure; it may have run out of memory");
    return answer;
}

double peak_resident_bytes()
{
    return status_bytes("VmHWM:") - status_bytes("RssFile:");
}

double resident_bytes()
{
    std::ifstream statm("/proc/self/statm");
    long mapped = 0;
    long resident = 0;
    long file_backed = 0;
    if (!(statm >> mapped >> resident >> file_backed))
        throw std::runtime_error("cannot read /proc/self/statm");
    return static_cast<double>((resident - file_backed) * sysconf(_SC_PAGESIZE));
}

} // namespace bench
