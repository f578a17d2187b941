package dev.hedgerow.core.policy;

import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;
import dev.hedgerow.core.schedule.QueueDiscipline;
import java.util.List;

/**
 * Copies wait in the workers' queues. A job goes to {@code copies} workers; once {@code keep} have started the others
 * are cancelled; {@code need} answers complete it. This is the (n, r_f, r, k) system of Joshi, Soljanin and Wornell.
 *
 * @param copies where jobs have classes, the size of the largest; a job goes to all the workers of its own
 * @param delays launch times of the second and later copies, or empty to launch all at once
 */
public record ForkPolicy(
        int copies, int keep, int need, Placement placement, List<HedgeDelay> delays, QueueDiscipline discipline)
        implements Policy {
    public ForkPolicy {
        delays = List.copyOf(delays);
        if (need < 1 || keep < need || copies < keep) {
            throw new IllegalArgumentException(
                    "1 <= need <= keep <= copies must hold, but they are " + need + ", " + keep + " and " + copies);
        }
        if (!delays.isEmpty() && delays.size() != copies - 1) {
            throw new IllegalArgumentException("there must be one delay for each copy after the first");
        }
    }

    /** Copies placed at random and cancelled on completion. */
    public ForkPolicy(int copies) {
        this(copies, copies, 1, Placement.RANDOM, List.of(), QueueDiscipline.FIFO);
    }

    @Override
    public int copiesAtOnce() {
        return delays.isEmpty() ? copies : 1;
    }

    @Override
    public int racingCopies() {
        return keep - need + 1;
    }

    @Override
    public boolean launchesExtraCopies() {
        return copies > need;
    }

    @Override
    public boolean queuesAtWorkers() {
        return true;
    }

    @Override
    public int queuedCopies() {
        return copies;
    }

    @Override
    public PolicyInstance create(PolicyContext board) {
        return new ForkInstance(this, board);
    }
}
