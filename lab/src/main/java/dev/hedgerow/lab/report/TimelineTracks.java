package dev.hedgerow.lab.report;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Keeps the bars of one worker's slots, or of its queue, clear of each other. Takes spans in order of their start. */
final class TimelineTracks {
    static final int MOST = 8;

    /** The span shows from this moment on, which is after its start if it had to wait for a lane. */
    record Place(int lane, long fromNanos) {}

    private final long slackNanos;
    private final List<TimelineSpan> last = new ArrayList<>();

    /** Spans that overlap by no more than the slack share a lane. */
    TimelineTracks(long slackNanos) {
        this.slackNanos = slackNanos;
    }

    /** Empty if it ends before any lane is free. */
    Optional<Place> place(TimelineSpan span) {
        int lane = first(before -> before.job().equals(span.job()) && before.toNanos() == span.fromNanos())
                .or(() -> first(before -> before.toNanos() <= span.fromNanos() + slackNanos))
                .orElse(last.size());
        if (lane == MOST) {
            TimelineSpan soonest = Collections.min(last, Comparator.comparingLong(TimelineSpan::toNanos));
            return soonest.toNanos() < span.toNanos()
                    ? Optional.of(take(last.indexOf(soonest), span, soonest.toNanos()))
                    : Optional.empty();
        }
        return Optional.of(take(lane, span, span.fromNanos()));
    }

    private Optional<Integer> first(Predicate<TimelineSpan> test) {
        return IntStream.range(0, last.size())
                .boxed()
                .filter(lane -> test.test(last.get(lane)))
                .findFirst();
    }

    private Place take(int lane, TimelineSpan span, long fromNanos) {
        if (lane == last.size()) {
            last.add(span);
        } else {
            last.set(lane, span);
        }
        return new Place(lane, fromNanos);
    }
}
