package dev.hedgerow.grpc;

import static io.grpc.ConnectivityState.CONNECTING;
import static io.grpc.ConnectivityState.IDLE;
import static io.grpc.ConnectivityState.READY;
import static io.grpc.ConnectivityState.SHUTDOWN;
import static io.grpc.ConnectivityState.TRANSIENT_FAILURE;
import static java.util.stream.Collectors.joining;

import io.grpc.ConnectivityState;
import io.grpc.ConnectivityStateInfo;
import io.grpc.EquivalentAddressGroup;
import io.grpc.LoadBalancer;
import io.grpc.Status;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a connected subchannel for each server that the resolver lists, and tells the hedger which are ready. A copy goes
 * where its {@link CopyPlacement} says, and every other call goes round robin.
 *
 * <p>grpc-java makes a balancer by name, and so cannot hand it the interceptor's hedger. The first copy that is picked brings
 * it along. All but the picker runs in the channel's synchronization context.
 */
final class HedgingBalancer extends LoadBalancer {
    private final Helper helper;
    private final Map<Set<SocketAddress>, Server> servers = new LinkedHashMap<>();
    /** It starts at random, so that clients that start together do not all begin with one server. */
    private final AtomicInteger turn =
            new AtomicInteger(ThreadLocalRandom.current().nextInt());

    private final Set<ReplicaFeed> feeds = new HashSet<>();
    private List<SubchannelReplica> ready = List.of();
    private boolean isShutDown;

    HedgingBalancer(Helper helper) {
        this.helper = helper;
    }

    @Override
    public Status acceptResolvedAddresses(ResolvedAddresses resolved) {
        if (resolved.getAddresses().isEmpty()) {
            Status error = Status.UNAVAILABLE.withDescription("hedgerow: the name resolver listed no address");
            handleNameResolutionError(error);
            return error;
        }
        Map<Set<SocketAddress>, Server> unlisted = new LinkedHashMap<>(servers);
        for (EquivalentAddressGroup group : resolved.getAddresses()) {
            Set<SocketAddress> addresses = Set.copyOf(group.getAddresses());
            unlisted.remove(addresses);
            Server known = servers.get(addresses);
            if (known == null) {
                servers.put(addresses, connect(group));
            } else {
                known.subchannel.updateAddresses(List.of(group));
            }
        }
        servers.keySet().removeAll(unlisted.keySet());
        publish();
        // Calls in progress on a subchannel that is shut down run to their end.
        unlisted.values().forEach(Server::shutdown);
        return Status.OK;
    }

    /** Keeps using the servers that are ready, since an outage of the resolver says nothing about them. */
    @Override
    public void handleNameResolutionError(Status error) {
        if (ready.isEmpty()) {
            helper.updateBalancingState(TRANSIENT_FAILURE, new FixedResultPicker(PickResult.withError(error)));
        }
    }

    @Override
    public void shutdown() {
        isShutDown = true;
        feeds.forEach(feed -> feed.release(this));
        servers.values().forEach(Server::shutdown);
        servers.clear();
    }

    private Server connect(EquivalentAddressGroup group) {
        Subchannel subchannel = helper.createSubchannel(
                CreateSubchannelArgs.newBuilder().setAddresses(group).build());
        Server server = new Server(subchannel, nameOf(group));
        subchannel.start(state -> stateChanged(server, state));
        subchannel.requestConnection();
        return server;
    }

    private void stateChanged(Server server, ConnectivityStateInfo info) {
        if (server.state == SHUTDOWN) {
            return;
        }
        ConnectivityState state = info.getState();
        if (state == IDLE || state == TRANSIENT_FAILURE) {
            helper.refreshNameResolution();
        }
        if (state == IDLE) {
            server.subchannel.requestConnection();
        }
        // A server stays failed while it reconnects, so that calls keep failing fast during an outage.
        if (server.state != TRANSIENT_FAILURE || state == READY || state == TRANSIENT_FAILURE) {
            server.state = state;
            server.error = info.getStatus();
            publish();
        }
    }

    /** Gives the channel a picker for the servers as they now are, and the hedger those that are ready. */
    private void publish() {
        ready = servers.values().stream()
                .filter(server -> server.state == READY)
                .map(server -> server.replica)
                .toList();
        if (!ready.isEmpty()) {
            helper.updateBalancingState(READY, new ReadyPicker(ready));
        } else if (servers.values().stream().allMatch(server -> server.state == TRANSIENT_FAILURE)) {
            Status error = servers.values().iterator().next().error;
            helper.updateBalancingState(TRANSIENT_FAILURE, new FixedResultPicker(PickResult.withError(error)));
        } else {
            helper.updateBalancingState(CONNECTING, new FixedResultPicker(PickResult.withNoResult()));
        }
        feeds.forEach(feed -> feed.update(ready));
    }

    private void adopt(ReplicaFeed feed) {
        if (!isShutDown && feed.claim(this) && feeds.add(feed)) {
            feed.update(ready);
        }
    }

    private static String nameOf(EquivalentAddressGroup group) {
        return group.getAddresses().stream()
                .map(HedgingBalancer::nameOf)
                .sorted()
                .collect(joining(","));
    }

    /** Prefers the IP address to the host's name, which all the servers behind one name share. */
    private static String nameOf(SocketAddress address) {
        if (address instanceof InetSocketAddress inet && !inet.isUnresolved()) {
            String host = inet.getAddress().getHostAddress();
            return (host.contains(":") ? "[" + host + "]" : host) + ":" + inet.getPort();
        }
        return address.toString();
    }

    /** One group of addresses that the resolver lists, and the state of its connection. */
    private static final class Server {
        final Subchannel subchannel;
        final SubchannelReplica replica;
        ConnectivityState state = CONNECTING;
        Status error = Status.OK;

        Server(Subchannel subchannel, String name) {
            this.subchannel = subchannel;
            replica = new SubchannelReplica(name, subchannel);
        }

        void shutdown() {
            state = SHUTDOWN;
            subchannel.shutdown();
        }
    }

    /** Picks among the subchannels that were ready when it was made. Any thread may call it. */
    private final class ReadyPicker extends SubchannelPicker {
        private final List<SubchannelReplica> replicas;

        ReadyPicker(List<SubchannelReplica> replicas) {
            this.replicas = replicas;
        }

        @Override
        public PickResult pickSubchannel(PickSubchannelArgs args) {
            CopyPlacement placement = args.getCallOptions().getOption(CopyPlacement.KEY);
            if (placement == null) {
                return resultOf(replicas.get(nextTurn()));
            }
            ReplicaFeed feed = placement.feed();
            if (!feed.isFedBy(HedgingBalancer.this)) {
                helper.getSynchronizationContext().execute(() -> adopt(feed));
            }
            return resultOf(placement.choose(replicas, this::nextTurn));
        }

        private int nextTurn() {
            return Math.floorMod(turn.getAndIncrement(), replicas.size());
        }

        private PickResult resultOf(@Nullable SubchannelReplica replica) {
            return replica == null
                    ? PickResult.withDrop(Status.UNAVAILABLE.withDescription(
                            "hedgerow: every server that is ready already has a copy of this call"))
                    : PickResult.withSubchannel(replica.subchannel());
        }
    }
}
