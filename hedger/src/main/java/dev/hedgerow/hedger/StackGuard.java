package dev.hedgerow.hedger;

/**
 * Makes a runaway recursion overflow its stack before it enters the scheduler. A chain of {@code thenCompose} over calls that end at once
 * nests deeper with each, and the scheduler's frames are the deepest. An error among those would leave its state half changed, for every
 * thread.
 */
final class StackGuard {
    /** A thread's stack is checked after it has made so many calls that ended at once. Other calls let the stack unwind. */
    private static final int CALLS_PER_CHECK = 16;

    /** These frames take at least 20 kB, which covers a step and what the chain adds until the next check. */
    private static final int PROBE_FRAMES = 256;

    @SuppressWarnings("ThreadLocalUsage") // An entry holds nothing of the hedger's, and goes when the hedger does.
    private final ThreadLocal<int[]> uncheckedCalls = ThreadLocal.withInitial(() -> new int[1]);

    /** Spares most programs the thread local. A thread needs to see only its own write. */
    private boolean hasAnyEndedAtOnce;

    /** Throws a {@link StackOverflowError} if a check is due and this thread's stack is nearly full. */
    void beforeCall() {
        if (hasAnyEndedAtOnce) {
            int[] calls = uncheckedCalls.get();
            if (calls[0] >= CALLS_PER_CHECK) {
                long unused = fillStack(PROBE_FRAMES, 1, 2, 3, 4, 5, 6, 7, 8);
                calls[0] = 0;
            }
        }
    }

    /** Counts a call that had ended by the time that it was returned. */
    void callEndedAtOnce() {
        if (!hasAnyEndedAtOnce) {
            hasAnyEndedAtOnce = true;
        }
        uncheckedCalls.get()[0]++;
    }

    /** Nests so many frames. Each needs its eight values after the inner call, so that no compiler can make it small. */
    private static long fillStack(int frames, long a, long b, long c, long d, long e, long f, long g, long h) {
        return frames == 0 ? 0 : (((fillStack(frames - 1, b, c, d, e, f, g, h, a) * a + b) * c + d) * e + f) * g + h;
    }
}
