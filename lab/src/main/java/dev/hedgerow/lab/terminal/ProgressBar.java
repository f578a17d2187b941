package dev.hedgerow.lab.terminal;

import dev.hedgerow.core.Nanos;
import java.util.Locale;

/**
 * Shows progress on standard error. On a terminal it redraws a bar, and elsewhere it prints a plain line now and then.
 */
public final class ProgressBar implements AutoCloseable {
    /** Whether standard error is a terminal. Java cannot tell, so the launcher script sets a property. */
    private static final boolean IS_TERMINAL = Boolean.getBoolean("hedgerow.terminal");

    private static final String CLEAR_LINE = "\r\u001b[K";
    private static final int BAR_WIDTH = 24;
    /** The most characters of a label that are shown, because a line that wraps cannot be redrawn. */
    private static final int LABEL_WIDTH = 46;

    private static final long LINE_INTERVAL_NANOS = 5 * Nanos.PER_SECOND;

    private String lastLabel = "";
    private long lastPrintedNanos;

    /** Shows what is being done, and how much of it is finished, from 0 to 1. */
    public void show(String activity, double shareDone) {
        String text = TerminalText.printable(activity);
        int percent = (int) (100 * shareDone);
        if (IS_TERMINAL) {
            int filled = (int) (BAR_WIDTH * shareDone);
            String bar = "[" + "#".repeat(filled) + ".".repeat(BAR_WIDTH - filled) + "]";
            System.err.printf(
                    Locale.ROOT,
                    "%s%s %3d%% %s",
                    CLEAR_LINE,
                    bar,
                    percent,
                    text.substring(0, Math.min(text.length(), LABEL_WIDTH)));
        } else if (!text.equals(lastLabel) || System.nanoTime() - lastPrintedNanos >= LINE_INTERVAL_NANOS) {
            System.err.println(percent == 0 ? text : text + ": " + percent + "%");
            lastPrintedNanos = System.nanoTime();
        }
        lastLabel = text;
    }

    @Override
    public void close() {
        if (IS_TERMINAL) {
            System.err.print(CLEAR_LINE);
        }
    }
}
