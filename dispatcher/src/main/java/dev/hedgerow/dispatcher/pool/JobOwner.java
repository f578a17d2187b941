package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.core.schedule.Job;

/** Where a job came from. It is called after the scheduler has decided, and may submit and abort jobs. */
public interface JobOwner {
    /** The job is settled. */
    void reply(Job job);

    /** After {@link #reply}, once the job's last copy is released. */
    default void retired(Job job) {}
}
