package dev.hedgerow.bench.calls;

import com.twitter.finagle.Address;
import com.twitter.finagle.Addresses;
import com.twitter.finagle.ClientConnection;
import com.twitter.finagle.FactoryToService;
import com.twitter.finagle.NoBrokersAvailableException;
import com.twitter.finagle.Service;
import com.twitter.finagle.ServiceFactory;
import com.twitter.finagle.Stack;
import com.twitter.finagle.Status;
import com.twitter.finagle.client.BackupRequestFilter;
import com.twitter.finagle.loadbalancer.Balancers;
import com.twitter.finagle.loadbalancer.EndpointFactory;
import com.twitter.finagle.param.Stats;
import com.twitter.finagle.service.ResponseClassifier;
import com.twitter.finagle.service.RetryBudgets;
import com.twitter.finagle.stats.NullStatsReceiver;
import com.twitter.finagle.util.DefaultTimer;
import com.twitter.util.Activity;
import com.twitter.util.Duration;
import com.twitter.util.Future;
import com.twitter.util.Time;
import com.twitter.util.tunable.Tunable;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import scala.jdk.javaapi.CollectionConverters;
import scala.runtime.BoxedUnit;

/**
 * Finagle's default balancer and its backup filter at 10%, without the rest of its client and without statistics. A request is the
 * future that its endpoint will return.
 */
final class FinagleBackups {
    private static final double EXTRA_LOAD = 0.1;

    private final BackupRequestFilter<Future<String>, String> filter = new BackupRequestFilter<>(
            new Tunable.Const<Object>("extra-load", EXTRA_LOAD),
            /* sendInterrupts= */ true,
            /* minSendBackupAfterMs= */ 1,
            ResponseClassifier.Default(),
            RetryBudgets.newRetryBudget(),
            NullStatsReceiver.get(),
            DefaultTimer.getInstance(),
            "bench");
    private final Service<Future<String>, String> service;

    FinagleBackups(int replicas) {
        List<EndpointFactory<Future<String>, String>> endpoints = new ArrayList<>();
        for (int number = 1; number <= replicas; number++) {
            endpoints.add(new InstantEndpoint(number));
        }
        Stats noStats = new Stats(NullStatsReceiver.get());
        ServiceFactory<Future<String>, String> balancer = Balancers.p2c(Balancers.p2c$default$1())
                .newBalancer(
                        Activity.value(CollectionConverters.asScala(endpoints).toIndexedSeq()),
                        new NoBrokersAvailableException("bench"),
                        Stack.Params$.MODULE$
                                .empty()
                                .$plus(noStats, noStats.mk()._2()));
        service = filter.andThen(new FactoryToService<>(balancer));
    }

    Future<String> call(Future<String> attempt) {
        return service.apply(attempt);
    }

    /** Stops the filter's timer. Until the filter has learned a delay it does none of its work, so that would be no measurement. */
    void close() {
        Duration delay = filter.sendBackupAfterDuration();
        System.err.println("backups after " + delay);
        filter.close();
        if (delay.isZero()) {
            throw new IllegalStateException("Finagle has learned no delay yet");
        }
    }

    /** An endpoint that is always connected. Its address only tells it from the others, and is never used. */
    private static final class InstantEndpoint extends ServiceFactory<Future<String>, String>
            implements EndpointFactory<Future<String>, String> {
        private final Address address;
        private final Future<Service<Future<String>, String>> connection = Future.value(new Service<>() {
            @Override
            public Future<String> apply(Future<String> attempt) {
                return attempt;
            }
        });

        InstantEndpoint(int number) {
            address = Addresses.newInetAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), number));
        }

        @Override
        public Future<Service<Future<String>, String>> apply(ClientConnection client) {
            return connection;
        }

        @Override
        public Future<BoxedUnit> close(Time deadline) {
            return Future.Done();
        }

        @Override
        public Status status() {
            return Status.Open$.MODULE$;
        }

        @Override
        public Address address() {
            return address;
        }

        @Override
        public void remake() {}
    }
}
