// Runs and times work on pinned threads.
//
// Nothing is ever timed on the main thread. libstdc++ and glibc skip their atomic instructions
// until a process starts its second thread, and a program that shares objects has done so.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "harness/row.hpp"

namespace bench
{

constexpr std::size_t cache_line = 64;

// Operations between two looks at the clock, and so also the length of a libarc batch.
constexpr std::size_t chunk_operations = 4096;

struct Worker {
    std::size_t index;
    Clock::time_point deadline;
};

// The processors that this process may use. Threads are pinned to them in this order.
std::vector<int> usable_processors();

// Runs body(index) on each of `threads` new threads, which start together.
void run_pinned(std::size_t threads, const std::function<void(std::size_t)> &body);

// The nanoseconds that a thread spends on an operation. `body` returns how many it did.
// Every thread stops at a deadline, not after a quota, so that none ends its run uncontended.
double time_threads(std::size_t threads, Duration duration,
                    const std::function<std::uint64_t(Worker)> &body);

double nanoseconds_since(Clock::time_point start);

// Makes the compiler produce the value, and all that it points to, at no cost in instructions.
template <class Scalar> void consume(Scalar value)
{
    asm volatile("" : : "r"(value) : "memory");
}

// Calls step(), which does StepOperations operations, until the deadline; returns their total.
// Releases that the adapter has put off are applied before this returns, so they are timed too.
template <class Peer, std::size_t StepOperations = 1, class Step>
std::uint64_t repeat(Worker worker, Step step)
{
    constexpr std::size_t steps = (chunk_operations + StepOperations - 1) / StepOperations;
    std::uint64_t operations = 0;
    do {
        Peer::begin_chunk();
        for (std::size_t i = 0; i < steps; i++) {
            step();
            // Keeps the compiler from merging an inline release with the next step's retain.
            asm volatile("" : : : "memory");
        }
        Peer::end_chunk();
        operations += steps * StepOperations;
    } while (Clock::now() < worker.deadline);
    Peer::settle();
    return operations;
}

} // namespace bench
