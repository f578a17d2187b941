package dev.hedgerow.core.schedule;

import static dev.hedgerow.core.SchedulerFixture.ms;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.schedule.HealthCheckSettings.Mode;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * A scheduler with backends in simulated time, with a test in the place of their transports. Time passes in ticks of
 * 100 ms, as in the dispatcher. A backend passes each probe at once, unless the test takes that over.
 */
final class BackendFixture implements SchedulerEffects, SchedulerListener {
    static final long TICK_NANOS = ms(100);
    /** The reason with which a call {@linkplain Call#fail fails}. */
    static final String ERROR = "the backend answered 503";

    final Scheduler scheduler;
    final List<RetryCause> retries = new ArrayList<>();
    int deniedRetries;
    long nowNanos;

    private final List<Backend> backends = new ArrayList<>();
    private long jobs;

    /** A probe that the scheduler has asked for. */
    record Probe(long tick, ProbeKind kind) {}

    /** A copy in a backend's queue. Each of its events is followed by a decision of the scheduler. */
    final class Call extends LocalCopy<Call> {
        final Backend backend;
        boolean uploading;

        Call(Backend backend, Copy copy) {
            super(copy);
            this.backend = backend;
        }

        @Override
        protected boolean isRequestComplete() {
            return !uploading;
        }

        Call send() {
            backend.queue.sent(this);
            return this;
        }

        Call answer() {
            backend.queue.answered(this, Payload.EMPTY, nowNanos);
            step();
            return this;
        }

        Call fail() {
            backend.queue.failed(this, ERROR, false, nowNanos);
            step();
            return this;
        }

        Call failUnattributed() {
            backend.queue.failedUnattributed(this, ERROR, nowNanos);
            step();
            return this;
        }

        void breakConnection() {
            backend.queue.broke(this, "the connection broke", nowNanos);
            step();
        }

        /** Returns whether the call is to be sent to the same backend again. */
        boolean comeBack(ResendReason cause) {
            boolean again = backend.queue.resendsUnprocessed(this, cause, nowNanos);
            step();
            return again;
        }

        void finish() {
            backend.queue.finished(this, nowNanos);
            step();
        }
    }

    /** One backend, which records what it is asked to do. */
    final class Backend implements LocalQueue.Transport<Call> {
        final int number;
        final LocalQueue<Call> queue;
        /** The calls that have got a slot and have not been aborted. */
        final List<Call> active = new ArrayList<>();

        final List<Probe> probes = new ArrayList<>();
        final List<String> downReasons = new ArrayList<>();
        boolean passesProbes = true;
        boolean probeUnderWay;
        private boolean woken;
        private long queueDeadlineNanos = Nanos.NEVER;

        private Backend(int number, int slots) {
            this.number = number;
            queue = new LocalQueue<>(scheduler, number, slots, this);
        }

        boolean isReady() {
            return scheduler.fleet().worker(number).isReady();
        }

        /** Lets time pass until a probe is under way, and returns the number of ticks that this took. */
        int awaitProbe() {
            for (int ticks = 0; ticks <= 100; ticks++) {
                if (probeUnderWay) {
                    return ticks;
                }
                tick(1);
            }
            throw new AssertionError("backend " + number + " was not probed");
        }

        void passProbe() {
            probeUnderWay = false;
            scheduler.healthEvents().probePassed(number, nowNanos);
            step();
        }

        void failProbe() {
            probeUnderWay = false;
            scheduler.healthEvents().probeFailed(number, "it answered 503", nowNanos);
            step();
        }

        /** Refuses the connection of the probe under way, or else of a copy. */
        void refuse(boolean forProbe) {
            probeUnderWay &= !forProbe;
            scheduler.healthEvents().connectFailed(number, forProbe, "refused", nowNanos);
            step();
        }

        @Override
        public void send(Call call) {
            active.add(call);
        }

        @Override
        public void abort(Call call) {
            active.remove(call);
        }

        @Override
        public void wake() {
            woken = true;
        }

        @Override
        public void markedDown(String reason) {
            downReasons.add(reason);
        }
    }

    BackendFixture(Mode mode, SchedulerSettings settings) {
        scheduler = new Scheduler(settings, this, this);
        scheduler.healthEvents().startChecks(HealthCheckSettings.backends(mode == Mode.PERIODIC, TICK_NANOS, 1), 0);
    }

    /** Adds a backend, whose first probe is under way. */
    Backend addUnchecked(int slots) {
        Backend backend = new Backend(backends.size() + 1, slots);
        backends.add(backend);
        scheduler.workerExpected(backend.number);
        scheduler.healthEvents().probeNow(backend.number);
        return backend;
    }

    /** Adds a backend that has passed its first probe. */
    Backend add(int slots) {
        Backend backend = addUnchecked(slots);
        backend.passProbe();
        return backend;
    }

    Job submit(boolean repeatable) {
        return submit(repeatable, 600 * TICK_NANOS);
    }

    Job submit(boolean repeatable, long timeoutNanos) {
        return submit(request -> new JobRequest(request.key(), 1, timeoutNanos, repeatable, Payload.EMPTY));
    }

    Job submit(UnaryOperator<JobRequest> change) {
        JobRequest request =
                change.apply(new JobRequest(new DrawKey(1, 0, ++jobs), 1, 600 * TICK_NANOS, true, Payload.EMPTY));
        Job job = scheduler.submit(request, this, nowNanos);
        step();
        return job;
    }

    void abort(Job job) {
        scheduler.abort(job, nowNanos);
        step();
    }

    /** Returns the call of the copy that was launched last for the job. */
    static Call lastCall(Job job) {
        Copy copy = job.firstCopy();
        while (copy.sibling() != null) {
            copy = copy.sibling();
        }
        return copy.attachment(Call.class);
    }

    void tick(int ticks) {
        for (int tick = 0; tick < ticks; tick++) {
            nowNanos += TICK_NANOS;
            backends.forEach(backend -> backend.queue.endAbandoned(nowNanos));
            step();
            for (Backend backend : backends) {
                if (backend.probeUnderWay && backend.passesProbes) {
                    backend.passProbe();
                }
            }
        }
    }

    /** Lets the scheduler decide, and advances the queues that have asked for that, until nothing more happens. */
    void step() {
        for (boolean advanced = true; advanced; ) {
            scheduler.decide(nowNanos);
            advanced = false;
            for (Backend backend : backends) {
                if (backend.woken || backend.queueDeadlineNanos <= nowNanos) {
                    backend.woken = false;
                    backend.queueDeadlineNanos = backend.queue.advance(nowNanos);
                    advanced = true;
                }
            }
        }
    }

    @Override
    public void launch(Copy copy) {
        Backend backend = backendOf(copy.worker());
        backend.queue.launch(new Call(backend, copy), nowNanos);
    }

    @Override
    public void cancel(Copy copy, CancelReach cancelReach, long delayNanos) {
        backendOf(copy.worker()).queue.cancel(copy, cancelReach, delayNanos, nowNanos);
    }

    @Override
    public void hold(Copy copy, long delayNanos) {
        backendOf(copy.worker()).queue.hold(copy, delayNanos);
    }

    @Override
    public void reply(Job job) {}

    @Override
    public void probe(Worker worker, ProbeKind kind) {
        Backend backend = backendOf(worker);
        backend.probes.add(new Probe(nowNanos / TICK_NANOS, kind));
        backend.probeUnderWay = true;
    }

    @Override
    public void disconnect(Worker worker) {
        backendOf(worker).probeUnderWay = false;
    }

    @Override
    public void jobRetried(Job job, RetryCause cause) {
        retries.add(cause);
    }

    @Override
    public void retryDenied(Job job) {
        deniedRetries++;
    }

    private Backend backendOf(Worker worker) {
        return backends.get(worker.number() - 1);
    }
}
