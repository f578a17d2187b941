package dev.hedgerow.core.schedule;

/**
 * What a scheduler has in common with the others that serve the same pool in one process, each on a thread of its own. The
 * driver makes it safe for those threads. The defaults are those of a scheduler that is alone.
 */
public interface SiblingSchedulers {
    SiblingSchedulers NONE = new SiblingSchedulers() {};

    /** Returns the open jobs of all the schedulers together, given this one's own. */
    default int openJobs(int own) {
        return own;
    }

    /** Returns the budget from which the scheduler pays for its retries. */
    default RetryBudget retryBudget(double share) {
        return new RetryBudget(share);
    }
}
