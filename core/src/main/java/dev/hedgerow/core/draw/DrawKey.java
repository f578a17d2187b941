package dev.hedgerow.core.draw;

/**
 * Names a job's random draws. No draw depends on another's order, so every process that holds the key, live or
 * simulated, sees the same values.
 *
 * @param generator tells apart load generators that share a seed
 * @param job the job's number within its generator
 */
public record DrawKey(long seed, int generator, long job) {
    /** The draws that belong to the job as a whole. */
    public Draws draws(Purpose purpose) {
        return draws(purpose, 0);
    }

    public Draws draws(Purpose purpose, int copyNumber) {
        long state = Draws.absorb(Draws.absorb(Draws.absorb(0, seed), generator), job);
        return new Draws(Draws.absorb(state, (long) purpose.code << 32 | copyNumber));
    }
}
