package dev.hedgerow.core.policy;

import static dev.hedgerow.core.SchedulerFixture.ms;
import static dev.hedgerow.core.SchedulerFixture.settings;
import static dev.hedgerow.core.SchedulerFixture.workers;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.SchedulerFixture;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.plugin.CopyView;
import dev.hedgerow.core.plugin.CustomPolicy;
import dev.hedgerow.core.plugin.JobView;
import dev.hedgerow.core.plugin.Pool;
import dev.hedgerow.core.plugin.WorkerView;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.Test;

/** Tests that the scheduler's rules hold whatever a user's policy does. */
class PluginPolicyTest {
    private static final BiConsumer<Pool, JobView> COPY_EVERYWHERE =
            (pool, job) -> pool.workers().forEach(worker -> pool.launch(job, worker));

    private final List<String> failures = new ArrayList<>();

    @Test
    void aJobThatLosesItsCopyOrFindsNoWorkerIsPlacedWhenOneComes() {
        List<JobView> placed = new ArrayList<>();
        SchedulerFixture pool = new SchedulerFixture(0, whenPlaced((any, job) -> placed.add(job)));
        Job job = pool.submit();
        pool.join(1, 1);
        pool.leave(1);
        pool.join(2, 1);
        pool.answer(pool.launched.get(1));
        assertThat(workers(job)).containsExactly(1, 2);
        assertThat(job.status()).isEqualTo(Status.COMPLETED);
        assertThat(placed).hasSize(1).noneMatch(JobView::isOpen);
    }

    @Test
    void aJobThatMayNotRunTwiceGetsOneCopy() {
        SchedulerFixture pool = new SchedulerFixture(3, whenPlaced(COPY_EVERYWHERE));
        assertThat(workers(pool.submit(Nanos.NEVER, false))).containsExactly(1);
        assertThat(workers(pool.submit())).as("a busy worker gets none either").containsExactly(2, 3);
        assertThat(failures).isEmpty();
    }

    @Test
    void theBudgetTheRolloutAndTheReplicasLimitTheCopies() {
        PluginPolicy policy = whenPlaced(COPY_EVERYWHERE);
        SchedulerSettings free = settings(policy, SchedulerSettings.NO_BUDGET, JobCohorts.NONE);
        assertThat(copiesOfOneJob(free)).isEqualTo(5);
        assertThat(copiesOfOneJob(free.withReplicas(OptionalInt.of(3)))).isEqualTo(3);
        assertThat(copiesOfOneJob(settings(policy, 1, JobCohorts.NONE))).isEqualTo(2);
        assertThat(copiesOfOneJob(settings(policy, 9, new JobCohorts(List.of(), 0))))
                .isEqualTo(1);
        assertThat(failures).isEmpty();
    }

    @Test
    void aQuorumGetsItsCopiesAndKeepsThem() {
        List<Boolean> cancelled = new ArrayList<>();
        SchedulerFixture pool = new SchedulerFixture(
                3,
                whenPlaced(COPY_EVERYWHERE.andThen(
                        (own, job) -> job.liveCopies().forEach(copy -> cancelled.add(own.cancel(copy))))));
        Job job = pool.submit(request -> request.withNeed(2));
        assertThat(cancelled).containsExactly(true, false, false);
        pool.answer(pool.launched.get(1));
        pool.answer(pool.launched.get(2));
        assertThat(job.status()).isEqualTo(Status.COMPLETED);
    }

    @Test
    void aPolicyMayActWhenItHearsOfARelease() {
        List<String> seen = new ArrayList<>();
        SchedulerFixture pool = new SchedulerFixture(3, adapt(new CustomPolicy() {
            @Override
            public void copyReleased(Pool own, CopyView copy) {
                seen.add(copy.state() + " after " + copy.ageNanos() / ms(1) + ", own job "
                        + own.launch(copy.job(), copy.worker()));
                own.placedJobs().forEach(other -> own.launch(other, copy.worker()));
            }
        }));
        pool.submit();
        Job second = pool.at(2).submit();
        pool.at(5).answer(pool.launched.get(0));
        assertThat(seen).containsExactly("ANSWERED after 5, own job false");
        assertThat(workers(second)).containsExactly(2, 1);
    }

    @Test
    void aTimerFiresOnlyWhileItsJobIsOpen() {
        List<Long> firedAt = new ArrayList<>();
        SchedulerFixture pool = new SchedulerFixture(2, adapt(new CustomPolicy() {
            @Override
            public void jobPlaced(Pool own, JobView job) {
                own.setTimer(job, ms(4));
            }

            @Override
            public void timerFired(Pool own, JobView job) {
                firedAt.add(job.ageNanos());
                own.setTimer(job, ms(4));
            }

            @Override
            public void copyReleased(Pool own, CopyView copy) {
                own.setTimer(copy.job(), ms(1));
            }
        }));
        pool.submit();
        pool.at(9).answer(pool.launched.get(0));
        pool.at(100);
        assertThat(firedAt).containsExactly(ms(4), ms(8));
    }

    @Test
    void aTimerThatNeverLetsTimePassIsAFailureAndNotAnEndlessLoop() {
        SchedulerFixture pool = new SchedulerFixture(1, adapt(new CustomPolicy() {
            @Override
            public void jobPlaced(Pool own, JobView job) {
                timerFired(own, job);
            }

            @Override
            public void timerFired(Pool own, JobView job) {
                own.setTimer(job, -5);
            }
        }));
        pool.submit();
        pool.at(1);
        assertThat(failures)
                .singleElement()
                .asString()
                .startsWith("timerFired: ")
                .contains("nanoseconds");
    }

    @Test
    void aChoiceThatIsNoCandidateIsAFailureAndTheJobStillRuns() {
        SchedulerFixture pool = new SchedulerFixture(2, adapt(new CustomPolicy() {
            @Override
            public WorkerView choose(Pool own, JobView job, List<WorkerView> candidates) {
                return own.workers().get(0);
            }
        }));
        pool.submit();
        assertThat(workers(pool.submit())).containsExactly(2);
        assertThat(failures).containsExactly("choose: it returned worker 1, which is not one of the candidates");
    }

    @Test
    void aLaunchWhileChoosingIsAFailure() {
        SchedulerFixture pool = new SchedulerFixture(2, adapt(new CustomPolicy() {
            @Override
            public WorkerView choose(Pool own, JobView job, List<WorkerView> candidates) {
                own.launch(job, candidates.get(1));
                return candidates.get(1);
            }
        }));
        assertThat(workers(pool.submit())).containsExactly(1);
        assertThat(failures).singleElement().asString().startsWith("choose: no copy may be launched here");
    }

    @Test
    void afterAnErrorThePolicyIsCalledNoMoreAndJobsAreStillServed() {
        SchedulerFixture pool = new SchedulerFixture(2, whenPlaced((any, job) -> {
            throw new StackOverflowError("deep");
        }));
        for (int index = 0; index < 3; index++) {
            pool.submit();
            pool.answer(pool.launched.get(index));
        }
        assertThat(pool.replies).hasSize(3).allMatch(job -> job.status() == Status.COMPLETED);
        assertThat(failures).containsExactly("jobPlaced: deep");
    }

    @Test
    void aPoolCannotBeUsedBetweenCallbacks() {
        List<Runnable> later = new ArrayList<>();
        new SchedulerFixture(2, whenPlaced((pool, job) -> later.add(() -> COPY_EVERYWHERE.accept(pool, job)))).submit();
        assertThatThrownBy(later.get(0)::run).hasMessageContaining("only during one of its own callbacks");
    }

    @Test
    void aNewMachineWithAnOldNumberHasANewView() {
        List<WorkerView> views = new ArrayList<>();
        SchedulerFixture pool = new SchedulerFixture(1, whenPlaced((own, job) -> views.addAll(own.workers())));
        for (String name : List.of("a:1", "a:1", "b:1")) {
            pool.scheduler.fleet().worker(1).setName(name);
            pool.answer(pool.submit().firstCopy());
        }
        assertThat(views.get(1)).isEqualTo(views.get(0)).isNotEqualTo(views.get(2));
    }

    @Test
    void aPolicyThatHasFailedInAnotherSchedulerIsGivenUp() {
        PluginPolicy.FailureHandler shared = new PluginPolicy.FailureHandler() {
            @Override
            public void failed(String method, Throwable error) {
                failures.add(method);
            }

            @Override
            public boolean hasFailed() {
                return !failures.isEmpty();
            }
        };
        SchedulerFixture pool = new SchedulerFixture(
                2, new PluginPolicy(whenPlaced(COPY_EVERYWHERE).factory(), true, shared));
        assertThat(pool.submit().launchedCopies()).isEqualTo(2);

        shared.failed("choose", new IllegalStateException());

        assertThat(pool.submit().launchedCopies()).isOne();
    }

    private static int copiesOfOneJob(SchedulerSettings settings) {
        return new SchedulerFixture(5, settings).submit().launchedCopies();
    }

    private PluginPolicy whenPlaced(BiConsumer<Pool, JobView> action) {
        return adapt(new CustomPolicy() {
            @Override
            public void jobPlaced(Pool pool, JobView job) {
                action.accept(pool, job);
            }
        });
    }

    private PluginPolicy adapt(CustomPolicy custom) {
        return new PluginPolicy(
                () -> custom, false, (method, error) -> failures.add(method + ": " + error.getMessage()));
    }
}
