package dev.hedgerow.grpc;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.hedger.CallOptions;
import dev.hedgerow.hedger.CancelEffect;
import dev.hedgerow.hedger.Hedger;
import dev.hedgerow.hedger.HedgerBuilder;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * Hedges the calls of one channel, together with the load balancing policy {@value #LOAD_BALANCING_POLICY}.
 *
 * <pre>{@code
 * ManagedChannel channel = Grpc.newChannelBuilder("dns:///stock.example.com:50051", credentials)
 *         .defaultLoadBalancingPolicy(HedgingInterceptor.LOAD_BALANCING_POLICY)
 *         .intercept(HedgingInterceptor.builder().replicate("shop.Stock/Get").build())
 *         .build();
 * }</pre>
 *
 * <p>A call is replicated if its method takes one request message, and is either marked as idempotent or {@linkplain
 * Builder#replicate named}. Its copies go to different subchannels. Every other call passes unchanged, and is balanced
 * round robin.
 *
 * <p>A unary copy wins with its message, and a streaming one with its headers. So does one that closes with a status that is
 * not a {@linkplain Builder#failOn failure}. The caller gets the winner's headers, messages and trailers, and the other
 * copies are cancelled. If all fail, the caller gets the last one's status and trailers. The call's deadline, context and
 * cancel reach every copy.
 *
 * <p>It is thread-safe. It learns the servers of one channel, so give each channel its own.
 */
public final class HedgingInterceptor implements ClientInterceptor {
    /** The name of the load balancing policy that the channel must use. Without it no call is hedged, and a warning is logged. */
    public static final String LOAD_BALANCING_POLICY = "hedgerow";

    private final Set<String> replicated;
    private final Hedger<SubchannelReplica> hedger;
    private final ReplicaFeed feed;
    private final CallOptions<CallCopy<?>> hedging;

    private HedgingInterceptor(Builder builder) {
        replicated = Set.copyOf(builder.replicated);
        hedger = builder.hedger.build(List.of(SubchannelReplica.ANY));
        feed = new ReplicaFeed(hedger::setReplicas);
        Set<Status.Code> failures = EnumSet.copyOf(builder.failures);
        hedging = CallOptions.<CallCopy<?>>defaults()
                .withFailureIf(copy -> copy.closedEarlyWith(failures))
                .withPushback(CallCopy::pushback)
                .withDiscard(copy -> copy.cancel(CallCopy.LOST));
    }

    /** Returns an interceptor that replicates the methods that are marked as idempotent, and learns when to hedge them. */
    public static HedgingInterceptor create() {
        return builder().build();
    }

    /** Returns a builder that has the settings of {@link #create}. */
    public static Builder builder() {
        return new Builder();
    }

    /**
     * Returns the hedger, for its counts, its decision and its meters. Its replicas are the subchannels that are ready, or one
     * that is called {@code any} while none is. It need not be closed, and closing it fails the replicated calls.
     */
    public Hedger<?> hedger() {
        return hedger;
    }

    @Override
    public <ReqT, RespT> ClientCall<ReqT, RespT> interceptCall(
            MethodDescriptor<ReqT, RespT> method, io.grpc.CallOptions options, Channel next) {
        if (!isReplicated(method)) {
            return next.newCall(method, options);
        }
        return new HedgedClientCall<>(
                hedger, hedging.withKind(method.getFullMethodName()), feed, next, method, options);
    }

    private boolean isReplicated(MethodDescriptor<?, ?> method) {
        String service = method.getServiceName();
        return method.getType().clientSendsOneMessage()
                && (method.isIdempotent()
                        || method.isSafe()
                        || replicated.contains(method.getFullMethodName())
                        || (service != null && replicated.contains(service)));
    }

    /** Builds a {@link HedgingInterceptor}. Every setting is optional. A builder is not thread-safe, and may build any number. */
    public static final class Builder {
        private static final Pattern SERVICE_OR_METHOD = Pattern.compile("/?[^/\\s*]+(/[^/\\s*]+)?");

        private final Set<String> replicated = new HashSet<>();
        /** A copy that the caller cancels is not judged, so {@code CANCELLED} is a server's reset, as when it is stopped. */
        private final Set<Status.Code> failures =
                EnumSet.of(Status.Code.UNAVAILABLE, Status.Code.RESOURCE_EXHAUSTED, Status.Code.CANCELLED);

        private final HedgerBuilder<Object> hedger = Hedger.builder().cancelEffect(CancelEffect.STOPS_WORK);

        private Builder() {}

        /**
         * Lets more methods run twice than those that are marked as idempotent.
         *
         * @param names each is {@code package.Service/Method}, or {@code package.Service} for all its methods. A leading slash is
         *     ignored
         * @throws IllegalArgumentException if a name has another form
         */
        public Builder replicate(String... names) {
            for (String name : names) {
                if (!SERVICE_OR_METHOD.matcher(name).matches()) {
                    throw new IllegalArgumentException(
                            "'" + name + "' is neither package.Service/Method nor package.Service");
                }
                replicated.add(name.startsWith("/") ? name.substring(1) : name);
            }
            return this;
        }

        /**
         * Makes these statuses failures, besides {@code UNAVAILABLE}, {@code RESOURCE_EXHAUSTED} and a server's {@code
         * CANCELLED}. A copy that fails counts against its server and is retried, while any other status is the call's answer.
         *
         * @throws IllegalArgumentException if one is {@code OK}
         */
        public Builder failOn(Status.Code... codes) {
            if (List.of(codes).contains(Status.Code.OK)) {
                throw new IllegalArgumentException("OK cannot be a failure");
            }
            failures.addAll(List.of(codes));
            return this;
        }

        /**
         * Changes the hedger's settings, as in {@code hedger(settings -> settings.budget(0.05))}. They start as those of {@link
         * Hedger#over}, except that a cancel is taken to {@linkplain CancelEffect#STOPS_WORK stop a server's work}.
         */
        public Builder hedger(Consumer<? super HedgerBuilder<Object>> settings) {
            requireNonNull(settings, "settings").accept(hedger);
            return this;
        }

        /** Returns a new interceptor, with a hedger of its own. */
        public HedgingInterceptor build() {
            return new HedgingInterceptor(this);
        }
    }
}
