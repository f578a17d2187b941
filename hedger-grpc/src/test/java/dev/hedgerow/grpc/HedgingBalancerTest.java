package dev.hedgerow.grpc;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.grpc.ManualGrpcServers.Received;
import io.grpc.CallOptions;
import io.grpc.ConnectivityState;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.logging.Logger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Tests how a hedged channel follows its resolver, its connections and its own states. */
class HedgingBalancerTest extends HedgedChannelFixture {
    private final Logger log = Logger.getLogger("dev.hedgerow.grpc");
    private final List<String> warnings = new CopyOnWriteArrayList<>();

    @BeforeEach
    void captureWarnings() {
        log.setFilter(record -> !warnings.add(record.getMessage()));
    }

    @AfterEach
    void releaseWarnings() {
        log.setFilter(null);
    }

    @Test
    void callsThatAreNotReplicatedGoRoundRobin() throws Exception {
        start(3);
        List<Integer> used = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            call(ManualGrpcServers.method("shop.Chat/Talk", MethodType.BIDI_STREAMING, false));
            used.add(servers.next().port());
        }

        assertThat(used).containsExactlyInAnyOrderElementsOf(ports);
        assertThat(warnings).isEmpty();
    }

    @Test
    void aServerThatIsNoLongerListedFinishesItsCopyAndHedgesGoToANewOne() throws Exception {
        start(1);
        RecordedCall call = call(GET);
        Received first = servers.next();
        List<Integer> added = servers.start(1);
        resolver.list(added);
        untilReplicasAre(added);

        assertThat(hedge().port()).isEqualTo(added.get(0));
        first.answer("first");
        assertThat(call.allEvents()).containsExactly("headers", "first", "OK");
    }

    @Test
    void aCopyWhoseServerDiesIsRetriedAndThatServerIsDropped() throws Exception {
        start(2);
        RecordedCall call = call(GET);
        Received first = servers.next();
        servers.kill(first.port());
        Received second = servers.next();
        second.answer("second");

        assertThat(call.allEvents()).containsExactly("headers", "second", "OK");
        untilReplicasAre(List.of(second.port()));
    }

    @Test
    void whileAllServersAreDownACallFailsFastOrWaitsForReady() throws Exception {
        start(1);
        servers.kill(ports.get(0));
        until(() -> channel.getState(false) == ConnectivityState.TRANSIENT_FAILURE);
        RecordedCall waiting = call(GET, CallOptions.DEFAULT.withWaitForReady());
        for (int i = 0; i < 50; i++) {
            assertThat(call(GET).closed.get().getCause()).hasMessageContaining("refused");
        }

        assertThat(waiting.closed).isNotDone();
        resolver.list(servers.start(1));
        servers.next().answer("back");
        assertThat(waiting.allEvents()).containsExactly("headers", "back", "OK");
    }

    @Test
    void aResolversErrorFailsCallsOnlyIfNoServerIsReady() throws Exception {
        startCold(1);
        servers.answerWith(copy -> copy.answer("answer"));
        resolver.fail(Status.UNAVAILABLE.withDescription("no such name"));
        assertThat(call(GET).closed.get().getDescription()).isEqualTo("no such name");

        resolver.list(ports);
        assertThat(call(GET).code()).isEqualTo(Status.Code.OK);
        resolver.fail(Status.UNAVAILABLE);
        assertThat(call(GET).code()).isEqualTo(Status.Code.OK);
        resolver.list(List.of());
        assertThat(call(GET).code()).isEqualTo(Status.Code.OK);
    }

    @Test
    void aChannelHedgesAgainAfterItHasBeenIdle() throws Exception {
        start(2);
        channel.enterIdle();
        until(() -> replicaNames().equals(List.of("any")));
        RecordedCall call = call(GET);
        Received first = servers.next();
        untilReplicasAre(ports);
        Received second = hedge();
        second.answer("second");

        assertThat(second.port()).isNotEqualTo(first.port());
        assertThat(call.allEvents()).containsExactly("headers", "second", "OK");
        assertThat(warnings).isEmpty();
    }

    @Test
    void aShutdownLetsACallInProgressFinish() throws Exception {
        start(2);
        RecordedCall call = call(GET);
        Received first = servers.next();
        channel.shutdown();
        clock.advance(DELAY);
        until(() -> stats().attemptsFailed() > 0);
        first.answer("first");

        assertThat(call.allEvents()).containsExactly("headers", "first", "OK");
        assertThat(call(GET).code()).isEqualTo(Status.Code.UNAVAILABLE);
        assertThat(channel.awaitTermination(60, TimeUnit.SECONDS)).isTrue();
    }

    @Test
    void oneAddressForManyServersGetsBothCopies() throws Exception {
        settings.hedger(hedger -> hedger.manyServers());
        start(1);
        RecordedCall call = call(GET);
        servers.next();
        hedge().answer("second");

        assertThat(call.allEvents()).containsExactly("headers", "second", "OK");
    }

    @Test
    void underAnotherPolicyCallsWorkAndOneWarningSaysWhyNoneIsHedged() throws Exception {
        channelSettings.defaultLoadBalancingPolicy("round_robin");
        startCold(2);
        servers.answerWith(copy -> copy.answer("answer"));

        assertThat(List.of(call(GET).code(), call(GET).code())).containsOnly(Status.Code.OK);
        assertThat(warnings).singleElement().asString().contains("does not use the load balancing policy");
    }

    @Test
    void aSecondChannelWithTheSameInterceptorWorksAndIsWarnedOf() throws Exception {
        start(2);
        servers.answerWith(copy -> copy.answer("answer"));
        ManagedChannel second = channelSettings.build();
        try {
            assertThat(new RecordedCall(second.newCall(GET, CallOptions.DEFAULT), 1).code())
                    .isEqualTo(Status.Code.OK);
            until(() -> !warnings.isEmpty());
            assertThat(warnings).singleElement().asString().contains("Two channels");
        } finally {
            second.shutdownNow();
        }
    }
}
