package dev.hedgerow.worker;

/**
 * A worker's real work. It is called on one thread for each slot, never on the event loop, so it may block. A copy holds
 * its slot until its handler returns, cancelled or not.
 */
@FunctionalInterface
public interface Handler {
    /**
     * Returns the answer, of up to {@link dev.hedgerow.core.Payload#MAX_BYTES}. Once the call is cancelled, whatever it
     * returns or throws is dropped.
     *
     * @throws FinalError if the job itself is at fault, so that no other worker is asked
     * @throws Exception to fail this copy alone
     */
    byte[] handle(Call call) throws Exception;

    /**
     * Returns whether a cancel may interrupt the handler's thread. If so, a more urgent copy may also cancel a
     * repeatable one, which later starts afresh. If not, the handler only learns of a cancel through its {@link Call}.
     */
    default boolean isInterruptible() {
        return false;
    }

    /** Wraps a handler so that {@link #isInterruptible} returns true. */
    static Handler interruptible(Handler handler) {
        return new Handler() {
            @Override
            public byte[] handle(Call call) throws Exception {
                return handler.handle(call);
            }

            @Override
            public boolean isInterruptible() {
                return true;
            }
        };
    }
}
