package dev.hedgerow.testing.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.config.ScenarioUse;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.dispatcher.frontend.TcpFrontend;
import dev.hedgerow.dispatcher.pool.RequestCounts;
import dev.hedgerow.dispatcher.pool.RequestError;
import dev.hedgerow.lab.study.Study;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Client;
import dev.hedgerow.wire.ConnectionLimit;
import dev.hedgerow.wire.Token;
import dev.hedgerow.worker.Call;
import dev.hedgerow.worker.WorkerServer;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A TCP connection that the dispatcher turns away counts as one request that got no good answer. */
class TcpRequestErrorsTest {
    private static final Address ANY_PORT = Address.parse("0");
    private static final Access ACCESS = Access.OPEN.withToken(Token.of("a-secret-of-some-length"));

    @ParameterizedTest
    @CsvSource({"1, a-secret-of-some-length, REJECTED", "2, another-secret-as-long, UNAUTHORIZED"})
    void aSecondClientThatIsRefusedCountsOnce(int limit, String token, RequestError expected) throws Exception {
        Scenario scenario = new Study(new ScenarioSource("test", "workers: [{count: 1}]", "", List.of()))
                .scenario(0, ScenarioUse.DISPATCH);
        try (WorkerServer worker = WorkerServer.start(ANY_PORT, 1, Call::bytes);
                Dispatcher dispatcher = new Dispatcher(
                        ScenarioEndpoints.of(scenario, List.of(worker.address())),
                        scenario.scheduler(),
                        SchedulerListener.NONE)) {
            Address address = dispatcher.open(new TcpFrontend(ANY_PORT, () -> ACCESS, new ConnectionLimit(limit)));
            dispatcher.start();
            Client first = Client.connect(address, ACCESS).join();
            try (first) {
                assertThatThrownBy(() -> Client.connect(address, ACCESS.withToken(Token.of(token)))
                                .join())
                        .hasMessageContaining("cannot connect");
            }

            RequestCounts counts = dispatcher.read(pool -> pool.requests().copy());
            assertThat(counts.of(expected)).isOne();
            assertThat(counts.total()).isOne();
        }
    }
}
