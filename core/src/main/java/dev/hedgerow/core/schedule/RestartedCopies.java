package dev.hedgerow.core.schedule;

/** Keeps the books, in a job's list of copies, of those that are cancelled so that the job can start afresh. */
final class RestartedCopies {
    /**
     * How many of its first copies a job always lists, for the access log. Later ones are forgotten once nothing depends on them,
     * because the scheduler walks the list at every launch.
     */
    private static final int ALWAYS_LISTED = 16;

    private RestartedCopies() {}

    /** Whether the copy's job and worker allow its restart. Without a worker to go to, the job is better off with the copy. */
    static boolean mayAdd(Copy copy, WorkerSet fleet) {
        Job job = copy.job();
        return copy.isLive()
                && !copy.presumedLost
                && job.isReplicable()
                && job.missingCopies() >= 0
                && copy.worker().isInterruptible()
                && fleet.hasAtLeast(job.missingAnswers, job, RestartedCopies::isReadyFor);
    }

    /** Records that the copy has been cancelled for a restart. */
    static void add(Copy restarted) {
        restarted.awaitsReplacement = true;
        for (Copy copy = restarted.job().firstCopy(); copy != null; copy = copy.sibling) {
            while (copy.sibling != null && mayForget(copy.sibling)) {
                copy.sibling = copy.sibling.sibling;
            }
        }
    }

    /** Lets the copy that the job is about to get take the place of a restarted one. Returns false if none awaits that. */
    static boolean replaceOne(Job job) {
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            if (copy.awaitsReplacement) {
                copy.awaitsReplacement = false;
                return true;
            }
        }
        return false;
    }

    private static boolean isReadyFor(Job job, Worker worker) {
        return worker.isReady() && WorkerEligibility.mayYetUse(job, worker);
    }

    /** The last copy always stays, since the job appends to it. */
    private static boolean mayForget(Copy copy) {
        return copy.number() > ALWAYS_LISTED
                && copy.sibling != null
                && copy.isReleased()
                && copy.fate == Copy.Fate.CANCELLED
                && copy.hasRun()
                && !copy.awaitsReplacement;
    }
}
