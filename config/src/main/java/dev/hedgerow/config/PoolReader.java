package dev.hedgerow.config;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.Scenario.WorkerSpec;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.draw.Distribution;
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
 * Reads one pool, from the top level of a scenario or from an entry of its {@code pools}. The workers are read first,
 * because the {@code http} section depends on their kind, and the rest of the pool on that section.
 */
final class PoolReader {
    private static final int MAX_CLASSES = 1000;
    private static final int MAX_QUEUE_LIMIT = 1_000_000;
    private static final double DEFAULT_HTTP_BUDGET = 0.1;

    private final String name;
    private final Setting section;
    private final ScenarioUse use;
    private final Consumer<BadInputException> noEffect;
    private final List<WorkerSpec> workers;

    /** Reads the pool's workers. */
    PoolReader(
            String name,
            Setting section,
            ScenarioUse use,
            int dispatchers,
            Path folder,
            DistributionParser distributions,
            Consumer<BadInputException> noEffect) {
        this.name = name;
        this.section = section;
        this.use = use;
        this.noEffect = noEffect;
        Setting cancel = section.get("cancel").allowing(List.of("reaches", "delay", "paid_by"));
        workers = WorkersReader.read(
                section.get("workers"), cancel.get("reaches"), dispatchers, use, folder, distributions, noEffect);
    }

    String name() {
        return name;
    }

    List<WorkerSpec> workers() {
        return workers;
    }

    boolean hasBackends() {
        return workers.get(0).url() != null;
    }

    /**
     * Reads the rest of the pool.
     *
     * @param flagAddresses what the command line gives for the top-level workers that have no address
     */
    PoolSpec read(
            Setting httpSection,
            HttpSettings http,
            PolicyReader policies,
            Distribution jobSize,
            List<Address> flagAddresses) {
        boolean backends = hasBackends();
        Setting health = section.get("health");
        if (!backends) {
            health.refuse("worker processes have heartbeats, and this is for backends; remove it");
        }
        HttpSettings ownHttp = HttpSettingsReader.forPool(http, health);
        GrpcSettingsReader.requireServable(health.isGiven() ? section : httpSection, ownHttp.grpc(), workers);
        CancelSettings cancellation = cancellation(section.get("cancel"), workers, noEffect);
        List<JobClass> classes = classes(section.get("classes"), workers.size());

        Setting policySection = section.get("policy");
        // Only a dispatcher makes a worker of each address of a name.
        int maxWorkers = use == ScenarioUse.DISPATCH || use == ScenarioUse.UNLOADED
                ? maxWorkers(workers, name.equals(PoolSpec.DEFAULT_NAME) ? flagAddresses : List.of())
                : workers.size();
        Policy policy = policies.read(
                new ScenarioPolicyConfig(section, workers, maxWorkers, classes, cancellation, jobSize, noEffect));
        if (backends && policy.need() > 1) {
            throw policySection.get("need").fault("an HTTP request gets one backend's response; remove it");
        }
        if (!policy.followsWeights() || !classes.isEmpty()) {
            section.get("workers").items().stream()
                    .map(group -> group.get("weight"))
                    .filter(Setting::isGiven)
                    .findFirst()
                    .ifPresent(
                            weight -> noEffect.accept(
                                    weight.fault(
                                            "here jobs go to fixed groups of workers, whatever their weights; remove it, or use auto")));
        }
        double rollout = policySection.get("rollout").orElse(1.0, setting -> setting.share(1));
        SchedulerSettings scheduler = new SchedulerSettings(
                policy,
                cancellation,
                section.get("classes").check(() -> new JobCohorts(classes, rollout)),
                policySection
                        .get("budget")
                        .orElse(
                                backends ? DEFAULT_HTTP_BUDGET : SchedulerSettings.NO_BUDGET,
                                setting -> setting.share(100)),
                PolicyReader.retryBudget(section, backends),
                section.get("queue_limit")
                        .orElse(OptionalInt.empty(), setting -> OptionalInt.of(setting.count(1, MAX_QUEUE_LIMIT))),
                ReplicasReader.read(section, policy, maxWorkers, use));
        return new PoolSpec(name, workers, scheduler, ownHttp);
    }

    private static int maxWorkers(List<WorkerSpec> workers, List<Address> flagAddresses) {
        Stream<Address> listed = workers.stream().map(WorkerSpec::address).filter(Objects::nonNull);
        return workers.size()
                + Stream.concat(listed, flagAddresses.stream())
                        .mapToInt(address -> HostNames.maxWorkers(address) - 1)
                        .sum();
    }

    /** Reads the pool's settings. Where its workers differ, its reach is the least of theirs, which holds for every copy. */
    private static CancelSettings cancellation(
            Setting cancel, List<WorkerSpec> workers, Consumer<BadInputException> noEffect) {
        List<CancelReach> reaches =
                workers.stream().map(WorkerSpec::cancelReach).distinct().toList();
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
