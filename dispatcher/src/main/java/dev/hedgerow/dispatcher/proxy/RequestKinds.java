package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.core.kind.KindTable;
import dev.hedgerow.core.kind.NameHash;
import dev.hedgerow.core.schedule.Job;

/**
 * Finds the kind of an HTTP request. A busy shape has its own, and quiet ones are grouped by their coarse shapes. Without
 * that, twenty tenants would split a busy endpoint into twenty quiet shapes, which would share a kind with a slow endpoint.
 */
final class RequestKinds {
    private static final int MAX_METHOD_CHARS = 512;

    private final KindTable table;
    private final PathShapes shapes = new PathShapes(PathShapes.Detail.FINE);
    private final PathShapes groups = new PathShapes(PathShapes.Detail.COARSE);

    RequestKinds(KindTable table) {
        this.table = table;
    }

    /** Counts a request, and returns its kind on this route. */
    int kindOf(int route, String method, String target, long nowNanos) {
        int kind = table.kindOf(route, shapes.shapeOf(method, target, nowNanos), nowNanos);
        // Groups learn from every request. Among those without a kind, the first few tenants would seem to dominate.
        long group = groups.shapeOf(method, target, nowNanos);
        return kind != Job.COMMON_KIND ? kind : table.kindOfGroup(route, group);
    }

    /** Counts a gRPC call, and returns its kind on this route. Its path is its method's name, and holds no ids. */
    int kindOfMethod(int route, String path, long nowNanos) {
        long name = NameHash.extend(0, path, 0, Math.min(path.length(), MAX_METHOD_CHARS));
        return table.kindOfExactName(route, name, nowNanos);
    }
}
