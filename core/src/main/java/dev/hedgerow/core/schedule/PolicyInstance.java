package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Nanos;
import java.util.List;
import java.util.OptionalInt;

/**
 * The state and the rule of a {@link Policy} in one scheduler. It decides where and when copies are launched and
 * cancelled, and acts through a {@link PolicyContext}. It launches copies only in {@link #decide} and {@link #alarm};
 * the other methods keep it informed.
 */
public interface PolicyInstance {
    /** Launches copies for the jobs that wait and the slots that are free. It is called once after each batch of events. */
    void decide();

    /** Is called when a new job has joined the waiting jobs. */
    default void jobAdmitted(Job job) {}

    /** Is called when an open job stops {@linkplain Job#isUploading uploading}. It may have no copy yet, or lack one. */
    default void requestEnded(Job job) {}

    /** Is called when a pushback stops keeping an open job from further copies. The job may lack one. */
    default void pushbackEnded(Job job) {}

    /** Is called when the client of an open job has {@linkplain Job#hasClientClosed closed}. */
    default void clientClosed(Job job) {}

    /** Is called when a job that was admitted has got its outcome, before its live copies are cancelled. */
    default void jobSettled(Job job) {}

    /** Is called when the worker becomes ready or ceases to be, and when the number of its slots or copies changes. */
    default void workerChanged(Worker worker) {}

    /** Is called when a live copy takes a slot. */
    default void copyStarted(Copy copy) {}

    /** Is called when a live copy's {@link Copy#quietSinceNanos} has moved. */
    default void copyProgressed(Copy copy) {}

    /** Is called once for each copy, when it answers, fails or is cancelled. */
    default void copyEnded(Copy copy) {}

    /** Is called when a copy has left its worker. */
    default void copyReleased(Copy copy) {}

    /** Is called at the time given to {@link PolicyContext#setAlarm}, if the job is still open. */
    default void alarm(Job job, int tag) {}

    /** Drops what has been learned about a route that has no job left, because its number may go to another. */
    default void forgetRoute(int route) {}

    /** What a policy that learns has decided for each route that it has seen, in order of route. */
    default List<LearnedDecision> decisions() {
        return List.of();
    }

    /** The capacity by which the policy judges the worker's load. */
    default WorkerCapacity capacityOf(Worker worker) {
        return WorkerCapacity.ofSlots(worker.slots());
    }

    /** The most unanswered copies that the workers may hold, while the policy limits them because of an overload. */
    default OptionalInt concurrencyLimit() {
        return OptionalInt.empty();
    }

    /** The time at which {@link #decide} must be called even if nothing else happens. */
    default long nextDeadlineNanos() {
        return Nanos.NEVER;
    }
}
