// Messages that senders make and receivers release, through one blocking queue.
#include <algorithm>

#include "harness/checks.hpp"
#include "peers/queues.hpp"
#include "workloads/families.hpp"

namespace bench
{
namespace
{

// A message holds its sender's index, and then its number from 1 on, or else this. Each sender ends
// with one, and each receiver stops at one, so all else has been received when the last stops.
constexpr std::uint64_t farewell = 0;

struct Tally {
    std::uint64_t messages = 0;
    std::uint64_t sum_of_numbers = 0;

    void add(const Tally &other)
    {
        messages += other.messages;
        sum_of_numbers += other.sum_of_numbers;
    }
    bool operator==(const Tally &) const = default;
};

template <class Queue> Tally send_all(Queue &queue, Worker worker)
{
    using Peer = typename Queue::Peer;
    typename Queue::Sender sender(queue);
    const std::uint64_t index = worker.index;
    Tally sent;
    repeat<Peer>(worker, [&] {
        const std::uint64_t number = sent.messages + 1;
        sender.send(Peer::template make<Payload>(index, number));
        sent.add({1, number});
    });
    sender.send(Peer::template make<Payload>(index, farewell));
    return sent;
}

template <std::size_t Senders, class Queue> Tally receive_all(Queue &queue, Checks &checks)
{
    typename Queue::Receiver receiver(queue);
    std::array<std::uint64_t, Senders> latest{};
    Tally received;
    for (;;) {
        const Payload message = *receiver.receive();
        if (message.second == farewell)
            break;
        std::uint64_t &previous = latest.at(message.first);
        checks.expect(message.second > previous, "a message came out of order");
        previous = message.second;
        received.add({1, message.second});
    }
    Queue::Peer::settle();
    return received;
}

// The time runs until the last message is released, since an unbounded queue has a backlog.
template <std::size_t Pairs> struct SendAndReceive {
    template <class Queue> static double measure(Duration duration)
    {
        alignas(cache_line) Queue queue;
        Checks checks;
        std::array<Tally, 2 * Pairs> tallies;
        std::array<Clock::time_point, 2 * Pairs> starts;
        std::array<Clock::time_point, 2 * Pairs> ends;
        run_pinned(2 * Pairs, [&](std::size_t index) {
            starts[index] = Clock::now();
            tallies[index] = index < Pairs ? send_all(queue, {index, starts[index] + duration})
                                           : receive_all<Pairs>(queue, checks);
            ends[index] = Clock::now();
        });

        Tally sent;
        Tally received;
        for (std::size_t pair = 0; pair < Pairs; pair++) {
            sent.add(tallies[pair]);
            received.add(tallies[Pairs + pair]);
        }
        checks.expect(sent == received, "a message was lost or repeated");
        checks.throw_if_failed(Queue::name);
        const std::chrono::duration<double, std::nano> elapsed =
            std::ranges::max(ends) - std::ranges::min(starts);
        return elapsed.count() / static_cast<double>(sent.messages);
    }
};

template <std::size_t Pairs> Row channel_row()
{
    const std::string pairs = std::to_string(Pairs);
    return {.name = "channel-" + pairs + "-to-" + pairs,
            .title = "make, send, receive and release, " + pairs + " to " + pairs +
                     " threads, room for 1,024; elapsed time",
            .unit = "ns/message",
            .goal = Goal{1.5, 4},
            .contenders = queue_lineup<SendAndReceive<Pairs>>()};
}

} // namespace

Rows channel_rows()
{
    return {channel_row<1>(), channel_row<4>()};
}

} // namespace bench
