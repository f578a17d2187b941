package dev.hedgerow.grpc;

import io.grpc.LoadBalancer.Subchannel;
import org.jspecify.annotations.Nullable;

/**
 * A replica as the hedger knows it.
 *
 * @param name labels the replica in meters, and places it for calls that have a key
 * @param subchannel is null only in {@link #ANY}
 */
record SubchannelReplica(String name, @Nullable Subchannel subchannel) {
    /**
     * The hedger's only replica while no subchannel is ready. A copy for it goes to the channel like any call, so the channel
     * leaves its idle mode, and makes the copy wait or fail by grpc-java's own rules.
     */
    static final SubchannelReplica ANY = new SubchannelReplica("any", null);

    @Override
    public String toString() {
        return name;
    }
}
