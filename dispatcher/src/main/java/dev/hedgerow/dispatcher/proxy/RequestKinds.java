package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.core.kind.KindTable;
import dev.hedgerow.core.kind.NameHash;
import dev.hedgerow.core.schedule.Job;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Finds the kind of an HTTP request. A busy shape has its own, and quiet ones are grouped by their coarse shapes. Without
 * that, twenty tenants would split a busy endpoint into twenty quiet shapes, which would share a kind with a slow endpoint.
 */
final class RequestKinds {
    private static final int MAX_METHOD_CHARS = 512;
    private static final Pattern ONE_RANGE = Pattern.compile("bytes=(\\d{0,15})-(\\d{1,15})");
    private static final long SMALL_RANGE_BYTES = 64 << 10;

    private final KindTable table;
    private final PathShapes shapes = new PathShapes(PathShapes.Detail.FINE);
    private final PathShapes groups = new PathShapes(PathShapes.Detail.COARSE);

    RequestKinds(KindTable table) {
        this.table = table;
    }

    /**
     * Counts a request, and returns its kind on this route. Requests for large ranges are told apart by their size, so that a
     * large read is not taken for a stalled small one.
     *
     * @param range its Range field, or null
     */
    int kindOf(int route, String method, String target, @Nullable String range, long nowNanos) {
        int sizeClass = sizeClassOf(range);
        int kind = table.kindOf(route, shapes.shapeOf(method, target, nowNanos) + sizeClass, nowNanos);
        // Groups learn from every request. Among those without a kind, the first few tenants would seem to dominate.
        long group = groups.shapeOf(method, target, nowNanos) + sizeClass;
        return kind != Job.COMMON_KIND ? kind : table.kindOfGroup(route, group);
    }

    /** Counts a gRPC call, and returns its kind on this route. Its path is its method's name, and holds no ids. */
    int kindOfMethod(int route, String path, long nowNanos) {
        long name = NameHash.extend(0, path, 0, Math.min(path.length(), MAX_METHOD_CHARS));
        return table.kindOfExactName(route, name, nowNanos);
    }

    /** Returns 0 unless the field asks for one range of over 64 KiB, and from there 1 more for each factor of 4. */
    private static int sizeClassOf(@Nullable String range) {
        Matcher bounds = range == null ? null : ONE_RANGE.matcher(range);
        if (bounds == null || !bounds.matches()) {
            return 0;
        }
        long last = Long.parseLong(bounds.group(2));
        long bytes = bounds.group(1).isEmpty() ? last : last - Long.parseLong(bounds.group(1)) + 1;
        int sizeClass = 0;
        for (long most = SMALL_RANGE_BYTES; bytes > most; most *= 4) {
            sizeClass++;
        }
        return sizeClass;
    }
}
