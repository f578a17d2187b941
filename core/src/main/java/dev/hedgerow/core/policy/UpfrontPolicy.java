package dev.hedgerow.core.policy;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.policy.spi.ConfigValue;
import dev.hedgerow.core.policy.spi.PolicyConfig;
import dev.hedgerow.core.policy.spi.PolicyProvider;
import dev.hedgerow.core.policy.spi.WorkerNumbers;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;
import dev.hedgerow.core.schedule.Worker;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The policy that runs each job on one whole group of workers, and keeps it waiting until a group is free. With a
 * single group this is full replication. A job that may not be replicated needs only one free worker.
 *
 * @param groups the workers' numbers, each in exactly one group
 */
public record UpfrontPolicy(List<List<Integer>> groups) implements Policy {
    private static final int NO_GROUP = -1;

    public UpfrontPolicy {
        groups = groups.stream().map(List::copyOf).toList();
    }

    /** Creates the policy whose groups each hold {@code copies} workers with consecutive numbers. */
    public static UpfrontPolicy equalGroups(int workers, int copies) {
        return new UpfrontPolicy(IntStream.range(0, workers / copies)
                .mapToObj(group -> IntStream.rangeClosed(group * copies + 1, (group + 1) * copies)
                        .boxed()
                        .toList())
                .toList());
    }

    @Override
    public int copiesAtOnce() {
        return groups.stream().mapToInt(List::size).sum() / groups.size();
    }

    @Override
    public int racingCopies() {
        return groups.stream().mapToInt(List::size).max().orElse(1);
    }

    @Override
    public boolean followsWeights() {
        return false;
    }

    @Override
    public boolean needsFixedWorkers() {
        return true;
    }

    @Override
    public PolicyInstance create(PolicyContext context) {
        Map<Integer, Integer> groupIndexes = new HashMap<>();
        for (int index = 0; index < groups.size(); index++) {
            for (int number : groups.get(index)) {
                groupIndexes.put(number, index);
            }
        }
        Instance instance =
                new Instance(context, racingCopies(), number -> groupIndexes.getOrDefault(number, NO_GROUP));
        groups.forEach(numbers ->
                numbers.forEach(number -> instance.memberOf(context.fleet().worker(number))));
        return instance;
    }

    /**
     * The same rule for workers that come and go. Each {@code size} consecutive numbers form a group, so the last group
     * may be smaller than the others.
     */
    record OpenGroups(int size) implements Policy {
        @Override
        public boolean followsWeights() {
            return false;
        }

        @Override
        public PolicyInstance create(PolicyContext context) {
            return new Instance(context, size, number -> (number - 1) / size);
        }
    }

    /** Provides {@code type: upfront}, with equal groups of {@code copies} workers or with the listed {@code groups}. */
    public static final class Provider implements PolicyProvider {
        @Override
        public String name() {
            return "upfront";
        }

        @Override
        public List<String> keys() {
            return List.of("copies", "groups");
        }

        @Override
        public boolean needsOneSlotPerWorker() {
            return true;
        }

        @Override
        public Policy read(PolicyConfig config) {
            ConfigValue copies = config.get("copies");
            ConfigValue groups = config.get("groups");
            int workerCount = config.workerCount();
            if (groups.isGiven()) {
                copies.refuse("the groups give the copies; remove one of the two");
                return new UpfrontPolicy(readGroups(groups, workerCount));
            }
            int size = copies.require("give the size of each group, or list the groups")
                    .count(1, Integer.MAX_VALUE);
            SettingChecks.requireEnoughWorkers(copies, size, config);
            OptionalInt replicas = ReplicaSetting.of(config);
            if (replicas.isPresent()) {
                ReplicaSetting.reportSurplusCopies(copies, size, config);
                return new UpfrontOnReplicasPolicy(Math.min(size, replicas.getAsInt()));
            }
            SettingChecks.requireEqualGroups(copies, size, config);
            return config.isWorkerCountOpen() ? new OpenGroups(size) : equalGroups(workerCount, size);
        }

        private static List<List<Integer>> readGroups(ConfigValue value, int workerCount) {
            List<List<Integer>> groups = value.items().stream()
                    .map(group -> WorkerNumbers.readList(group, workerCount))
                    .toList();
            int[] memberships = new int[workerCount + 1];
            groups.forEach(group -> group.forEach(number -> memberships[number]++));
            for (int number = 1; number <= workerCount; number++) {
                if (memberships[number] != 1) {
                    throw value.fault("worker " + number + " is in " + memberships[number]
                            + " groups; put each worker in exactly one");
                }
            }
            return groups;
        }
    }

    /** Provides {@code type: fullrep}, in which all workers, or all of a job's replicas, form one group. */
    public static final class FullRepProvider implements PolicyProvider {
        @Override
        public String name() {
            return "fullrep";
        }

        @Override
        public boolean needsOneSlotPerWorker() {
            return true;
        }

        @Override
        public Policy read(PolicyConfig config) {
            OptionalInt replicas = ReplicaSetting.of(config);
            if (replicas.isPresent()) {
                return new UpfrontOnReplicasPolicy(replicas.getAsInt());
            }
            return config.isWorkerCountOpen()
                    ? new OpenGroups(Integer.MAX_VALUE)
                    : equalGroups(config.workerCount(), config.workerCount());
        }
    }

    /**
     * A group of workers, which is free when all of its ready members are. So one that has lost a member goes on with
     * the rest.
     */
    private static final class Group extends IntrusiveList.Node<Group> {
        static final Comparator<Group> LONGEST_IDLE = Comparator.<Group>comparingLong(group -> group.sinceNanos)
                .thenComparingInt(group -> group.workers.get(0).number());

        final List<Worker> workers = new ArrayList<>();
        int ready;
        int free;
        long sinceNanos;
    }

    /** Records a worker's group, and what the worker last added to that group's counts. */
    private static final class Member {
        final @Nullable Group group;
        int ready;
        int free;

        Member(@Nullable Group group) {
            this.group = group;
        }
    }

    private static final class Instance implements PolicyInstance {
        private final PolicyContext context;
        private final int largestGroup;
        private final FreeSlotIndex freeWorkers = new FreeSlotIndex(1);
        private final IntrusiveList<Group> freeGroups = new IntrusiveList<>();
        private final PerWorker<Member> members = new PerWorker<>(this::join);
        private final IntUnaryOperator groupIndexOfNumber;
        private final Map<Integer, Group> groupsByIndex = new HashMap<>();

        Instance(PolicyContext context, int largestGroup, IntUnaryOperator groupIndexOfNumber) {
            this.context = context;
            this.largestGroup = largestGroup;
            this.groupIndexOfNumber = groupIndexOfNumber;
        }

        /** Returns the worker's record. On first use, the worker joins its group behind the earlier members. */
        Member memberOf(Worker worker) {
            return members.of(worker);
        }

        private Member join(Worker worker) {
            int index = groupIndexOfNumber.applyAsInt(worker.number());
            if (index == NO_GROUP) {
                return new Member(null);
            }
            Group group = groupsByIndex.computeIfAbsent(index, unused -> new Group());
            group.workers.add(worker);
            return new Member(group);
        }

        @Override
        public void decide() {
            if (context.waiting().anyHasAffinity()) {
                serveFreeWorkers();
                return;
            }
            Job job = context.waiting().first();
            while (job != null && !freeWorkers.isEmpty()) {
                boolean launched = launch(job);
                // Only a job that cannot use every worker lets later ones pass.
                if (job.launchedCopies() == 0 && job.workers().isEmpty()) {
                    return;
                }
                job = launched ? context.waiting().first() : context.waiting().nextHead(job);
            }
        }

        @Override
        public void requestEnded(Job job) {
            if (job.missingCopies() <= 0) {
                context.setAlarm(job, context.nowNanos(), 0);
            }
        }

        /** Gives the free members of its group to a job whose first copy went ahead of its request's end. */
        @Override
        public void alarm(Job job, int tag) {
            Group group = memberOf(requireNonNull(job.firstCopy()).worker()).group;
            if (job.hasKey()) {
                addCopiesInKeyOrder(job);
            } else if (group != null) {
                launchOnMembers(job, group);
            }
        }

        @Override
        public void workerChanged(Worker worker) {
            freeWorkers.update(worker, context.nowNanos());
            Member member = memberOf(worker);
            Group group = member.group;
            if (group == null) {
                return;
            }
            int ready = worker.isReady() ? 1 : 0;
            int free = freeWorkers.contains(worker) ? 1 : 0;
            group.ready += ready - member.ready;
            group.free += free - member.free;
            member.ready = ready;
            member.free = free;
            if (group.free == 0 || group.free < group.ready) {
                group.unlink();
            } else if (!freeGroups.contains(group)) {
                group.sinceNanos = freeWorkers.sinceNanos(worker);
                freeGroups.addInOrder(group, Group.LONGEST_IDLE);
            }
        }

        /** Looks only at the first job of each free worker, and so avoids a walk over the many queues of jobs with replicas. */
        private void serveFreeWorkers() {
            boolean launched = true;
            while (launched) {
                launched = context.waiting().firstForEach(freeWorkers.numbers()).stream()
                        .anyMatch(this::launch);
            }
        }

        /**
         * Launches the job on a free group, if there is one. A job that needs more answers than one group gives takes
         * further groups. Returns whether the job got any copy.
         */
        private boolean launch(Job job) {
            int before = job.launchedCopies();
            int copies = Math.min(largestGroup, context.fleet().ready().size());
            if (job.hasReplicas()) {
                copies = Math.min(copies, job.workers().size());
            }
            boolean launched = true;
            while (launched && job.missingCopies() > 0) {
                // Waiting for a whole group, only to leave part of it idle, would waste both.
                boolean replicate = job.isReplicable() && context.hasBudgetFor(copies - 1);
                launched = (replicate && !job.hasKey()) ? launchOnGroup(job) : launchAlone(job);
            }
            if (job.hasKey() && job.launchedCopies() > before) {
                addCopiesInKeyOrder(job);
            }
            return job.launchedCopies() > before;
        }

        /** A key's own order takes the place of a group, as far as its next workers are free. */
        private void addCopiesInKeyOrder(Job job) {
            boolean launched = true;
            while (launched && job.liveCopies() < largestGroup && context.mayLaunch(job)) {
                launched = launchAlone(job);
            }
        }

        /** Launches a copy on each free member that the job accepts. Backups come last, since they take only extra copies. */
        private void launchOnMembers(Job job, Group group) {
            for (boolean backups : new boolean[] {false, true}) {
                for (Worker worker : group.workers) {
                    if (worker.traits().backup() == backups
                            && freeWorkers.contains(worker)
                            && job.accepts(worker)
                            && context.mayLaunch(job)) {
                        context.launch(job, worker);
                    }
                }
            }
        }

        private boolean launchOnGroup(Job job) {
            int before = job.launchedCopies();
            for (Group group = freeGroups.first(); group != null; group = group.next()) {
                launchOnMembers(job, group);
                if (job.launchedCopies() > before) {
                    return true;
                }
            }
            return false;
        }

        private boolean launchAlone(Job job) {
            Worker worker = freeWorkers.firstFor(job);
            if (worker != null) {
                context.launch(job, worker);
            }
            return worker != null;
        }
    }
}
