package dev.hedgerow.http;

import dev.hedgerow.wire.BufferBudget;
import io.netty.channel.Channel;

/**
 * Puts off a channel's flush until the event loop has finished its current batch of reads. The loop then handles all
 * messages of the batch before it sends any, which takes less processor time than alternating between the two.
 */
final class DeferredFlush {
    /** More than this is sent at once, so that a batch of large messages does not pile up in memory. */
    private static final int MAX_WAITING_BYTES = 4 << 10;

    private final Channel channel;
    private final Runnable task = this::runIfRequested;
    private boolean requested;

    DeferredFlush(Channel channel) {
        this.channel = channel;
    }

    /** Makes sure that what is written is flushed before the loop waits for input again. */
    void request() {
        if (BufferBudget.unsentBytes(channel) > MAX_WAITING_BYTES) {
            channel.flush();
        } else if (!requested) {
            requested = true;
            channel.eventLoop().execute(task);
        }
    }

    /** Flushes now if a flush is waiting. This must come before a close, which would drop the bytes. */
    void runIfRequested() {
        if (requested) {
            requested = false;
            channel.flush();
        }
    }
}
