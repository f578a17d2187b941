package dev.hedgerow.config;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.plugin.PluginClass;
import dev.hedgerow.config.plugin.PluginLoader;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.wire.Address;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Reads the settings of one point into a {@link Scenario}, and refuses those that make no sense together. Use one
 * reader for all the points of a sweep, so that they share files of samples and solved policies. It is not thread-safe.
 */
public final class ScenarioReader {
    /** Throws the fault of a setting that has no effect. Only a sweep may have such a setting, at some of its points. */
    static final Consumer<BadInputException> REFUSE_NO_EFFECT = fault -> {
        throw fault;
    };

    private static final int MAX_REPEATS = 1000;
    private static final List<String> KEYS = List.of(
            "name",
            "seed",
            "workers",
            "pools",
            "dispatchers",
            "replicas",
            "job_size",
            "discipline",
            "cancel",
            "network",
            "policy",
            "classes",
            "queue_limit",
            "load",
            "http",
            "let",
            "sweep");

    private final Path folder;
    private final DistributionParser distributions;
    private final PolicyReader policies;

    /** Creates a reader for scenarios whose paths are relative to {@code folder}. */
    public ScenarioReader(Path folder, SampleLoader sampleLoader) {
        this(folder, sampleLoader, List.of());
    }

    /** Creates a reader for the points of this source, and loads its plugins. */
    public ScenarioReader(ScenarioSource source, SampleLoader sampleLoader) {
        this(Path.of(source.folder()), sampleLoader, PluginLoader.load(source.plugins()));
    }

    ScenarioReader(Path folder, SampleLoader sampleLoader, List<PluginClass> plugins) {
        this.folder = folder;
        policies = new PolicyReader(plugins);
        distributions = new DistributionParser(folder, sampleLoader);
    }

    /** Reads a scenario that has no sweep, and refuses a setting that would have no effect. */
    public static Scenario readOnlyPoint(ScenarioSource source, ScenarioUse use, SampleLoader sampleLoader) {
        return new ScenarioReader(source, sampleLoader)
                .read(new ScenarioDocument(source).onlyPoint(), use, REFUSE_NO_EFFECT);
    }

    /**
     * Reads one point.
     *
     * @param noEffect receives a fault for each setting that is valid but changes nothing at this point
     * @throws BadInputException for any other mistake
     */
    public Scenario read(Setting root, ScenarioUse use, Consumer<BadInputException> noEffect) {
        return read(root, use, List.of(), noEffect);
    }

    /** Reads one point, for whose workers without an address the command line gives {@code flagAddresses}. */
    Scenario read(Setting root, ScenarioUse use, List<Address> flagAddresses, Consumer<BadInputException> noEffect) {
        root.allowing(KEYS).get("name").orElse("", Setting::text);
        int dispatchers = DispatchersReader.read(root.get("dispatchers"), use);
        Map<String, Setting> sections = PoolSections.of(root);
        List<String> names = List.copyOf(sections.keySet());
        String loadedName = PoolSections.loadedName(root, names, use);
        List<PoolReader> readers = new ArrayList<>();
        sections.forEach((name, section) -> readers.add(new PoolReader(
                name,
                section,
                use == ScenarioUse.DISPATCH || name.equals(loadedName) ? use : ScenarioUse.UNLOADED,
                dispatchers,
                folder,
                distributions,
                noEffect)));
        List<Scenario.WorkerSpec> workers =
                readers.get(names.indexOf(loadedName)).workers();
        DispatchersReader.requireFewEnough(root.get("dispatchers"), use, workers);
        boolean backends = workers.get(0).url() != null;
        Map<String, Boolean> backendsByPool = new LinkedHashMap<>();
        readers.forEach(reader -> backendsByPool.put(reader.name(), reader.hasBackends()));
        HttpSettings http = HttpSettingsReader.read(root.get("http"), backendsByPool, folder);
        Distribution jobSize = LoadProfileReader.jobSize(root.get("job_size"), distributions);
        List<PoolSpec> pools = readers.stream()
                .map(reader -> reader.read(root.get("http"), http, policies, jobSize, flagAddresses))
                .toList();
        policies.requirePluginUse(List.copyOf(sections.values()), noEffect);
        String defaultPool = PoolSections.defaultName(names, http.routes());
        PoolSections.checkRoutes(root, names, defaultPool, use);

        Setting section = root.get("load")
                .allowing(List.of("rate", "arrivals", "jobs", "duration", "warmup", "timeout", "repeats", "pool"));
        List<String> notes = new ArrayList<>();
        LoadProfile load = LoadProfileReader.read(loadSettings(root, use), jobSize, distributions, notes::add);
        if (load.isSaturated() && use != ScenarioUse.DISPATCH) {
            requireNonNull(sections.get(loadedName))
                    .get("queue_limit")
                    .refuse("a saturated load keeps a backlog, which a limit would only reject; remove one of the two");
            if (workers.stream()
                    .map(Scenario.WorkerSpec::service)
                    .anyMatch(service -> service != null && service.mean() * jobSize.mean() < 1)) {
                throw section.get("rate").fault("jobs that take no time cannot saturate a worker; give a rate");
            }
        }
        long networkDelayNanos =
                root.get("network").allowing(List.of("delay")).get("delay").orElse(0L, Setting::nanos);
        if (networkDelayNanos > 0 && use == ScenarioUse.RUN) {
            notes.add("network.delay is for simulate; this run had the real network's");
        }
        if (use == ScenarioUse.RUN && !backends && root.get("http").isGiven()) {
            notes.add("http is for backends and the dispatcher's --http; this run sent its jobs over TCP");
        }
        if (use == ScenarioUse.RUN
                && backends
                && workers.stream().anyMatch(worker -> !worker.spells().isEmpty())) {
            notes.add("spells are for simulate and for synthetic workers; this run's HTTP backends ignored them");
        }
        int repeats = section.get("repeats").orElse(1, setting -> setting.count(1, MAX_REPEATS));
        if (use == ScenarioUse.DISPATCH) {
            return new Scenario(pools, defaultPool, dispatchers, load, repeats, networkDelayNanos, http, notes);
        }
        if (names.size() > 1 && !section.get("pool").isGiven()) {
            notes.add("the load went to the pool " + loadedName + " alone; load.pool picks another");
        }
        HttpSettings ownRoutes = http.withRoutes(http.routes().stream()
                .filter(route -> loadedName.equals(route.pool() == null ? defaultPool : route.pool()))
                .toList());
        List<PoolSpec> loaded = List.of(pools.get(names.indexOf(loadedName)));
        return new Scenario(loaded, loadedName, dispatchers, load, repeats, networkDelayNanos, ownRoutes, notes);
    }

    /**
     * Gathers the keys of the load. A dispatcher serves whatever load comes, so it needs no rate, but the other keys
     * are still checked: a mistake in a file is a mistake for every command.
     */
    private static LoadProfileReader.Settings loadSettings(Setting root, ScenarioUse use) {
        Setting load = root.get("load");
        Setting rate =
                use == ScenarioUse.DISPATCH && !load.get("rate").isGiven() && !TraceParser.isTrace(load.get("arrivals"))
                        ? Setting.ofFlag("load.rate", "1")
                        : load.get("rate");
        return new LoadProfileReader.Settings(
                rate,
                load.get("arrivals"),
                load.get("jobs"),
                load.get("duration"),
                load.get("warmup"),
                load.get("timeout"),
                root.get("seed"),
                load.get("generator"));
    }
}
