package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.core.result.EnumCounts;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Counts requests by how they ended for their clients. It is not safe for several threads, so an event loop hands out copies. */
public final class RequestCounts {
    private final EnumCounts<RequestError> errors = new EnumCounts<>(RequestError.class);
    private long answered;

    /** Counts a request that has ended with this error, or with a good answer if that is null. */
    public void add(@Nullable RequestError error) {
        if (error == null) {
            answered++;
        } else {
            errors.add(error);
        }
    }

    /** Returns new counts that are the sums of the parts. */
    public static RequestCounts sumOf(Iterable<RequestCounts> parts) {
        RequestCounts sum = new RequestCounts();
        for (RequestCounts part : parts) {
            sum.answered += part.answered;
            sum.errors.addAll(part.errors);
        }
        return sum;
    }

    public RequestCounts copy() {
        return sumOf(List.of(this));
    }

    public long answered() {
        return answered;
    }

    public long of(RequestError error) {
        return errors.of(error);
    }

    /** The requests that have ended in any way. */
    public long total() {
        return answered
                + Arrays.stream(RequestError.values()).mapToLong(this::of).sum();
    }
}
