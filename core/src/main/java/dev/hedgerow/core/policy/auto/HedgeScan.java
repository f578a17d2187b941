package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.schedule.Job;
import org.jspecify.annotations.Nullable;

/**
 * Bounds how many due jobs of a {@link HedgeQueue} may find no worker in one search.
 *
 * <p>That one job's replicas are busy says little of the next one's, so every job with replicas must get its turn. Yet a large
 * pool has too many to try at each decision. So a search tries the oldest, and then goes on from where the last one stopped.
 */
final class HedgeScan {
    private static final int MAX_TRIES_WITH_REPLICAS = 24;
    /** How many of the oldest jobs every search tries. Jobs without replicas get no further tries. */
    private static final int OLDEST_TRIED = 8;

    private final IntrusiveList<Job> jobs;
    private @Nullable Job resumeAt;

    HedgeScan(IntrusiveList<Job> jobs) {
        this.jobs = jobs;
    }

    /** Whether this job may be tried after so many others have found no worker. */
    static boolean mayTry(Job job, int tries) {
        return tries < (job.hasAffinity() ? MAX_TRIES_WITH_REPLICAS : OLDEST_TRIED);
    }

    /** Returns the job to try after this one, which was the last of so many tries. */
    @Nullable
    Job after(Job job, int tries) {
        return tries == OLDEST_TRIED && resumeAt != null && jobs.contains(resumeAt) ? resumeAt : job.next();
    }

    /** Records that a search has found nothing. The next resumes at this job if the bound kept it from being tried. */
    void stoppedAt(@Nullable Job job, int tries) {
        resumeAt = job != null && !mayTry(job, tries) ? job : null;
    }
}
