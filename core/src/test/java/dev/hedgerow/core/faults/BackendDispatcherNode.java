package dev.hedgerow.core.faults;

import static dev.hedgerow.core.SchedulerFixture.ms;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.HealthCheckSettings;
import dev.hedgerow.core.schedule.ProbeKind;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.core.schedule.Worker;
import java.util.Arrays;
import java.util.List;

/** A simulated dispatcher whose workers are HTTP backends. It has a {@link SimulatedBackendTransport} for each. */
final class BackendDispatcherNode extends DispatcherNode {
    /** It is a twentieth of the real tick, so that a brief fault can be long enough to make a backend silent. */
    static final long TICK_NANOS = ms(5);

    final HealthCheckSettings healthChecks;

    private final List<BackendHost> hosts;
    /** The transports in order of number, with null for a backend that has been removed. */
    private final SimulatedBackendTransport[] transports = new SimulatedBackendTransport[FaultPlan.WORKERS];

    private long nextTickNanos;

    BackendDispatcherNode(
            EventQueue time,
            SchedulerSettings settings,
            HealthCheckSettings healthChecks,
            List<BackendHost> hosts,
            InvariantChecker checker) {
        super(time, settings, checker);
        this.healthChecks = healthChecks;
        this.hosts = hosts;
        scheduler.healthEvents().startChecks(healthChecks, time.nowNanos());
        listed = List.of();
        post(this::reload);
    }

    /** Kills the process. Its connections are left open, because a backend does not act on their closing. */
    @Override
    void crash() {
        die();
    }

    /** Also waits for the last copy, since one whose request a backend has lost keeps its slot for a whole timeout. */
    @Override
    boolean hasRecovered() {
        // A backend that was brought back early is ready, but serves few jobs until its back-off is over.
        return allWorkers(worker -> worker.isReady() && !worker.isUsedLast() && worker.copyCount() == 0);
    }

    @Override
    long step() {
        if (time.nowNanos() >= nextTickNanos) {
            nextTickNanos = time.nowNanos() + TICK_NANOS;
            reload();
            for (SimulatedBackendTransport transport : transports) {
                if (transport != null) {
                    transport.tick();
                }
            }
        }
        return Math.min(super.step(), nextTickNanos);
    }

    @Override
    public void launch(Copy copy) {
        checker.launched(copy.job().request(), copy.worker().number());
        transportOf(copy.worker()).launch(copy);
    }

    @Override
    public void cancel(Copy copy, CancelReach reach, long delayNanos) {
        copy.attachment(SimulatedBackendCall.class).onCancelled();
        transportOf(copy.worker()).queue.cancel(copy, reach, delayNanos, time.nowNanos());
    }

    @Override
    public void hold(Copy copy, long delayNanos) {
        transportOf(copy.worker()).queue.hold(copy, delayNanos);
    }

    @Override
    public void probe(Worker worker, ProbeKind kind) {
        transportOf(worker).probe(kind);
    }

    @Override
    public void disconnect(Worker worker) {
        transportOf(worker).cancelProbe();
    }

    @Override
    public void copyReleased(Copy copy, ReleaseReport release) {
        copy.attachment(SimulatedBackendCall.class).onReleased(release);
        checker.released(copy.job().request(), copy.worker().number(), false);
        transportOf(copy.worker()).copyReleased();
    }

    private void reload() {
        hosts.forEach(this::reload);
        List<Integer> numbers = Arrays.stream(transports)
                .filter(transport -> transport != null && !transport.isRetiring())
                .map(transport -> transport.host.number)
                .toList();
        if (!numbers.equals(listed)) {
            listed = numbers;
            checker.workersListed(this);
            scheduler.workersListed(numbers, time.nowNanos());
        }
    }

    /**
     * Brings one backend in line with the scenario. A removed backend finishes its copies first, and is not added again
     * until then, so that it always has the same number.
     */
    private void reload(BackendHost host) {
        SimulatedBackendTransport transport = transports[host.number - 1];
        if (transport == null) {
            if (!host.has(Fault.REMOVED)) {
                transports[host.number - 1] = new SimulatedBackendTransport(this, host);
                checker.workerReplaced(this, host.number);
                scheduler.workerExpected(host.number);
                scheduler.healthEvents().probeNow(host.number);
            }
        } else if (transport.isRetiring()) {
            if (scheduler.fleet().worker(host.number).copyCount() == 0) {
                transport.stop();
                transports[host.number - 1] = null;
                scheduler.workerLeft(host.number, time.nowNanos());
                checker.count("retired");
            }
        } else if (host.has(Fault.REMOVED)) {
            transport.retire();
        } else {
            transport.setSlots(host.slots);
        }
    }

    private SimulatedBackendTransport transportOf(Worker worker) {
        return transports[worker.number() - 1];
    }
}
