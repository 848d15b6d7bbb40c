// Blocking queues of counted payloads. An adapter is one queue, and has: name, Peer (its object
// adapter), and the types Sender and Receiver, of which a thread makes one from the queue.
#pragma once

#include <memory>
#include <stdexcept>

#include <concurrentqueue/blockingconcurrentqueue.h>
#include <oneapi/tbb/concurrent_queue.h>

#include "peers/lineup.hpp"

namespace bench
{

// GAsyncQueue and moodycamel's queue have no bound, so their senders never wait.
constexpr std::size_t queue_capacity = 1024;

// For a queue that keeps nothing for each thread.
template <class Queue> struct Stateless {
    using Sender = Queue &;
    using Receiver = Queue &;
};

class LibarcChannel : public Stateless<LibarcChannel>
{
  public:
    using Peer = Libarc;
    static constexpr const char *name = "libarc";

    void send(PayloadRef<Peer> message)
    {
        if (!arc_channel_give(channel.get(), message.detach(), ARC_FOREVER))
            throw std::runtime_error("an open channel refused a message");
    }
    PayloadRef<Peer> receive()
    {
        void *const message = arc_channel_receive(channel.get(), ARC_FOREVER);
        if (message == nullptr)
            throw std::runtime_error("an open channel gave no message");
        return PayloadRef<Peer>(static_cast<Payload *>(message));
    }

  private:
    Libarc::Ref<arc_channel> channel{allocated(arc_new_channel(queue_capacity))};
};

class GlibQueue : public Stateless<GlibQueue>
{
  public:
    using Peer = GlibBox;
    static constexpr const char *name = "GAsyncQueue, unbounded";

    void send(PayloadRef<Peer> message)
    {
        g_async_queue_push(queue.get(), message.detach());
    }
    PayloadRef<Peer> receive()
    {
        return PayloadRef<Peer>(static_cast<Payload *>(g_async_queue_pop(queue.get())));
    }

  private:
    std::unique_ptr<GAsyncQueue, decltype(&g_async_queue_unref)> queue{g_async_queue_new(),
                                                                       g_async_queue_unref};
};

class TbbQueue : public Stateless<TbbQueue>
{
  public:
    using Peer = BoostIntrusive;
    static constexpr const char *name = "oneTBB concurrent_bounded_queue";

    TbbQueue()
    {
        queue.set_capacity(queue_capacity);
    }

    void send(PayloadRef<Peer> message)
    {
        queue.push(std::move(message));
    }
    PayloadRef<Peer> receive()
    {
        PayloadRef<Peer> message;
        queue.pop(message);
        return message;
    }

  private:
    tbb::concurrent_bounded_queue<PayloadRef<Peer>> queue;
};

// With tokens, its fastest way to move single messages. It keeps only each sender's own order.
class MoodycamelQueue
{
  public:
    using Peer = BoostIntrusive;
    using Queue = moodycamel::BlockingConcurrentQueue<PayloadRef<Peer>>;
    static constexpr const char *name = "moodycamel blocking, unbounded";

    class Sender
    {
      public:
        explicit Sender(MoodycamelQueue &owner) : queue(owner.queue), token(queue)
        {
        }
        void send(PayloadRef<Peer> message)
        {
            if (!queue.enqueue(token, std::move(message)))
                throw std::bad_alloc();
        }

      private:
        Queue &queue;
        moodycamel::ProducerToken token;
    };

    class Receiver
    {
      public:
        explicit Receiver(MoodycamelQueue &owner) : queue(owner.queue), token(queue)
        {
        }
        PayloadRef<Peer> receive()
        {
            PayloadRef<Peer> message;
            queue.wait_dequeue(token, message);
            return message;
        }

      private:
        Queue &queue;
        moodycamel::ConsumerToken token;
    };

  private:
    Queue queue{queue_capacity};
};

template <class Work> std::vector<Contender> queue_lineup()
{
    return contenders<Work, LibarcChannel, GlibQueue, TbbQueue, MoodycamelQueue>();
}

} // namespace bench
