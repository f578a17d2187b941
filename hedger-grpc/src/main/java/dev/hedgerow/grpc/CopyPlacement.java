package dev.hedgerow.grpc;

import io.grpc.CallOptions;
import java.util.List;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Says which subchannel gets one copy. It travels from the interceptor to the picker in the copy's call options.
 *
 * <p>The hedger's choice holds if that subchannel is still ready at the pick. Otherwise the copy goes to another, as a call
 * does under round robin, but never to one that has a copy of the same call.
 */
final class CopyPlacement {
    static final CallOptions.Key<CopyPlacement> KEY = CallOptions.Key.create("hedgerow-placement");

    private final ReplicaFeed feed;
    private final SubchannelReplica wanted;
    /** The placements of this call's copies that have a subchannel. They all share the list, and it is their lock. */
    private final List<CopyPlacement> placed;

    private @Nullable SubchannelReplica chosen;
    private volatile boolean wasPicked;

    CopyPlacement(ReplicaFeed feed, SubchannelReplica wanted, List<CopyPlacement> placed) {
        this.feed = feed;
        this.wanted = wanted;
        this.placed = placed;
    }

    ReplicaFeed feed() {
        return feed;
    }

    /**
     * Takes a replica for the copy, or returns null if none is left. The channel may pick a copy again, as when a connection
     * has just closed, so an earlier choice is given up.
     *
     * @param firstIndex says where in {@code ready} the search for another replica starts
     */
    @Nullable
    SubchannelReplica choose(List<SubchannelReplica> ready, IntSupplier firstIndex) {
        wasPicked = true;
        synchronized (placed) {
            placed.remove(this);
            chosen = ready.contains(wanted) && isFree(wanted) ? wanted : firstFree(ready, firstIndex.getAsInt());
            if (chosen != null) {
                placed.add(this);
            }
            return chosen;
        }
    }

    /** Frees the copy's replica for a retry. */
    void release() {
        synchronized (placed) {
            placed.remove(this);
        }
    }

    /** Whether a {@link HedgingBalancer} has seen the copy. */
    boolean wasPicked() {
        return wasPicked;
    }

    private @Nullable SubchannelReplica firstFree(List<SubchannelReplica> ready, int firstIndex) {
        for (int step = 0; step < ready.size(); step++) {
            SubchannelReplica replica = ready.get((firstIndex + step) % ready.size());
            if (isFree(replica)) {
                return replica;
            }
        }
        return null;
    }

    /** Two copies share a replica only if the hedger sent both there, which it does when one stands for many servers. */
    private boolean isFree(SubchannelReplica replica) {
        for (CopyPlacement other : placed) {
            if (replica.equals(other.chosen) && !(replica.equals(wanted) && replica.equals(other.wanted))) {
                return false;
            }
        }
        return true;
    }
}
