package dev.hedgerow.dispatcher.benefit;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;

/**
 * Finds how long a job would have taken with only its first copies: the {@code need} that it must have, and their retries. The
 * time runs from the job's arrival, as its latency does, and so includes any wait in the dispatcher.
 */
final class FirstCopies {
    private FirstCopies() {}

    /**
     * Returns when the first copies of a retired job had given all its answers. Where they did not, it returns the earliest
     * time at which they could have. That is never past the job's timeout, which also limits the latency with replication.
     */
    static long endNanos(Job job) {
        long enoughNanos = Nanos.NEVER;
        long lastNanos = job.arrivalNanos();
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
            if (!copy.isExtra()) {
                lastNanos = Math.max(lastNanos, copy.endNanos());
                if (countEndedBy(job, copy.endNanos(), true) >= job.need()) {
                    enoughNanos = Math.min(enoughNanos, copy.endNanos());
                }
            }
        }
        // If too many failed, the job would have needed a retry, which would have ended later still.
        Copy first = requireNonNull(job.firstCopy());
        return Math.min(Math.min(enoughNanos, lastNanos), Nanos.plus(first.launchNanos(), first.timeLeftNanos()));
    }

    /**
     * Returns when a job that has just been settled was left with only extra copies, or {@link Nanos#NEVER} if it was not. That
     * it then waited in vain says nothing of its first copies, which might have answered had they not been cancelled.
     */
    static long givenUpNanos(Job job) {
        long lastNanos = job.arrivalNanos();
        boolean hasExtraCopy = false;
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
            if (copy.isExtra()) {
                hasExtraCopy = true;
            } else {
                lastNanos = Math.max(lastNanos, copy.isLive() ? Nanos.NEVER : copy.endNanos());
            }
        }
        return hasExtraCopy ? lastNanos : Nanos.NEVER;
    }

    /** Whether the first copies of a retired job had given all its answers by this time. */
    static boolean hadAnsweredBy(Job job, long nanos) {
        return countEndedBy(job, nanos, false) >= job.need();
    }

    private static int countEndedBy(Job job, long nanos, boolean countsCancelled) {
        int count = 0;
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
            boolean counts = switch (copy.fate()) {
                case WON, LOST -> true;
                case CANCELLED -> countsCancelled;
                case FAILED -> false;
            };
            count += counts && !copy.isExtra() && copy.endNanos() <= nanos ? 1 : 0;
        }
        return count;
    }
}
