package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.core.schedule.Job;

/**
 * Whoever submitted a job and answers its client. It is called after the scheduler has decided, so it may submit and
 * abort jobs.
 */
public interface JobOwner {
    /** Gives the client the outcome of the job, which is settled. */
    void reply(Job job);

    /** Whether its job is taken even while the pool drains. Its frontend must then see to it that such jobs stop coming. */
    default boolean isServedInDrain() {
        return false;
    }

    /** Is called after {@link #reply}, once the job's last copy has been released. */
    default void retired(Job job) {}
}
