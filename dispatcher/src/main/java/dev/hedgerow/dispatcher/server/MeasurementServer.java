package dev.hedgerow.dispatcher.server;

import dev.hedgerow.common.file.AsyncFileWriter;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.core.result.CopyRecord;
import dev.hedgerow.dispatcher.admin.AdminServer;
import dev.hedgerow.dispatcher.admin.LiveFeed;
import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The whole server behind {@code hedgerow run}: one live page, and one {@link Measurement} after another. Each
 * gets new dispatchers, so that no policy remembers the last one, while the JVM around them stays warm.
 */
public final class MeasurementServer {
    private final Access access;
    private final LiveFeed feed = new LiveFeed();
    private final AdminServer admin;

    /**
     * Starts to serve the live page.
     *
     * @param access the TLS settings and token for workers that were running already
     */
    public MeasurementServer(Address livePage, Access access) throws IOException {
        this.access = access;
        admin = new AdminServer(livePage).withLivePage(feed);
        admin.start();
    }

    public Address livePageAddress() {
        return admin.address();
    }

    /**
     * Starts the scenario's dispatchers on free ports of loopback. Stop them before starting the next measurement.
     *
     * @param localWorkers the addresses for the scenario's workers that have none. These get no TLS or token
     * @param name what the live page calls the scenario
     * @param point what the live page calls this measurement, or null to keep it off the page
     * @param copies gets a record of each released copy, if it is given
     */
    public Measurement start(
            Scenario scenario,
            List<Address> localWorkers,
            String name,
            @Nullable String point,
            @Nullable AsyncFileWriter<CopyRecord> copies)
            throws IOException {
        List<WorkerEndpoint> workers = ScenarioEndpoints.of(scenario, localWorkers).stream()
                .map(worker -> localWorkers.contains(worker.address()) ? worker : worker.withAccess(() -> access))
                .toList();
        Measurement measurement = new Measurement(scenario, workers, copies);
        if (point != null) {
            String label = scenario.dispatchers() == 1 ? point : point + ", dispatcher 1 of " + scenario.dispatchers();
            measurement.showOn(feed, new LiveFeed.Labels(name, label));
        }
        return measurement;
    }
}
