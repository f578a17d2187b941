package dev.hedgerow.dispatcher.frontend;

import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.wire.Address;
import java.io.IOException;

/** A port where jobs come in. */
public interface Frontend {
    /** Starts to listen, and returns the address it got. Blocks, so never on the loop. */
    Address open(Dispatcher dispatcher) throws IOException;

    /** Takes no more connections, and lets those it has finish. On the loop. */
    void drain();

    /** No job is left: ends its connections so that their last replies are not lost. On the loop. */
    default void finish() {}

    /** Whether it has nothing left to send for the jobs that are settled. On the loop. */
    default boolean isIdle() {
        return true;
    }
}
