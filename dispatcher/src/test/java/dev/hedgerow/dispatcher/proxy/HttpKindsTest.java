package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.config.PoolSpec;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.dispatcher.metrics.DispatcherMeters;
import dev.hedgerow.testing.RawHttpConnection;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;

/** The way from a request's path to its job's kind, and from there to the metrics. */
class HttpKindsTest extends ProxyFixture {
    private static final String ROUTES = "http: {routes: [{path: /reports}]}\n";

    private record Placed(int route, int kind) {}

    private final BlockingQueue<Placed> settled = new LinkedBlockingQueue<>();

    @Test
    void busyShapesGetKindsThatOutlastAChangeOfWorkersAndStayOutOfLabels() throws Exception {
        SimpleMeterRegistry registry = new SimpleMeterRegistry();
        DispatcherMeters meters = new DispatcherMeters(registry);
        listener = meters.poolAdded(PoolSpec.DEFAULT_NAME).andThen(new SchedulerListener() {
            @Override
            public void jobSettled(Job job) {
                settled.add(new Placed(job.route(), job.kind()));
            }
        });
        a.answering(200, "a");
        b.answering(200, "b");
        sampleBuffers();
        start(ROUTES);
        RawHttpConnection client = client();
        Placed user = send(client, "/users/1");
        Placed report = send(client, "/reports/1");
        for (int id = 0; id < 60; id++) {
            assertThat(send(client, "/users/" + id + "?full=" + id)).isEqualTo(user);
            send(client, "/users/" + id + "/export");
        }
        Placed export = send(client, "/users/1/export");

        assertThat(List.of(user.kind(), report.kind(), export.kind(), Job.COMMON_KIND))
                .doesNotHaveDuplicates();
        assertThat(List.of(user.route(), report.route(), export.route())).containsExactly(0, 1, 0);
        assertThat(send(client, "/rare")).isEqualTo(new Placed(0, Job.COMMON_KIND));

        DispatcherFlags onlyB = new DispatcherFlags(List.of(), List.of(b.url()), null, true, false);
        dispatcher.setWorkers(ScenarioEndpoints.of(read(ROUTES, onlyB), List.of()));
        assertThat(send(client, "/users/2/export")).isEqualTo(export);

        meters.watch(dispatcher).run();
        assertThat(registry.get("hedgerow.auto.kinds").gauge().value()).isEqualTo(3);
        assertThat(registry.get("hedgerow.auto.freshness").gauges())
                .extracting((Gauge gauge) -> gauge.getId().getTags().toString())
                .containsExactlyInAnyOrder("[tag(route=0)]", "[tag(route=1)]");
    }

    private Placed send(RawHttpConnection client, String target) throws IOException {
        assertThat(client.request("GET " + target).read().status()).isEqualTo(200);
        eventually().until(() -> !settled.isEmpty());
        return settled.remove();
    }
}
