package dev.hedgerow.core.load;

import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.Draws;

/** The gaps between jobs. */
public sealed interface ArrivalProcess {
    ArrivalProcess POISSON = new Gaps(new Distribution.Exponential(1));
    ArrivalProcess CONSTANT = new Gaps(new Distribution.Constant(1));

    double gapNanos(double meanGapNanos, Draws draws);

    /** Independent gaps of any shape, scaled to the rate. */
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

    /** Each tick brings one job or none, as in Mendelson's model. */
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
