package dev.hedgerow.lab.terminal;

import dev.hedgerow.core.Nanos;
import java.util.Locale;

/** Progress on standard error: a bar that is redrawn on a terminal, and now and then a plain line elsewhere. */
public final class ProgressBar implements AutoCloseable {
    /** Java cannot tell whether standard error is a terminal, so the launcher says. */
    private static final boolean TERMINAL = Boolean.getBoolean("hedgerow.terminal");

    private static final String CLEAR_LINE = "\r\u001b[K";
    private static final int BAR_WIDTH = 24;
    /** A line that wraps cannot be redrawn. */
    private static final int LABEL_WIDTH = 46;

    private static final long LINE_INTERVAL_NANOS = 5 * Nanos.PER_SECOND;

    private String label = "";
    private long printedNanos;

    /** {@code done} runs from 0 to 1. */
    public void show(String what, double done) {
        String text = TextTable.printable(what);
        int percent = (int) (100 * done);
        if (TERMINAL) {
            int filled = (int) (BAR_WIDTH * done);
            String bar = "[" + "#".repeat(filled) + ".".repeat(BAR_WIDTH - filled) + "]";
            System.err.printf(
                    Locale.ROOT,
                    "%s%s %3d%% %s",
                    CLEAR_LINE,
                    bar,
                    percent,
                    text.substring(0, Math.min(text.length(), LABEL_WIDTH)));
        } else if (!text.equals(label) || System.nanoTime() - printedNanos >= LINE_INTERVAL_NANOS) {
            System.err.println(percent == 0 ? text : text + ": " + percent + "%");
            printedNanos = System.nanoTime();
        }
        label = text;
    }

    @Override
    public void close() {
        if (TERMINAL) {
            System.err.print(CLEAR_LINE);
        }
    }
}
