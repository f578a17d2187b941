package dev.hedgerow.lab.report;

import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.lab.report.CopiesExcerpt.Row;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * A time in which one copy stayed in one state.
 *
 * @param worker 0 for the dispatcher
 * @param cancelled whether it ends with a cancel that found the copy in the queue
 */
record TimelineSpan(int worker, String job, State state, long fromNanos, long toNanos, boolean cancelled) {
    /** Live, a hand-over within one worker takes a little time, but far less than the network's jitter. */
    private static final int INSTANTS_IN_SLACK = 10;

    /** A running copy takes its state from how it ended. */
    enum State {
        WAITING,
        PREEMPTED,
        WON,
        LOST,
        CANCELLED,
        FAILED,
        /** Running at times and preempted at others, where the records do not say which was when. */
        INTERRUPTED,
        DELAY;

        boolean isInSlot() {
            return this != WAITING && this != PREEMPTED;
        }
    }

    static TimelineSpan inDispatcher(Row firstCopy) {
        return new TimelineSpan(
                0, firstCopy.job(), State.WAITING, firstCopy.arrivalNanos(), firstCopy.launchNanos(), false);
    }

    /** A copy's life on its worker, whose other copies are the {@code neighbours}. */
    static List<TimelineSpan> of(Row copy, List<Row> neighbours, long slackNanos) {
        List<TimelineSpan> spans = new ArrayList<>();
        if (copy.waitNanos() > slackNanos / INSTANTS_IN_SLACK || !copy.started()) {
            spans.add(part(copy, State.WAITING, copy.launchNanos(), copy.startNanos(), !copy.started()));
        }
        if (copy.started() || copy.fate() == Copy.Fate.FAILED) {
            spans.addAll(service(copy, neighbours, slackNanos));
        }
        if (copy.delayNanos() > 0) {
            spans.add(part(copy, State.DELAY, copy.stopNanos(), copy.endNanos(), false));
        }
        return spans;
    }

    /**
     * A worker reports how long a copy was preempted, not when. With one slot, that is whenever a copy that started
     * later was there. This is taken as the answer only if it adds up to the worker's figure.
     */
    private static List<TimelineSpan> service(Row copy, List<Row> neighbours, long slackNanos) {
        State running = State.valueOf(copy.fate().name());
        List<TimelineSpan> pauses = copy.pausedNanos() == 0 ? List.of() : overtakings(copy, neighbours, slackNanos);
        long pausedNanos = pauses.stream()
                .mapToLong(pause -> pause.toNanos - pause.fromNanos)
                .sum();
        if (Math.abs(pausedNanos - copy.pausedNanos()) > slackNanos) {
            return List.of(part(copy, State.INTERRUPTED, copy.startNanos(), copy.stopNanos(), false));
        }
        List<TimelineSpan> spans = new ArrayList<>();
        long resumedNanos = copy.startNanos();
        for (TimelineSpan pause : pauses) {
            spans.add(part(copy, running, resumedNanos, pause.fromNanos, false));
            spans.add(pause);
            resumedNanos = pause.toNanos;
        }
        if (pauses.isEmpty() || resumedNanos < copy.stopNanos()) {
            spans.add(part(copy, running, resumedNanos, copy.stopNanos(), false));
        }
        return spans;
    }

    private static List<TimelineSpan> overtakings(Row copy, List<Row> neighbours, long slackNanos) {
        List<Row> later = neighbours.stream()
                .filter(other -> other.started()
                        && other.startNanos() > copy.startNanos()
                        && other.startNanos() < copy.stopNanos())
                .sorted(Comparator.comparingLong(Row::startNanos))
                .toList();
        List<TimelineSpan> pauses = new ArrayList<>();
        for (Row other : later) {
            long fromNanos = other.startNanos();
            long toNanos = Math.min(other.endNanos(), copy.stopNanos());
            // Where the next copy followed at once, this one did not get the slot back.
            if (!pauses.isEmpty()
                    && pauses.get(pauses.size() - 1).toNanos + slackNanos / INSTANTS_IN_SLACK >= fromNanos) {
                TimelineSpan joined = pauses.remove(pauses.size() - 1);
                fromNanos = joined.fromNanos;
                toNanos = Math.max(toNanos, joined.toNanos);
            }
            pauses.add(part(copy, State.PREEMPTED, fromNanos, toNanos, toNanos == copy.stopNanos()));
        }
        return pauses;
    }

    private static TimelineSpan part(Row copy, State state, long fromNanos, long toNanos, boolean leftQueue) {
        return new TimelineSpan(
                copy.worker(), copy.job(), state, fromNanos, toNanos, leftQueue && copy.fate() == Copy.Fate.CANCELLED);
    }
}
