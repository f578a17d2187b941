package dev.hedgerow.dispatcher.warmup;

import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.config.HttpRoute;
import dev.hedgerow.config.PoolSpec;
import dev.hedgerow.config.SampleLoader;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Url;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Says what a warm-up rehearses, which is what the real dispatcher will use. No address, path of a file, secret or plugin
 * of the real one gets into a {@link Variant}.
 *
 * @param scenario the real dispatcher's scenario
 * @param access the real dispatcher's access, which tells only where there is TLS
 */
public record WarmUpPlan(
        Scenario scenario,
        Access access,
        boolean hasTcpPort,
        boolean hasHttpPort,
        boolean hasAdminPort,
        boolean hasSeveralLoops) {
    private static final int MAX_ROUTES = 16;
    /** Stands for Hedgerow's own protocol among the schemes of URLs. */
    private static final String WORKER_SCHEME = "tcp";

    /** A scenario with one pool of stubs, and the routes to it. */
    record Variant(Scenario scenario, List<HttpRoute> routes) {}

    boolean usesTls() {
        return access.identity() != null
                || access.trust() != null
                || poolsByScheme().keySet().stream().anyMatch(List.of("https", "h2")::contains);
    }

    boolean hasAccessLog() {
        return scenario.http().accessLog() != null;
    }

    /**
     * Returns a variant for each protocol that is spoken to workers, under the policy of a pool that speaks it. If that may
     * launch extra copies, another variant forks every job, since the stubs may give the policy itself no cause to.
     */
    List<Variant> variants(StubServers stubs) {
        List<Variant> variants = new ArrayList<>();
        poolsByScheme().forEach((scheme, pool) -> {
            Policy policy = pool.scheduler().policy();
            Scenario usual = stubScenario(scheme, pool, stubs, "{type: auto}");
            if (suitsStubs(policy)) {
                SchedulerSettings settings = usual.scheduler();
                usual = usual.withScheduler(new SchedulerSettings(
                        policy,
                        settings.cancellation(),
                        settings.cohorts(),
                        pool.scheduler().budget(),
                        settings.retryBudget(),
                        settings.queueLimit()));
            }
            variants.add(new Variant(usual, routesTo(pool)));
            if (policy.launchesExtraCopies()) {
                variants.add(new Variant(stubScenario(scheme, pool, stubs, "{type: fork, copies: 2}"), List.of()));
            }
        });
        return variants;
    }

    private Map<String, PoolSpec> poolsByScheme() {
        Map<String, PoolSpec> pools = new LinkedHashMap<>();
        for (PoolSpec pool : scenario.pools()) {
            for (Scenario.WorkerSpec worker : pool.workers()) {
                Url url = worker.url();
                pools.putIfAbsent(url == null ? WORKER_SCHEME : url.scheme(), pool);
            }
        }
        return pools;
    }

    private static boolean suitsStubs(Policy policy) {
        return !policy.runsUsersCode()
                && !policy.needsFixedWorkers()
                && Math.max(policy.need(), policy.queuedCopies()) <= StubServers.COUNT;
    }

    /** Returns the first routes to the pool, without their pool's name and their timeouts. */
    private List<HttpRoute> routesTo(PoolSpec pool) {
        return scenario.http().routes().stream()
                .filter(route -> route.pool() == null || route.pool().equals(pool.name()))
                .limit(MAX_ROUTES)
                .map(route -> new HttpRoute(
                        route.name(),
                        route.matcher(),
                        null,
                        route.replicate(),
                        HttpRoute.NONE.timeoutNanos(),
                        route.key(),
                        route.winRules()))
                .toList();
    }

    private Scenario stubScenario(String scheme, PoolSpec pool, StubServers stubs, String policy) {
        List<String> settings = new ArrayList<>(List.of("policy=" + policy));
        DispatcherFlags flags;
        if (scheme.equals(WORKER_SCHEME)) {
            flags = new DispatcherFlags(stubs.workers(access.trust() != null), List.of(), null, true, false);
        } else {
            flags = new DispatcherFlags(List.of(), stubs.backendUrls(scheme), null, true, false);
            if (pool.http().health() != null) {
                settings.add("http.health=/health");
            }
        }
        return flags.scenario(ScenarioSource.flagsOnly(settings), SampleLoader.NONE);
    }
}
