package dev.hedgerow.dispatcher.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.HttpSettings;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.dispatcher.backend.BackendEndpoint;
import dev.hedgerow.dispatcher.transport.ProcessEndpoint;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.ConnectionLimit;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Url;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OpenFileBudgetTest {
    private static final ConnectionLimit USUAL = new ConnectionLimit(20_000);

    @ParameterizedTest
    @CsvSource({"256, 1, http, 80", "256, 1, h2c, 140", "256, 1, process, 200", "256, 2, process, 100", "40, 1, http, 1"
    })
    void aLowLimitIsDividedAndNamed(long maxFiles, int ports, String kind, int connections) {
        ConnectionLimit limit = new OpenFileBudget(maxFiles, 20).fit(USUAL, ports, workers(4, kind));

        assertThat(limit.connections()).isEqualTo(connections);
        assertThat(limit.describeReached()).contains(maxFiles + " open files (ulimit -n)");
    }

    @Test
    void manyHttp2BackendsLeaveHalfOfTheSpareFilesToClients() {
        assertThat(new OpenFileBudget(1024, 20)
                        .fit(USUAL, 1, workers(100, "h2c"))
                        .connections())
                .isEqualTo(436);
    }

    @Test
    void aHighLimitChangesNothing() {
        assertThat(new OpenFileBudget(65_536, 20).fit(USUAL, 1, workers(100, "http")))
                .isEqualTo(USUAL);
    }

    private static List<WorkerEndpoint> workers(int count, String kind) {
        return Collections.nCopies(
                count,
                kind.equals("process")
                        ? new ProcessEndpoint(Address.parse("1"), new Frame.Setup(null, null))
                        : new BackendEndpoint(Url.parse(kind + "://a"), 1, CancelReach.QUEUED, HttpSettings.DEFAULT));
    }
}
