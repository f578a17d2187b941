package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Nanos;
import java.util.Locale;

/**
 * What a policy that learns does with one route's jobs at present, and why. Where the route has several kinds of job,
 * it describes the busiest of those that may be copied.
 *
 * @param spareAfterNanos the age at which a job gets a copy on an idle slot, or {@link Nanos#NEVER}
 * @param earnedAfterNanos the age at which it gets one ahead of waiting jobs, or {@link Nanos#NEVER}
 * @param freshness from 0, where a slow job is as slow on another worker, to 1, where its copy is a fresh draw
 * @param load the share of the capacity that the jobs of all routes need
 * @param slowWorkers how many workers are used last, for being slower than the rest
 */
public record LearnedDecision(
        int route,
        Reason reason,
        long spareAfterNanos,
        long earnedAfterNanos,
        double freshness,
        double load,
        int slowWorkers) {

    /** Why jobs get the copies that they do. */
    public enum Reason {
        CANNOT_COPY("its jobs may not be copied, or there is no second worker"),
        LEARNING("too few jobs have been seen"),
        NO_TAIL("jobs take much the same time, so a copy would not win"),
        SLOW_EVERYWHERE("slow jobs are as slow on a second worker"),
        BUSY("the workers have too little to spare"),
        BUDGET("the budget has room only for the slowest jobs"),
        IDLE_SLOTS("copies shorten the tail, and there are idle slots to run them"),
        SAVES_WORK("a copy of a slow job saves more slot time than it takes");

        private final String words;

        Reason(String words) {
            this.words = words;
        }

        public String words() {
            return words;
        }

        /** The reason as the value of a metric's label, such as {@code no_tail}. */
        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** Returns the decision as it stands once no job may be copied, which a policy notices only after many jobs. */
    LearnedDecision withoutCopies() {
        return new LearnedDecision(route, Reason.CANNOT_COPY, Nanos.NEVER, Nanos.NEVER, freshness, load, slowWorkers);
    }

    /** Describes the decision in one line for the log. */
    public String describe() {
        return String.format(
                Locale.ROOT,
                "spare copies %s, earned copies %s: %s (load %.0f%%, freshness %.2f, slow workers %d)",
                when(spareAfterNanos),
                when(earnedAfterNanos),
                reason.words,
                100 * load,
                freshness,
                slowWorkers);
    }

    private static String when(long nanos) {
        if (nanos == Nanos.NEVER) {
            return "never";
        }
        return nanos == 0 ? "at once" : String.format(Locale.ROOT, "after %.2f ms", (double) nanos / Nanos.PER_MILLI);
    }
}
