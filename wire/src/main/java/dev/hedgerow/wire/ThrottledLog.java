package dev.hedgerow.wire;

import dev.hedgerow.core.Nanos;
import java.lang.System.Logger.Level;
import java.util.function.BiConsumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/**
 * A log for what can happen thousands of times a second in a fault. It lets ten lines through and then one every five
 * seconds, which says how many were left out. Use one for each kind of event, so that a flood hides no other kind.
 */
public final class ThrottledLog {
    private static final int BURST = 10;
    private static final long INTERVAL_NANOS = 5 * Nanos.PER_SECOND;
    private static final int MAX_CHARS = 1000;
    private static final Pattern CONTROL = Pattern.compile("\\p{Cc}+");

    private final BiConsumer<Level, String> sink;
    private final LongSupplier clock;
    /** When the lines so far will have been paid for, at one an interval. */
    private long paidNanos;

    private long leftOut;

    public ThrottledLog(Class<?> source) {
        this(System.getLogger(source.getName())::log, System::nanoTime);
    }

    ThrottledLog(BiConsumer<Level, String> sink, LongSupplier clock) {
        this.sink = sink;
        this.clock = clock;
        paidNanos = clock.getAsLong();
    }

    public void warning(Supplier<String> line) {
        log(Level.WARNING, line);
    }

    public void info(Supplier<String> line) {
        log(Level.INFO, line);
    }

    private synchronized void log(Level level, Supplier<String> line) {
        long nowNanos = clock.getAsLong();
        long owedNanos = Math.max(0, paidNanos - nowNanos);
        if (owedNanos > (BURST - 1) * INTERVAL_NANOS) {
            leftOut++;
            return;
        }
        paidNanos = nowNanos + owedNanos + INTERVAL_NANOS;
        // A peer's words must not start a line of their own, or drive a terminal.
        String text = CONTROL.matcher(line.get()).replaceAll(" ");
        sink.accept(
                level,
                text.substring(0, Math.min(text.length(), MAX_CHARS))
                        + (leftOut == 0 ? "" : " (" + leftOut + " such lines were left out)"));
        leftOut = 0;
    }
}
