package dev.hedgerow.core.policy.overload;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.policy.overload.BackendPoolSimulation.Arrivals;
import dev.hedgerow.core.queue.Sharing;

/** The simulated pool that the tests of overload share. */
abstract class OverloadFixture {
    /** The capacity of {@link #smallPool}. */
    static final double CAPACITY_PER_SECOND = 100;

    static final long PATIENCE_MS = 1000;

    static void assertServesMostOfItsCapacity(BackendPoolSimulation pool) {
        Arrivals overload = pool.offer(2 * CAPACITY_PER_SECOND, 15);
        pool.idle(2);
        assertThat(overload.answeredPerSecond(PATIENCE_MS)).isGreaterThan(0.8 * CAPACITY_PER_SECOND);
    }

    static BackendPoolSimulation smallPool(Sharing sharing) {
        BackendPoolSimulation pool = new BackendPoolSimulation(2, 2, sharing, around(40), 1);
        pool.patienceNanos = PATIENCE_MS * Nanos.PER_MILLI;
        return pool;
    }

    static Distribution around(double meanMs) {
        return new Distribution.LogNormal(meanMs * 1e6 / Math.exp(0.08), 0.4);
    }
}
