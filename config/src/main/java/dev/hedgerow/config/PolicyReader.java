package dev.hedgerow.config;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.policy.AdaRepByWorkerPolicy;
import dev.hedgerow.core.policy.AdaRepPolicy;
import dev.hedgerow.core.policy.MaxRatePolicy;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.policy.OptimalPolicy;
import dev.hedgerow.core.policy.UpfrontPolicy;
import dev.hedgerow.core.policy.auto.AutoPolicy;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.JobClass;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.QueueDiscipline;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/** The place where scenarios name policies. */
final class PolicyReader {
    /** The rest of the scenario, which a policy has to fit. */
    record Context(
            Setting root,
            List<Scenario.WorkerSpec> workers,
            List<JobClass> classes,
            CancelSettings cancellation,
            Distribution jobSize) {
        Setting policy() {
            return root.get("policy");
        }

        /** A number of copies that the workers can hold. */
        int copies(Setting blamed, int copies) {
            if (copies > workers.size()) {
                throw blamed.fault(copies + " copies need " + copies + " workers, but the scenario has "
                        + workers.size() + "; use fewer copies or add workers");
            }
            return copies;
        }

        /** Refuses a group size that leaves workers over. */
        void requireEqualGroups(Setting blamed, int copies) {
            if (workers.size() % copies != 0) {
                throw blamed.fault(
                        workers.size() + " workers do not divide into groups of " + copies + "; change one of the two");
            }
        }
    }

    private static final List<String> TYPES =
            List.of("auto", "fork", "norep", "fullrep", "upfront", "adarep", "maxrate", "optimal");
    private static final Map<String, List<String>> OWN_KEYS = Map.of(
            "fork", List.of("copies", "keep", "need", "placement", "delays"),
            "upfront", List.of("copies", "groups"),
            "adarep", List.of("after"));
    private static final Set<String> ANY_SLOTS = Set.of("auto", "norep", "adarep");
    private static final List<String> COMMON_KEYS = List.of("type", "budget", "rollout");
    private static final List<String> KEYS =
            List.of("type", "copies", "keep", "need", "placement", "delays", "groups", "after", "budget", "rollout");

    /** Solving takes a while, and a sweep over the load asks for the same table again and again. */
    private final Map<List<Object>, OptimalPolicy> solved = new HashMap<>();

    Policy read(Context context, Consumer<BadInputException> idle) {
        Setting policy = context.policy().allowing(KEYS);
        String type = policy.get("type").orElse("auto", setting -> setting.oneOf(TYPES));
        for (String key : policy.keys()) {
            if (!COMMON_KEYS.contains(key)
                    && !OWN_KEYS.getOrDefault(type, List.of()).contains(key)) {
                policy.get(key)
                        .refuse("this does not apply to " + type
                                + (policy.get("type").isGiven()
                                        ? "; remove it"
                                        : ", the default; give the policy's type, or remove it"));
            }
        }
        if (type.equals("fork")) {
            return new ForkReader(context).read(idle);
        }
        context.root
                .get("classes")
                .refuse("classes send jobs to workers' queues, but under " + type
                        + " jobs wait in the dispatcher; use type: fork");
        Setting discipline = context.root.get("discipline");
        if (discipline.choice(QueueDiscipline.FIFO) != QueueDiscipline.FIFO) {
            throw discipline.fault("under " + type
                    + " nothing waits in a worker's queue, so there is nothing to order; use fifo, or type: fork");
        }
        if (type.equals("norep") && policy.get("budget").isGiven()) {
            idle.accept(policy.get("budget").fault("norep launches no extra copies to cap; remove it"));
        }
        if (!ANY_SLOTS.contains(type)) {
            requireOneSlot(context, type);
        }
        return switch (type) {
            case "auto" -> new AutoPolicy();
            case "norep" -> new NoRepPolicy();
            case "adarep" -> adaRep(context);
            case "fullrep" -> UpfrontPolicy.equalGroups(context.workers.size(), context.workers.size());
            case "upfront" -> upfront(context);
            case "maxrate" -> new MaxRatePolicy(services(context, type));
            default -> optimal(context);
        };
    }

    /** Refuses times that go backwards. */
    static <T extends Comparable<T>> void requireRising(Setting list, List<T> times) {
        if (!times.equals(times.stream().sorted().toList())) {
            throw list.fault(
                    "these times all count from the job's start, so none can be below the one before it; put them in rising order");
        }
    }

    private static Policy adaRep(Context context) {
        Setting after = context.policy()
                .get("after")
                .require("give the age at which a job gets another copy, as in after: [20ms]");
        if (after.node() instanceof YamlNode.Fields) {
            return adaRepByWorker(after, context.workers.size());
        }
        List<Long> thresholds = after.items().stream().map(Setting::nanos).toList();
        context.copies(after, thresholds.size() + 1);
        requireRising(after, thresholds);
        return new AdaRepPolicy(thresholds);
    }

    private static Policy adaRepByWorker(Setting after, int workers) {
        Map<List<Integer>, String> routes = new LinkedHashMap<>();
        for (String key : after.keys()) {
            Setting entry = after.get(key);
            if (!key.matches("[^>]+>[^>,]+")) {
                throw entry.fault("write the holders, then > and the target, as in \"2>1\" or \"2,1>3\"");
            }
            List<Integer> route = entry.check(() -> Arrays.stream(key.split("[,>]", -1))
                    .map(number -> WorkersReader.number(number.strip(), workers))
                    .toList());
            if (Set.copyOf(route).size() < route.size() || routes.put(route, key) != null) {
                throw entry.fault("this repeats a worker or another entry; name each once");
            }
        }
        Map<List<Integer>, Map<Integer, Long>> thresholds = new HashMap<>();
        routes.forEach((route, key) -> {
            List<Integer> holders = route.subList(0, route.size() - 1);
            if (holders.size() > 1 && !routes.containsKey(holders)) {
                throw after.get(key)
                        .fault("no entry leads a job to workers " + holders
                                + " in that order; add one, or list the holders in order of launch");
            }
            thresholds
                    .computeIfAbsent(holders, any -> new HashMap<>())
                    .put(route.get(holders.size()), after.get(key).nanos());
        });
        return new AdaRepByWorkerPolicy(thresholds);
    }

    private static Policy upfront(Context context) {
        Setting copies = context.policy().get("copies");
        Setting groups = context.policy().get("groups");
        int workers = context.workers.size();
        if (!groups.isGiven()) {
            int size = context.copies(
                    copies,
                    copies.require("give the size of each group, or list the groups")
                            .count(1, Integer.MAX_VALUE));
            context.requireEqualGroups(copies, size);
            return UpfrontPolicy.equalGroups(workers, size);
        }
        copies.refuse("the groups give the copies; remove one of the two");
        List<List<Integer>> lists = groups.items().stream()
                .map(group -> WorkersReader.numbers(group, workers))
                .toList();
        int[] times = new int[workers + 1];
        lists.forEach(group -> group.forEach(number -> times[number]++));
        for (int number = 1; number <= workers; number++) {
            if (times[number] != 1) {
                throw groups.fault(
                        "worker " + number + " is in " + times[number] + " groups; put each worker in exactly one");
            }
        }
        return new UpfrontPolicy(lists);
    }

    private Policy optimal(Context context) {
        Setting type = context.policy().get("type");
        List<Distribution> services = services(context, "optimal");
        if (services.size() < 2) {
            throw type.fault("optimal has nothing to choose with one worker; add workers, or use norep");
        }
        if (!services.stream().allMatch(service -> service.isDiscrete() && service.mean() >= 1)) {
            throw type.fault(
                    "optimal needs discrete service times, not all 0: const, samples, or a mix of those; for others use maxrate");
        }
        if (!(context.jobSize instanceof Distribution.Constant size && size.value() > 0)) {
            throw context.root
                    .get("job_size")
                    .fault("optimal's decision process has jobs of one size, above 0; use const, or maxrate");
        }
        if (context.cancellation.reach() != CancelReach.RUNNING) {
            throw context.root
                    .get("cancel")
                    .get("reaches")
                    .fault("optimal's decision process stops losers while they run; use running");
        }
        return type.check(() -> solved.computeIfAbsent(
                List.of(services, size, context.cancellation),
                key -> new OptimalPolicy(services, size.value(), context.cancellation)));
    }

    private static List<Distribution> services(Context context, String type) {
        for (Setting group : context.root.get("workers").items()) {
            group.get("service").require(type + " needs to know each worker's service time");
        }
        return context.workers.stream()
                .map(worker -> requireNonNull(worker.service()))
                .toList();
    }

    private static void requireOneSlot(Context context, String type) {
        for (Setting group : context.root.get("workers").items()) {
            Setting slots = group.get("slots");
            // HTTP backends have many slots unless they are given a number.
            if (slots.isGiven()
                    ? slots.count(1, Slots.MAX_COUNT) > 1
                    : group.get("urls").isGiven()) {
                throw slots.fault(type + " gives each job whole workers; use slots: 1, or auto, adarep or fork");
            }
        }
    }
}
