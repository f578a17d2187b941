package dev.hedgerow.lab.simulate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.load.ArrivalProcess;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.load.RunLength;
import dev.hedgerow.core.load.TrafficSource;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.queue.ServiceTime;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Raaijmakers, Borst and Boxma's recursion knows nothing of queues, cancels or events: a job finishes after
 * min(w + b) over its workers, and each of their workloads becomes at least that.
 */
class WorkloadRecursionTest {
    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void theSimulatorAgreesOnEveryJobToTheNanosecond(long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        int count = 1 + random.nextInt(8);
        List<ClusterModel.WorkerModel> workers = Stream.generate(
                        () -> new ClusterModel.WorkerModel(RandomScenario.service(random), new Slots(1)))
                .limit(count)
                .toList();
        int copies = 1 + random.nextInt(count);
        LoadProfile load = new LoadProfile(
                seed,
                0,
                20.0 + random.nextInt(60 * count),
                random.nextBoolean() ? ArrivalProcess.POISSON : new ArrivalProcess.Slotted(Nanos.PER_MILLI),
                random.nextBoolean() ? new Distribution.Constant(1) : new Distribution.Erlang(2, 1),
                new RunLength.Jobs(0),
                new RunLength.Jobs(3000),
                Nanos.NEVER);
        Map<Long, List<Integer>> placed = new HashMap<>();
        Map<Long, Long> latencies = new HashMap<>();
        SchedulerListener placements = new SchedulerListener() {
            @Override
            public void copyLaunched(Copy copy) {
                placed.computeIfAbsent(copy.job().request().key().job(), job -> new ArrayList<>())
                        .add(copy.worker().number() - 1);
            }
        };

        Simulation.Result result = new Simulation(
                        new ClusterModel(
                                workers, new SchedulerSettings(new ForkPolicy(copies), CancelSettings.FREE), 0),
                        load,
                        job -> latencies.put(job.key().job(), job.latencyNanos()),
                        placements)
                .run();

        long[] workloads = new long[count];
        long lastNanos = 0;
        long synchronisedNanos = 0;
        for (TrafficSource traffic = load.start(0); traffic.nextDueNanos() != Nanos.NEVER; ) {
            TrafficSource.Offer offer = traffic.take();
            long gap = offer.dueNanos() - lastNanos;
            lastNanos = offer.dueNanos();
            LongSummaryStatistics before = Arrays.stream(workloads).summaryStatistics();
            synchronisedNanos += before.getMin() == before.getMax() ? gap : Math.max(0, gap - before.getMax());
            Arrays.setAll(workloads, worker -> Math.max(0, workloads[worker] - gap));

            long job = offer.request().key().job();
            List<Integer> chosen = placed.get(job);
            long finish = IntStream.range(0, copies)
                    .mapToLong(copy -> workloads[chosen.get(copy)]
                            + ServiceTime.drawNanos(
                                    workers.get(chosen.get(copy)).service(), offer.request(), copy + 1))
                    .min()
                    .orElseThrow();
            chosen.forEach(worker -> workloads[worker] = Math.max(workloads[worker], finish));

            assertThat(latencies.get(job)).as("job %d", job).isEqualTo(finish);
        }
        assertThat(latencies).hasSize(3000);
        assertThat(result.synchronisedShare()).hasValue((double) synchronisedNanos / lastNanos);
    }

    static LongStream seeds() {
        return LongStream.rangeClosed(1, 40);
    }
}
