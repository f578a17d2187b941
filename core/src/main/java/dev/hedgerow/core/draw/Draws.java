package dev.hedgerow.core.draw;

/** The short SplitMix64 stream that one key gives for one purpose. */
public final class Draws {
    private static final long GAMMA = 0x9e3779b97f4a7c15L;

    private long state;

    Draws(long state) {
        this.state = state;
    }

    /** Uniform between 0 and 1, and never either, so that its logarithm is finite. */
    public double uniform() {
        state += GAMMA;
        return ((mix(state) >>> 12) + 0.5) * 0x1p-52;
    }

    /** Exponential with mean 1. */
    public double exponential() {
        return -StrictMath.log(uniform());
    }

    /** Uniform from 0 to {@code bound - 1}. */
    public int below(int bound) {
        return (int) (uniform() * bound);
    }

    static long absorb(long state, long value) {
        return mix((state ^ value) + GAMMA);
    }

    private static long mix(long z) {
        z = (z ^ (z >>> 30)) * 0xbf58476d1ce4e5b9L;
        z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
        return z ^ (z >>> 31);
    }
}
