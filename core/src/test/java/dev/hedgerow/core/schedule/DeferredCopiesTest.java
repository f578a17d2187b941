package dev.hedgerow.core.schedule;

import static dev.hedgerow.core.SchedulerFixture.copies;
import static dev.hedgerow.core.SchedulerFixture.fork;
import static dev.hedgerow.core.SchedulerFixture.ms;
import static dev.hedgerow.core.schedule.BackendFixture.lastCall;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.faults.RecklessPolicy;
import dev.hedgerow.core.plugin.CustomPolicy;
import dev.hedgerow.core.plugin.JobView;
import dev.hedgerow.core.plugin.Pool;
import dev.hedgerow.core.policy.AdaRepPolicy;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.IdleCopiesPolicy;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.policy.PluginPolicy;
import dev.hedgerow.core.policy.RestartPolicy;
import dev.hedgerow.core.policy.UpfrontOnReplicasPolicy;
import dev.hedgerow.core.policy.UpfrontPolicy;
import dev.hedgerow.core.policy.auto.AutoPolicy;
import dev.hedgerow.core.schedule.BackendFixture.Backend;
import dev.hedgerow.core.schedule.BackendFixture.Call;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Says when a job gets further copies while its client is still sending, and after a backend's pushback. */
class DeferredCopiesTest {
    private static final long TIMEOUT_NANOS = ms(30_000);

    private final List<Backend> backends = new ArrayList<>();
    private BackendFixture pool;
    private long jobs;

    /** Policies that give a job its second copy when it is 10 ms old. */
    static List<Policy> hedgingAfter10Ms() {
        CustomPolicy timed = new CustomPolicy() {
            @Override
            public void jobPlaced(Pool view, JobView job) {
                view.setTimer(job, ms(10));
            }

            @Override
            public void timerFired(Pool view, JobView job) {
                view.launch(job, view.candidates(job).get(0));
            }
        };
        return List.of(
                fork(2, Placement.ROUND_ROBIN, 10),
                new RestartPolicy(ms(10)),
                new PluginPolicy(() -> timed, false, (method, error) -> {
                    throw new AssertionError(method, error);
                }));
    }

    static List<Policy> copyingAtOnce() {
        return List.of(fork(3, Placement.RANDOM), UpfrontPolicy.equalGroups(3, 3), new UpfrontOnReplicasPolicy(3));
    }

    static List<Policy> policies() {
        return List.of(new AutoPolicy(), new NoRepPolicy(), fork(2, Placement.ROUND_ROBIN, 10_000));
    }

    static List<Policy> allSorts() {
        return Stream.of(
                        policies(),
                        hedgingAfter10Ms().subList(0, 2),
                        copyingAtOnce(),
                        List.<Policy>of(
                                new IdleCopiesPolicy(),
                                new AdaRepPolicy(List.of(ms(5))),
                                RecklessPolicy.adapted(false),
                                RecklessPolicy.adapted(true)))
                .flatMap(List::stream)
                .toList();
    }

    @ParameterizedTest
    @MethodSource("hedgingAfter10Ms")
    void theFirstCopyStartsAtOnceAndTheDelayCountsFromTheEndOfTheRequest(Policy policy) {
        start(policy);
        Job job = submit(true);
        pass(500);
        assertThat(job.launchedCopies()).isEqualTo(1);

        endRequest(job);
        pass(9);
        assertThat(job.launchedCopies()).isEqualTo(1);
        pass(1);
        assertThat(job.launchedCopies()).isEqualTo(2);
    }

    @ParameterizedTest
    @MethodSource("copyingAtOnce")
    void copiesThatWouldStartTogetherFollowAtTheEndOfTheRequest(Policy policy) {
        start(policy);
        Job job = submit(true);
        pass(5);
        assertThat(job.launchedCopies()).isEqualTo(1);

        endRequest(job);
        assertThat(job.liveCopies()).isEqualTo(3);
    }

    @Test
    void aTiedRequestWhoseFirstCopyHasStartedGetsNoOther() {
        start(new ForkPolicy(2, 1, 1, Placement.ROUND_ROBIN, List.of(), QueueDiscipline.FIFO));
        Job job = submit(true);
        endRequest(job);
        pass(5);
        assertThat(job.launchedCopies()).isEqualTo(1);
    }

    @ParameterizedTest
    @MethodSource("policies")
    void aRetryWaitsForTheEndOfTheRequest(Policy policy) {
        start(policy);
        Job job = submit(true);
        lastCall(job).send().fail().finish();
        pass(999);
        assertThat(job.launchedCopies()).isEqualTo(1);

        endRequest(job);
        pass(5);
        lastCall(job).send().answer();
        assertThat(job.status()).isEqualTo(Status.COMPLETED);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aFailureIsFinalIfTheRequestGoesOnForASecondOrOutgrowsItsBuffer(boolean outgrows) {
        start(new AutoPolicy());
        Job job = submit(true);
        lastCall(job).send().fail().finish();
        if (outgrows) {
            pool.scheduler.commit(job, pool.nowNanos);
        } else {
            pass(1000);
        }
        assertThat(job.status()).isEqualTo(Status.FAILED);
        assertThat(job.outcome().reason()).isEqualTo(BackendFixture.ERROR);
    }

    @Test
    void aCommittedJobStillLeavesABackendThatItNeverReached() {
        start(fork(2, Placement.ROUND_ROBIN));
        Job job = submit(true);
        pool.scheduler.commit(job, pool.nowNanos);
        lastCall(job).finish();
        endRequest(job);
        assertThat(job.launchedCopies()).isEqualTo(2);

        lastCall(job).send().fail();
        assertThat(job.status()).isEqualTo(Status.FAILED);
    }

    @ParameterizedTest
    @MethodSource("policies")
    void aPushbackDelaysTheRetryOfItsOwnJobAlone(Policy policy) {
        start(policy);
        Job job = submit(false);
        pushBack(lastCall(job), ms(200));
        assertThat(pool.scheduler.nextDeadlineNanos()).isLessThanOrEqualTo(ms(200));
        assertThat(submit(false).launchedCopies()).isEqualTo(1);
        pass(199);
        assertThat(job.launchedCopies()).isEqualTo(1);
        pass(1);
        assertThat(job.launchedCopies()).isEqualTo(2);
    }

    @ParameterizedTest
    @ValueSource(longs = {Nanos.NEVER, 30 * Nanos.PER_SECOND})
    void aPushbackThatForbidsARetryOrOutlastsTheDeadlineFailsTheJobAtOnce(long pushbackNanos) {
        start(new AutoPolicy());
        Job job = submit(false);
        pushBack(lastCall(job), pushbackNanos);
        assertThat(job.status()).isEqualTo(Status.FAILED);
        assertThat(pool.retries).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPushbackPutsOffOrStopsHedgesAndLeavesTheOtherCopyToWin(boolean stops) {
        start(fork(3, Placement.ROUND_ROBIN, 10, 20));
        Job job = submit(false);
        Call first = lastCall(job).send();
        pass(10);
        pushBack(lastCall(job), stops ? Nanos.NEVER : ms(100));
        pass(99);
        assertThat(job.launchedCopies()).isEqualTo(2);
        pass(1);
        assertThat(job.launchedCopies()).isEqualTo(stops ? 2 : 3);

        first.answer();
        assertThat(job.status()).isEqualTo(Status.COMPLETED);
    }

    @Test
    void aShutdownEndsAJobThatWaitsOutAPushback() {
        start(new AutoPolicy());
        Job job = submit(false);
        pushBack(lastCall(job), ms(200));
        pool.scheduler.abandon("stopping", pool.nowNanos);
        assertThat(job.status()).isEqualTo(Status.FAILED);
    }

    @Test
    void aQuietStreamDoesNotKeepItsBackendOnTrialForEver() {
        start(new NoRepPolicy());
        Worker failing = pool.scheduler.fleet().worker(1);
        while (!failing.isTakenOut()) {
            Call call = lastCall(pool.submit(false)).send();
            (call.backend.number == 1 ? call.fail() : call.answer()).finish();
        }
        pool.tick(20);
        for (int count = 0; count < backends.size(); count++) {
            pool.scheduler.setDeadline(submit(true), Nanos.NEVER);
        }
        assertThat(failing.isUsedLast()).isTrue();
        pool.tick(301);
        assertThat(failing.isUsedLast()).isFalse();
    }

    /** The calls take 2 to 4 ms after uploads of up to 20 ms, and one first copy in fifty stalls for good. */
    @ParameterizedTest
    @ValueSource(ints = {0, 600})
    void autoHedgesByTheTimeAfterTheUploadHoweverManyStreamsAreOpen(int streams) {
        start(new AutoPolicy());
        Random random = new Random(1);
        Map<Job, Long> requestEnds = new HashMap<>();
        Map<Call, Long> answers = new HashMap<>();
        List<Job> calls = new ArrayList<>();
        for (int millis = 0; millis < 6000; millis++) {
            if (millis >= 1000 && millis < 1000 + streams) {
                Job stream = submit(true);
                pool.scheduler.setDeadline(stream, Nanos.NEVER);
                lastCall(stream).send().uploading = true;
            }
            if (millis % 3 == 0 && millis < 5900) {
                calls.add(submit(true));
                requestEnds.put(calls.get(calls.size() - 1), pool.nowNanos + ms(random.nextInt(20)));
            }
            for (Job job : calls.subList(Math.max(0, calls.size() - 40), calls.size())) {
                if (requestEnds.get(job) == pool.nowNanos) {
                    endRequest(job);
                }
                for (Copy copy : copies(job)) {
                    Call call = copy.attachment(Call.class);
                    if (copy.isLive() && !job.isUploading() && !answers.containsKey(call)) {
                        boolean stalls = copy.number() == 1 && random.nextInt(50) == 0;
                        answers.put(call.send(), pool.nowNanos + ms(stalls ? 100 : 2 + random.nextInt(3)));
                    } else if (copy.isLive() && answers.getOrDefault(call, Nanos.NEVER) <= pool.nowNanos) {
                        call.answer().finish();
                    }
                }
            }
            pass(1);
            assertThat(pool.scheduler.concurrencyLimit()).isEmpty();
        }

        assertThat(calls.subList(calls.size() - 700, calls.size()))
                .allSatisfy(job ->
                        assertThat(job.settledNanos() - requestEnds.get(job)).isBetween(ms(2), ms(15)));
        assertThat(calls)
                .as("no spare copy is cancelled and launched again over and over")
                .allMatch(job -> job.launchedCopies() <= 10);
        assertThat(backends).allMatch(Backend::isReady);
    }

    @ParameterizedTest
    @MethodSource("allSorts")
    void inAnyOrderOfEventsNoCopyComesEarlyAndEveryJobEnds(Policy policy) {
        for (int seed = 0; seed < 40; seed++) {
            start(policy);
            Random random = new Random(seed);
            List<Job> all = new ArrayList<>();
            Map<Job, Long> barredUntil = new HashMap<>();
            for (int event = 0; event < 200; event++) {
                List<Integer> before = all.stream().map(Job::launchedCopies).toList();
                actAtRandom(random, all, barredUntil);
                for (int index = 0; index < before.size(); index++) {
                    Job job = all.get(index);
                    if (job.launchedCopies() > Math.max(1, before.get(index))) {
                        assertThat(job.isUploading()).as("seed %d", seed).isFalse();
                        assertThat(pool.nowNanos)
                                .as("seed %d", seed)
                                .isGreaterThanOrEqualTo(barredUntil.getOrDefault(job, 0L));
                    }
                }
            }
            pool.tick(12);
            for (int round = 0; round < all.size(); round++) {
                all.stream()
                        .flatMap(job -> copies(job).stream())
                        .filter(Copy::isLive)
                        .findFirst()
                        .ifPresent(copy ->
                                copy.attachment(Call.class).send().answer().finish());
            }
            assertThat(all).as("seed %d", seed).allMatch(Job::isSettled);
        }
    }

    private void actAtRandom(Random random, List<Job> all, Map<Job, Long> barredUntil) {
        List<Job> open = all.stream().filter(job -> !job.isSettled()).toList();
        int choice = random.nextInt(10);
        if (open.isEmpty() || choice == 0) {
            all.add(submit(random.nextBoolean()));
            return;
        }
        Job job = open.get(random.nextInt(open.size()));
        List<Copy> live = copies(job).stream().filter(Copy::isLive).toList();
        Call call =
                live.isEmpty() ? null : live.get(random.nextInt(live.size())).attachment(Call.class);
        if (choice <= 2) {
            endRequest(job);
        } else if (choice <= 4 && call != null) {
            long delayNanos = random.nextInt(5) == 0 ? Nanos.NEVER : ms(1 + random.nextInt(30));
            barredUntil.merge(job, Nanos.plus(pool.nowNanos, delayNanos), Math::max);
            pushBack(call, delayNanos);
        } else if (choice == 5 && call != null) {
            call.send().fail().finish();
        } else if (choice == 6 && call != null) {
            call.send().answer().finish();
        } else {
            pass(random.nextInt(12));
        }
    }

    private void start(Policy policy) {
        pool = new BackendFixture(
                HealthCheckSettings.Mode.ON_DEMAND, new SchedulerSettings(policy, CancelSettings.FREE));
        backends.clear();
        for (int number = 1; number <= 3; number++) {
            backends.add(pool.add(1024));
        }
    }

    private Job submit(boolean isUploading) {
        JobRequest request = new JobRequest(new DrawKey(1, 0, ++jobs), 1, TIMEOUT_NANOS, true, Payload.EMPTY);
        Job job = pool.scheduler.submit(request, Job.COMMON_KIND, null, isUploading, this, pool.nowNanos);
        pool.step();
        return job;
    }

    private void endRequest(Job job) {
        pool.scheduler.requestEnded(job, pool.nowNanos);
        pool.step();
    }

    private void pushBack(Call call, long delayNanos) {
        call.send().backend.queue.pushBack(call, delayNanos, pool.nowNanos);
        call.fail().finish();
    }

    /** Lets time pass a millisecond at a time. The backends pass their probes. */
    private void pass(int millis) {
        for (int left = millis; left > 0; left--) {
            pool.nowNanos += ms(1);
            pool.step();
            backends.stream().filter(backend -> backend.probeUnderWay).forEach(Backend::passProbe);
        }
    }
}
