package dev.hedgerow.cli.report;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;
import static java.util.stream.Collectors.toMap;

import com.fasterxml.jackson.annotation.JsonFormat;
import dev.hedgerow.cli.report.CopySample.Row;
import dev.hedgerow.core.Nanos;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * What the workers did during a few dozen jobs.
 *
 * @param startMillis on the dispatcher's clock; the bars count from here
 * @param notes what the picture leaves out
 */
record Timeline(double startMillis, double lengthMillis, List<Integer> workers, List<Bar> bars, List<String> notes) {
    private static final int JOBS = 30;
    private static final int MOST_WORKERS = 12;
    private static final int MOST_LANES = 8;

    /**
     * One copy in one state.
     *
     * @param worker 0 for the dispatcher
     * @param lane keeps it clear of the worker's other bars; bars in a slot and bars in the queue count separately
     * @param cancelled whether it ends with a cancel that found the copy in the queue
     */
    @JsonFormat(shape = JsonFormat.Shape.ARRAY)
    record Bar(
            int worker,
            int lane,
            String job,
            Span.State state,
            double fromMillis,
            double toMillis,
            boolean cancelled) {}

    /** Live, a worker's durations hang on the dispatcher's clock, so they may overlap by the network's jitter. */
    static Optional<Timeline> of(CopySample sample, boolean live) {
        long slackNanos = live ? Nanos.PER_MILLI : 0;
        Map<Integer, List<Row>> byWorker =
                sample.copies().stream().collect(groupingBy(Row::worker, TreeMap::new, toList()));
        List<Row> copies = byWorker.values().stream()
                .limit(MOST_WORKERS)
                .flatMap(List::stream)
                .toList();
        long fromNanos = Math.max(
                sample.completeFromNanos(),
                copies.stream().mapToLong(Row::arrivalNanos).min().orElse(0));
        long toNanos = endOfJobs(copies, fromNanos);
        if (toNanos <= fromNanos) {
            return Optional.empty();
        }

        List<Span> spans = Stream.concat(
                        sample.copies().stream()
                                .filter(copy ->
                                        copy.number() == 1 && copy.launchNanos() - copy.arrivalNanos() > slackNanos)
                                .map(Span::inDispatcher),
                        copies.stream()
                                .filter(copy -> copy.launchNanos() < toNanos && copy.endNanos() >= fromNanos)
                                .flatMap(copy ->
                                        Span.of(copy, requireNonNull(byWorker.get(copy.worker())), slackNanos)
                                                .stream()))
                .filter(span ->
                        span.fromNanos() < toNanos && (span.toNanos() > fromNanos || span.fromNanos() == fromNanos))
                .sorted(Comparator.comparingLong(Span::fromNanos).thenComparingLong(Span::toNanos))
                .toList();
        List<Bar> bars = new ArrayList<>();
        Map<List<Object>, Lanes> lanes = new HashMap<>();
        for (Span span : spans) {
            boolean inSlot = span.state().isInSlot();
            lanes.computeIfAbsent(List.of(span.worker(), inSlot), any -> new Lanes(inSlot ? slackNanos : 0))
                    .place(span)
                    .ifPresent(lane -> bars.add(new Bar(
                            span.worker(),
                            lane,
                            span.job(),
                            span.state(),
                            millis(span.fromNanos() - fromNanos),
                            millis(span.toNanos() - fromNanos),
                            span.cancelled())));
        }

        List<String> notes = new ArrayList<>();
        if (byWorker.size() > MOST_WORKERS) {
            notes.add("These are the first " + MOST_WORKERS + " workers.");
        }
        if (bars.size() < spans.size()) {
            notes.add("More copies were there than are drawn: a row shows " + MOST_LANES + " waiting and " + MOST_LANES
                    + " running at once.");
        }
        if (!sample.hasPhases()) {
            notes.add(
                    "This result does not record Δ, preemption or waiting in the dispatcher: a bar is a copy's whole slot time, from its first start.");
        }
        return Optional.of(new Timeline(
                millis(fromNanos),
                millis(toNanos - fromNanos),
                copies.stream().map(Row::worker).distinct().toList(),
                bars,
                notes));
    }

    /** When enough jobs have had a copy's whole run since that moment. Jobs that take no time show nothing. */
    private static long endOfJobs(List<Row> copies, long fromNanos) {
        return copies.stream()
                .filter(copy -> copy.startNanos() >= fromNanos && copy.heldNanos() > 0)
                .collect(toMap(Row::job, Row::endNanos, Math::max))
                .values()
                .stream()
                .sorted()
                .limit(JOBS)
                .reduce(fromNanos, Math::max);
    }

    private static double millis(long nanos) {
        return (double) nanos / Nanos.PER_MILLI;
    }

    /** Takes spans in order of their start. */
    private static final class Lanes {
        private final long slackNanos;
        private final List<Span> last = new ArrayList<>();

        Lanes(long slackNanos) {
            this.slackNanos = slackNanos;
        }

        /** The lane of the same copy's last bar, or else the first that is free. Empty if all are taken. */
        OptionalInt place(Span span) {
            int free = last.size();
            for (int lane = last.size() - 1; lane >= 0; lane--) {
                Span before = last.get(lane);
                if (before.job().equals(span.job()) && before.toNanos() == span.fromNanos()) {
                    free = lane;
                    break;
                }
                free = before.toNanos() <= span.fromNanos() + slackNanos ? lane : free;
            }
            if (free == MOST_LANES) {
                return OptionalInt.empty();
            } else if (free == last.size()) {
                last.add(span);
            } else {
                last.set(free, span);
            }
            return OptionalInt.of(free);
        }
    }
}
