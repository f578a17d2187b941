package dev.hedgerow.wire;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.annotation.Internal;
import java.lang.System.Logger.Level;
import java.util.function.BiConsumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/**
 * A log for events that can happen thousands of times a second in a fault. It lets ten lines through and then one every
 * five seconds, which says how many were left out. Use one for each kind of event, so that a flood hides no other kind.
 * Any thread may use it, and the text of a line that is left out is never built.
 */
@Internal
public final class ThrottledLog {
    private static final int BURST_LINES = 10;
    private static final long INTERVAL_NANOS = 5 * Nanos.PER_SECOND;
    private static final int MAX_CHARS = 1000;
    private static final Pattern CONTROL_CHARS = Pattern.compile("\\p{Cc}+");
    private static final ThreadLocal<Boolean> IS_MUTED = ThreadLocal.withInitial(() -> false);

    private final BiConsumer<Level, String> sink;
    private final LongSupplier clock;
    /** When a whole burst will be allowed again. Each line that is logged moves this on by one interval. */
    private long refilledAtNanos;

    private long linesLeftOut;

    public ThrottledLog(Class<?> source) {
        this(System.getLogger(source.getName())::log, System::nanoTime);
    }

    ThrottledLog(BiConsumer<Level, String> sink, LongSupplier clock) {
        this.sink = sink;
        this.clock = clock;
        refilledAtNanos = clock.getAsLong();
    }

    /**
     * Drops every line that this thread logs from now on, without counting it. The lines are still built, so that a thread
     * which warms the JVM also warms that code.
     */
    public static void muteThisThread() {
        IS_MUTED.set(true);
    }

    public void warning(Supplier<String> line) {
        log(Level.WARNING, line);
    }

    public void info(Supplier<String> line) {
        log(Level.INFO, line);
    }

    private synchronized void log(Level level, Supplier<String> line) {
        if (IS_MUTED.get()) {
            var unused = textOf(line);
            return;
        }
        long nowNanos = clock.getAsLong();
        long untilRefilledNanos = Math.max(0, refilledAtNanos - nowNanos);
        if (untilRefilledNanos > (BURST_LINES - 1) * INTERVAL_NANOS) {
            linesLeftOut++;
            return;
        }
        refilledAtNanos = nowNanos + untilRefilledNanos + INTERVAL_NANOS;
        sink.accept(
                level, textOf(line) + (linesLeftOut == 0 ? "" : " (" + linesLeftOut + " such lines were left out)"));
        linesLeftOut = 0;
    }

    private static String textOf(Supplier<String> line) {
        // The line may quote a peer, whose text must not start a line of its own or drive a terminal.
        String text = CONTROL_CHARS.matcher(line.get()).replaceAll(" ");
        return text.substring(0, Math.min(text.length(), MAX_CHARS));
    }
}
