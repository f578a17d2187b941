package dev.hedgerow.core.draw;

/**
 * A short stream of random numbers (SplitMix64), which a {@link DrawKey} gives for one purpose. It is not thread-safe.
 */
public final class Draws {
    private static final long GAMMA = 0x9e3779b97f4a7c15L;

    private long state;

    Draws(long state) {
        this.state = state;
    }

    /** Returns a uniform value between 0 and 1, and never either, so that its logarithm is finite. */
    public double uniform() {
        state += GAMMA;
        return ((mix(state) >>> 12) + 0.5) * 0x1p-52;
    }

    /** Returns an exponential value with mean 1. */
    public double exponential() {
        return -StrictMath.log(uniform());
    }

    /** Returns a uniform whole number from 0 to {@code bound - 1}. */
    public int below(int bound) {
        return (int) (uniform() * bound);
    }

    /** Hashes one more part of a key into the state from which a stream starts. */
    static long absorb(long state, long value) {
        return mix((state ^ value) + GAMMA);
    }

    private static long mix(long z) {
        z = (z ^ (z >>> 30)) * 0xbf58476d1ce4e5b9L;
        z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
        return z ^ (z >>> 31);
    }
}
