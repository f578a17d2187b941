package dev.hedgerow.dispatcher.frontend;

import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import java.io.IOException;

/**
 * A port on which jobs come in. It submits them to the pools, and answers their clients. All methods but {@link #open} run
 * on the loop.
 */
public interface Frontend {
    /** Starts to listen, and returns the address that it got. It blocks, so it must not be called on the loop. */
    Address open(Loop loop, PoolSet pools) throws IOException;

    /** Accepts no more connections, and lets the open ones finish. */
    void drain();

    /** Ends the connections that are left once no job is, in a way that does not lose their last replies. */
    default void finish() {}

    /** Whether the frontend has nothing left to send for the jobs that are settled. */
    boolean isIdle();
}
