package dev.hedgerow.dispatcher.discovery;

import dev.hedgerow.config.PoolSpec;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.dispatcher.backend.BackendEndpoint;
import dev.hedgerow.dispatcher.transport.ProcessEndpoint;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.ThrottledLog;
import dev.hedgerow.wire.Url;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;

/** Turns the workers of a scenario into the endpoints that a pool connects to. */
public final class ScenarioEndpoints {
    private static final ThrottledLog LOG = new ThrottledLog(ScenarioEndpoints.class);

    private ScenarioEndpoints() {}

    /** Returns the endpoints of the scenario's first pool. */
    public static List<WorkerEndpoint> of(Scenario scenario, List<Address> addresses) {
        return of(scenario.pools().get(0), addresses);
    }

    /** Returns an endpoint for each worker. Workers that have no address take those of {@code addresses}, in order. */
    public static List<WorkerEndpoint> of(PoolSpec pool, List<Address> addresses) {
        if (pool.hasBackends()
                && pool.workers().stream().anyMatch(worker -> !worker.spells().isEmpty())) {
            LOG.warning(() -> "spells are for simulate and for synthetic workers; HTTP backends ignore them");
        }
        Iterator<Address> unused = addresses.iterator();
        List<WorkerEndpoint> endpoints = new ArrayList<>();
        for (Scenario.WorkerSpec worker : pool.workers()) {
            Url url = worker.url();
            CancelReach reach = worker.cancelReach();
            endpoints.add(
                    url != null
                            ? new BackendEndpoint(
                                    url,
                                    worker.slotsOrOne().count(),
                                    reach,
                                    worker.traits(),
                                    worker.rewrite(),
                                    pool.http())
                            : new ProcessEndpoint(
                                    Objects.requireNonNullElseGet(worker.address(), unused::next),
                                    new Frame.Setup(
                                            worker.slots(), worker.service(), reach, worker.sharing(), worker.spells()),
                                    worker.traits()));
        }
        return endpoints;
    }
}
