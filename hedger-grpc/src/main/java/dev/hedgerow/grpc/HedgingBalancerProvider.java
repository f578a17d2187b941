package dev.hedgerow.grpc;

import dev.hedgerow.core.annotation.Internal;
import io.grpc.LoadBalancer;
import io.grpc.LoadBalancerProvider;

/** Lets grpc-java find the load balancer by its name. It is public only for {@link java.util.ServiceLoader}. */
@Internal
public final class HedgingBalancerProvider extends LoadBalancerProvider {
    /** The priority that grpc-java advises. It matters only between providers of one name. */
    private static final int DEFAULT_PRIORITY = 5;

    /** Makes the provider, which has no state. */
    public HedgingBalancerProvider() {}

    @Override
    public boolean isAvailable() {
        return true;
    }

    @Override
    public int getPriority() {
        return DEFAULT_PRIORITY;
    }

    @Override
    public String getPolicyName() {
        return HedgingInterceptor.LOAD_BALANCING_POLICY;
    }

    @Override
    public LoadBalancer newLoadBalancer(LoadBalancer.Helper helper) {
        return new HedgingBalancer(helper);
    }
}
