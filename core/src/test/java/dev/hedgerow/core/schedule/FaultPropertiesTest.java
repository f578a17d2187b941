package dev.hedgerow.core.schedule;

import static dev.hedgerow.core.Rig.ms;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Rig;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.policy.AdaRep;
import dev.hedgerow.core.policy.AdaRepByWorker;
import dev.hedgerow.core.policy.Delay;
import dev.hedgerow.core.policy.Fork;
import dev.hedgerow.core.policy.MaxRate;
import dev.hedgerow.core.policy.NoRep;
import dev.hedgerow.core.policy.Optimal;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.policy.Upfront;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Workers that answer, fail, refuse, drain, die and return at random, under every policy. */
class FaultPropertiesTest {
    private static final int WORKERS = 4;
    private static final List<Distribution> SERVICES =
            Collections.nCopies(WORKERS, new Distribution.Samples(1e6, 1e6, 1e6, 9e6));
    private static final List<PolicySpec> CENTRAL = List.of(
            new NoRep(),
            new AdaRep(List.of(ms(1), ms(3))),
            new AdaRepByWorker(Map.of(List.of(1), Map.of(2, ms(1), 3, 0L), List.of(1, 2), Map.of(4, ms(2)))),
            Upfront.equalGroups(WORKERS, 2),
            Upfront.equalGroups(WORKERS, 4),
            new MaxRate(SERVICES),
            new Optimal(SERVICES, 1, Cancellation.FREE));

    @Test
    void everyJobEndsOnceAndEveryCopyIsReleasedOnce() {
        for (long seed = 1; seed <= 1500; seed++) {
            try {
                check(new SplittableRandom(seed));
            } catch (AssertionError | RuntimeException e) {
                throw new AssertionError("seed " + seed, e);
            }
        }
    }

    private static void check(SplittableRandom random) {
        Rig rig = new Rig(WORKERS, settings(random));
        List<Job> jobs = new ArrayList<>();
        for (int step = 0; step < 150; step++) {
            int worker = 1 + random.nextInt(WORKERS);
            Copy copy = rig.scheduler.fleet().worker(worker).oldestCopy();
            int roll = random.nextInt(20);
            if (roll < 5) {
                jobs.add(rig.submit(random.nextInt(4) == 0 ? ms(8) : Nanos.NEVER, random.nextInt(8) > 0));
            } else if (roll < 8) {
                rig.at(rig.now / 1e6 + random.nextInt(3));
            } else if (roll == 8) {
                rig.leave(worker);
            } else if (roll < 11) {
                rig.join(worker, 1 + random.nextInt(2));
            } else if (roll == 11) {
                rig.scheduler.workerDraining(worker, rig.now);
            } else if (copy != null) {
                switch (roll) {
                    case 12 -> rig.fail(copy, "boom", random.nextInt(5) == 0);
                    case 13 -> rig.release(copy, false);
                    case 14 -> rig.scheduler.started(copy, rig.now);
                    case 15 -> rig.scheduler.abort(copy.job(), rig.now);
                    default -> rig.answer(copy);
                }
            }
            rig.scheduler.decide(rig.now);
        }

        // Healthy workers must finish whatever is left, without help from a timeout.
        IntStream.rangeClosed(1, WORKERS).forEach(worker -> rig.join(worker, 1));
        for (int index = 0; index < rig.launched.size() || rig.scheduler.nextDeadlineNanos() != Nanos.NEVER; ) {
            if (index < rig.launched.size()) {
                rig.answer(rig.launched.get(index++));
            } else {
                rig.at(rig.scheduler.nextDeadlineNanos() / 1e6);
            }
        }

        assertThat(rig.replies).hasSameSizeAs(jobs).doesNotHaveDuplicates();
        assertThat(rig.retired).hasSameSizeAs(jobs).doesNotHaveDuplicates();
        assertThat(rig.released).hasSameSizeAs(rig.launched).doesNotHaveDuplicates();
        assertThat(rig.cancelled).doesNotHaveDuplicates();
        for (Job job : jobs) {
            if (!job.request().repeatable()) {
                assertThat(Rig.copies(job))
                        .filteredOn(copy -> copy.fate() != Copy.Fate.FAILED)
                        .hasSizeLessThanOrEqualTo(1);
            }
        }
    }

    private static SchedulerSettings settings(SplittableRandom random) {
        double budget = random.nextBoolean() ? SchedulerSettings.NO_BUDGET : 0.5;
        double rollout = random.nextBoolean() ? 1 : 0.5;
        if (random.nextBoolean()) {
            return Rig.settings(CENTRAL.get(random.nextInt(CENTRAL.size())), budget, new Cohorts(List.of(), rollout));
        }
        int copies = 1 + random.nextInt(WORKERS);
        int keep = 1 + random.nextInt(copies);
        int need = 1 + random.nextInt(keep);
        List<Delay> delays = random.nextBoolean()
                ? List.of()
                : IntStream.range(1, copies)
                        .<Delay>mapToObj(index -> new Delay.Fixed(ms(index)))
                        .toList();
        Fork fork = new Fork(
                copies,
                keep,
                need,
                List.of(Placement.values()).get(random.nextInt(Placement.values().length)),
                delays,
                Discipline.PRIMARIES_FIRST);
        List<JobClass> classes = random.nextInt(4) > 0
                ? List.of()
                : List.of(new JobClass(
                        "A", 1, IntStream.rangeClosed(1, copies).boxed().toList()));
        return Rig.settings(fork, budget, new Cohorts(classes, rollout));
    }
}
