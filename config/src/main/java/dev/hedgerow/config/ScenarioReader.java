package dev.hedgerow.config;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.plugin.PluginClass;
import dev.hedgerow.config.plugin.PluginLoader;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.policy.spi.WorkerNumbers;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.JobClass;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.wire.Address;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Reads the settings of one point into a {@link Scenario}, and refuses those that make no sense together. Use one
 * reader for all the points of a sweep, so that they share files of samples and solved policies. It is not thread-safe.
 */
public final class ScenarioReader {
    /** Throws the fault of a setting that has no effect. Only a sweep may have such a setting, at some of its points. */
    static final Consumer<BadInputException> REFUSE_NO_EFFECT = fault -> {
        throw fault;
    };

    private static final int MAX_CLASSES = 1000;
    private static final int MAX_REPEATS = 1000;
    private static final int MAX_QUEUE_LIMIT = 1_000_000;
    private static final double DEFAULT_HTTP_BUDGET = 0.1;
    private static final List<String> KEYS = List.of(
            "name",
            "seed",
            "workers",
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
        Setting cancel = root.get("cancel").allowing(List.of("reaches", "delay", "paid_by"));
        List<Scenario.WorkerSpec> workers = WorkersReader.read(
                root.get("workers"), cancel.get("reaches"), dispatchers, use, folder, distributions, noEffect);
        DispatchersReader.requireFewEnough(root.get("dispatchers"), use, workers);
        boolean backends = workers.get(0).url() != null;
        HttpSettings http = HttpSettingsReader.read(root.get("http"), backends, folder);
        GrpcSettingsReader.requireServable(root.get("http"), http.grpc(), workers);
        Distribution jobSize = LoadProfileReader.jobSize(root.get("job_size"), distributions);
        CancelSettings cancellation = cancellation(cancel, workers, noEffect);
        List<JobClass> classes = classes(root.get("classes"), workers.size());

        Setting policySection = root.get("policy");
        // Only a dispatcher makes a worker of each address of a name.
        int maxWorkers = use == ScenarioUse.DISPATCH ? maxWorkers(workers, flagAddresses) : workers.size();
        Policy policy = policies.read(
                new ScenarioPolicyConfig(root, workers, maxWorkers, classes, cancellation, jobSize, noEffect));
        if (backends && policy.need() > 1) {
            throw policySection.get("need").fault("an HTTP request gets one backend's response; remove it");
        }
        double rollout = policySection.get("rollout").orElse(1.0, setting -> setting.share(1));
        SchedulerSettings scheduler = new SchedulerSettings(
                policy,
                cancellation,
                root.get("classes").check(() -> new JobCohorts(classes, rollout)),
                policySection
                        .get("budget")
                        .orElse(
                                backends ? DEFAULT_HTTP_BUDGET : SchedulerSettings.NO_BUDGET,
                                setting -> setting.share(100)),
                PolicyReader.retryBudget(root, backends),
                root.get("queue_limit")
                        .orElse(OptionalInt.empty(), setting -> OptionalInt.of(setting.count(1, MAX_QUEUE_LIMIT))),
                ReplicasReader.read(root, policy, maxWorkers, use));

        Setting section = root.get("load")
                .allowing(List.of("rate", "arrivals", "jobs", "duration", "warmup", "timeout", "repeats"));
        List<String> notes = new ArrayList<>();
        LoadProfile load = LoadProfileReader.read(loadSettings(root, use), jobSize, distributions, notes::add);
        if (load.isSaturated() && use != ScenarioUse.DISPATCH) {
            root.get("queue_limit")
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
        return new Scenario(workers, scheduler, dispatchers, load, repeats, networkDelayNanos, http, notes);
    }

    private static int maxWorkers(List<Scenario.WorkerSpec> workers, List<Address> flagAddresses) {
        Stream<Address> listed =
                workers.stream().map(Scenario.WorkerSpec::address).filter(Objects::nonNull);
        return workers.size()
                + Stream.concat(listed, flagAddresses.stream())
                        .mapToInt(address -> HostNames.maxWorkers(address) - 1)
                        .sum();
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

    /** Reads the pool's settings. Where its workers differ, its reach is the least of theirs, which holds for every copy. */
    private static CancelSettings cancellation(
            Setting cancel, List<Scenario.WorkerSpec> workers, Consumer<BadInputException> noEffect) {
        List<CancelReach> reaches = workers.stream()
                .map(Scenario.WorkerSpec::cancelReach)
                .distinct()
                .toList();
        CancelReach reach = Collections.min(reaches);
        long delayNanos = cancel.get("delay").orElse(0L, Setting::nanos);
        CancelSettings.PaidBy paidBy = cancel.get("paid_by").choice(CancelSettings.PaidBy.LOSERS);
        if (reaches.contains(CancelReach.RUNNING)) {
            return new CancelSettings(reach, delayNanos, paidBy);
        }
        if (delayNanos > 0) {
            noEffect.accept(
                    cancel.get("delay")
                            .fault(
                                    "only a cancelled running copy pays this, and these cancels reach none; remove it, or set cancel.reaches: running"));
        }
        return new CancelSettings(reach, 0, paidBy);
    }

    private static List<JobClass> classes(Setting section, int workers) {
        List<Setting> items = section.items();
        if (items.size() > MAX_CLASSES) {
            throw section.fault("there are more than " + MAX_CLASSES + " classes; merge some");
        }
        Set<String> names = new HashSet<>();
        List<JobClass> classes = new ArrayList<>();
        for (Setting item : items) {
            Setting name = item.allowing(List.of("name", "share", "workers"))
                    .get("name")
                    .require("give each class a name");
            if (!names.add(name.text())) {
                throw name.fault("another class is called '" + name.text() + "'; give each its own name");
            }
            double share = item.get("share")
                    .require("give the class's share of the jobs, such as 0.4")
                    .share(1);
            classes.add(new JobClass(name.text(), share, WorkerNumbers.readList(item.get("workers"), workers)));
        }
        return classes;
    }
}
