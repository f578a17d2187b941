package dev.hedgerow.core.load;

import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.Draws;

/** Draws the gaps between the arrivals of jobs, at whatever rate it is asked for. */
public sealed interface ArrivalProcess {
    ArrivalProcess POISSON = new Gaps(new Distribution.Exponential(1));
    ArrivalProcess CONSTANT = new Gaps(new Distribution.Constant(1));

    /** Draws the gap before one job, such that gaps have the given mean. */
    double gapNanos(double meanGapNanos, Draws draws);

    /** Independent gaps from any distribution, which is scaled to the rate. */
    record Gaps(Distribution shape) implements ArrivalProcess {
        public Gaps {
            if (!(shape.mean() > 0 && Double.isFinite(shape.mean()))) {
                throw new IllegalArgumentException(
                        "gaps can be scaled to a rate only if their mean is finite and above 0");
            }
        }

        @Override
        public double gapNanos(double meanGapNanos, Draws draws) {
            return shape.draw(draws) / shape.mean() * meanGapNanos;
        }
    }

    /** Arrivals in discrete time: each tick brings one job or none, as in Mendelson's model. */
    record Slotted(long tickNanos) implements ArrivalProcess {
        public Slotted {
            if (tickNanos <= 0) {
                throw new IllegalArgumentException("the tick must be above 0");
            }
        }

        @Override
        public double gapNanos(double meanGapNanos, Draws draws) {
            double chance = Math.min(1, tickNanos / meanGapNanos);
            return tickNanos * (1 + Math.floor(draws.exponential() / -StrictMath.log1p(-chance)));
        }
    }
}
