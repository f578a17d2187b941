package dev.hedgerow.hedger;

import org.jspecify.annotations.Nullable;

/**
 * One attempt of {@link Hedger#callBlocking}.
 *
 * @param <R> the type of the replicas
 * @param <T> the type of the result
 */
@FunctionalInterface
public interface BlockingAttempt<R, T extends @Nullable Object> {
    /** Asks the replica and waits for its result. The thread is interrupted if that is no longer wanted. */
    T run(R replica) throws Exception;
}
