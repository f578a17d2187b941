package dev.hedgerow.lab.report;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * Stacks the spans of one worker's slots, or of its queue, on parallel tracks so that they do not overlap in the chart.
 * Spans must be placed in the order of their start.
 */
final class TimelineTracks {
    static final int MAX_TRACKS = 8;

    /** A span's track, and the moment from which it is shown. That is after its start if no track was free then. */
    record Placement(int track, long fromNanos) {}

    private final long slackNanos;
    private final List<TimelineSpan> lastSpanByTrack = new ArrayList<>();

    /** Creates empty tracks, on which two spans may overlap by up to {@code slackNanos}. */
    TimelineTracks(long slackNanos) {
        this.slackNanos = slackNanos;
    }

    /**
     * Puts a span on the track where its job left off, or else on the first free one. Returns empty if the span ends
     * before any track is free.
     */
    Optional<Placement> place(TimelineSpan span) {
        int track = firstTrackWhere(
                        previous -> previous.job().equals(span.job()) && previous.toNanos() == span.fromNanos())
                .or(() -> firstTrackWhere(previous -> previous.toNanos() <= span.fromNanos() + slackNanos))
                .orElse(lastSpanByTrack.size());
        if (track == MAX_TRACKS) {
            TimelineSpan soonest = Collections.min(lastSpanByTrack, Comparator.comparingLong(TimelineSpan::toNanos));
            return soonest.toNanos() < span.toNanos()
                    ? Optional.of(assign(lastSpanByTrack.indexOf(soonest), span, soonest.toNanos()))
                    : Optional.empty();
        }
        return Optional.of(assign(track, span, span.fromNanos()));
    }

    private Optional<Integer> firstTrackWhere(Predicate<TimelineSpan> test) {
        return IntStream.range(0, lastSpanByTrack.size())
                .boxed()
                .filter(track -> test.test(lastSpanByTrack.get(track)))
                .findFirst();
    }

    private Placement assign(int track, TimelineSpan span, long fromNanos) {
        if (track == lastSpanByTrack.size()) {
            lastSpanByTrack.add(span);
        } else {
            lastSpanByTrack.set(track, span);
        }
        return new Placement(track, fromNanos);
    }
}
