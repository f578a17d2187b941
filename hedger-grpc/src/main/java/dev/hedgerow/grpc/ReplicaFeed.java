package dev.hedgerow.grpc;

import io.grpc.LoadBalancer;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Passes a balancer's ready subchannels to an interceptor's hedger. One balancer feeds it at a time. A channel makes a new
 * balancer whenever it leaves its idle mode, and the hedger outlives them all.
 */
final class ReplicaFeed {
    private static final System.Logger LOG = System.getLogger(ReplicaFeed.class.getPackageName());

    private final Consumer<List<SubchannelReplica>> hedger;
    private final AtomicReference<@Nullable LoadBalancer> source = new AtomicReference<>();
    private final AtomicBoolean hasWarned = new AtomicBoolean();

    ReplicaFeed(Consumer<List<SubchannelReplica>> hedger) {
        this.hedger = hedger;
    }

    boolean isFedBy(LoadBalancer balancer) {
        return balancer.equals(source.get());
    }

    /** Makes the balancer the source unless another is, and returns whether it is the source. */
    boolean claim(LoadBalancer balancer) {
        if (source.compareAndSet(null, balancer) || isFedBy(balancer)) {
            return true;
        }
        warnOnce(
                "Two channels share a HedgingInterceptor, which can learn the servers of only one. Give each its own.");
        return false;
    }

    void update(List<SubchannelReplica> ready) {
        hedger.accept(ready.isEmpty() ? List.of(SubchannelReplica.ANY) : ready);
    }

    /** Forgets the source, which is shutting down, and its subchannels. */
    void release(LoadBalancer balancer) {
        if (isFedBy(balancer)) {
            update(List.of());
            source.set(null);
        }
    }

    /** Reports that a copy reached a server through some other load balancer. */
    void warnOfOtherBalancer() {
        warnOnce("No call is hedged, because the channel does not use the load balancing policy \"hedgerow\"."
                + " Set it as the default policy, and see that no service config names another.");
    }

    private void warnOnce(String message) {
        if (!hasWarned.getAndSet(true)) {
            LOG.log(Level.WARNING, message);
        }
    }
}
