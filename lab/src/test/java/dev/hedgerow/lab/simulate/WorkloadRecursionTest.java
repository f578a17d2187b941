package dev.hedgerow.lab.simulate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.load.Arrivals;
import dev.hedgerow.core.load.Extent;
import dev.hedgerow.core.load.Load;
import dev.hedgerow.core.load.Traffic;
import dev.hedgerow.core.policy.Fork;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.schedule.Cancellation;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Listener;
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
        List<Model.WorkerModel> workers = Stream.generate(
                        () -> new Model.WorkerModel(RandomScenario.service(random), new Slots(1)))
                .limit(count)
                .toList();
        int copies = 1 + random.nextInt(count);
        Load load = new Load(
                seed,
                0,
                20.0 + random.nextInt(60 * count),
                random.nextBoolean() ? Arrivals.POISSON : new Arrivals.Slotted(Nanos.PER_MILLI),
                random.nextBoolean() ? new Distribution.Constant(1) : new Distribution.Erlang(2, 1),
                new Extent.Jobs(0),
                new Extent.Jobs(3000),
                Nanos.NEVER);
        Map<Long, List<Integer>> placed = new HashMap<>();
        Map<Long, Long> latencies = new HashMap<>();
        Listener placements = new Listener() {
            @Override
            public void copyLaunched(Copy copy) {
                placed.computeIfAbsent(copy.job().request().key().job(), job -> new ArrayList<>())
                        .add(copy.worker().number() - 1);
            }
        };

        Simulation.Result result = new Simulation(
                        new Model(workers, new SchedulerSettings(new Fork(copies), Cancellation.FREE), 0),
                        load,
                        job -> latencies.put(job.key().job(), job.latencyNanos()),
                        placements)
                .run();

        long[] workloads = new long[count];
        long lastNanos = 0;
        long synchronisedNanos = 0;
        for (Traffic traffic = load.start(0); traffic.nextDueNanos() != Nanos.NEVER; ) {
            Traffic.Offer offer = traffic.take();
            long gap = offer.dueNanos() - lastNanos;
            lastNanos = offer.dueNanos();
            LongSummaryStatistics before = Arrays.stream(workloads).summaryStatistics();
            synchronisedNanos += before.getMin() == before.getMax() ? gap : Math.max(0, gap - before.getMax());
            Arrays.setAll(workloads, worker -> Math.max(0, workloads[worker] - gap));

            long job = offer.request().key().job();
            List<Integer> chosen = placed.get(job);
            long finish = IntStream.range(0, copies)
                    .mapToLong(copy -> workloads[chosen.get(copy)]
                            + workers.get(chosen.get(copy)).service().serviceNanos(offer.request(), copy + 1))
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
