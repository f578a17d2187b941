package dev.hedgerow.lab.theory;

/** The first two moments of a time in nanoseconds, either of which may be infinite. */
record Moments(double mean, double meanSquare) {
    /**
     * The factor by which a load is raised before it is compared with the capacity, so that rounding in the integrals
     * cannot make a load that equals the capacity look stable.
     */
    static final double AT_CAPACITY = 1 + 1e-7;

    static Moments of(SurvivalFunction time) {
        return new Moments(time.mean(), time.meanSquare());
    }

    /** Returns the moments of this time multiplied by an independent factor. */
    Moments times(Moments factor) {
        return mean == 0 || factor.mean == 0
                ? new Moments(0, 0)
                : new Moments(mean * factor.mean, meanSquare * factor.meanSquare);
    }

    /** Returns the moments of this time plus a constant. */
    Moments plus(double shift) {
        return shift == 0 ? this : new Moments(mean + shift, meanSquare + shift * (2 * mean + shift));
    }

    /** Returns the mean wait in an M/G/1 queue with this service time, or infinity if the queue cannot keep up. */
    double waitNanos(double jobsPerNano) {
        return waitNanos(jobsPerNano, 1);
    }

    /**
     * Returns the mean wait in a queue with several servers: Erlang's wait, scaled by E[S²] / 2E[S]². It is exact for
     * one server and for exponential service, and otherwise approximate.
     */
    double waitNanos(double jobsPerNano, long servers) {
        double offered = jobsPerNano * mean;
        if (offered == 0) {
            return 0;
        }
        if (offered * AT_CAPACITY >= (double) servers || Double.isInfinite(meanSquare)) {
            return Double.POSITIVE_INFINITY;
        }
        double blocking = 1;
        for (long server = 1; server <= servers && blocking > 0; server++) {
            blocking = offered * blocking / ((double) server + offered * blocking);
        }
        double queueing = blocking / (1 - offered / (double) servers * (1 - blocking));
        return queueing / ((double) servers - offered) * meanSquare / (2 * mean);
    }
}
