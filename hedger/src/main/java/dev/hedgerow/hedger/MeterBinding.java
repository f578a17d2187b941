package dev.hedgerow.hedger;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.JobTotals;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.LearnedDecision;
import dev.hedgerow.core.schedule.RetryCause;
import dev.hedgerow.core.schedule.Scheduler;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** The meters of one hedger in one registry. The hedger holds this object, and Micrometer holds it only weakly. */
final class MeterBinding implements SchedulerDriver.Observer {
    /** A registry does not say when a scrape starts. A read after a longer pause than this is taken to belong to a new one. */
    private static final long SCRAPE_GAP_NANOS = 100 * Nanos.PER_MILLI;

    /** All that the meters show, as of one moment. */
    private record Reading(
            HedgerStats stats,
            Optional<LearnedDecision> decision,
            int kinds,
            OptionalInt concurrencyLimit,
            double budget,
            double retryBudget) {
        static Reading of(CallScheduler<?> calls) {
            Scheduler scheduler = calls.scheduler();
            return new Reading(
                    calls.stats(),
                    calls.decision(),
                    calls.kindCount(),
                    scheduler.concurrencyLimit(),
                    scheduler.budget(),
                    scheduler.retryBudget());
        }

        JobTotals totals() {
            return stats.totals;
        }
    }

    private final SchedulerDriver<?> driver;
    private final MeterRegistry registry;
    private final Tags tags;
    private final Timer latency;

    // This object's monitor guards these four.
    private final List<Meter> meters = new ArrayList<>();
    private final Map<Tags, Meter> addresses = new HashMap<>();
    private int workersWithMeters;
    private boolean isClosed;

    // A registry may hold its own locks while it reads, so these three have a monitor that is never held while
    // registering.
    private final Set<ToDoubleFunction<Reading>> alreadyRead = new HashSet<>();
    private @Nullable Reading reading;
    private long lastReadNanos;

    MeterBinding(SchedulerDriver<?> driver, MeterRegistry registry, Tags tags) {
        this.driver = driver;
        this.registry = registry;
        this.tags = tags;
        latency = Timer.builder("hedgerow.job.latency")
                .description("From the call until its answer or its timeout")
                .tags(tags)
                .register(registry);
    }

    synchronized void register() {
        meters.add(latency);
        registerCalls();
        registerExtraAttempts();
        registerDecision();
        driver.addObserver(this);
        replicasChanged();
    }

    @Override
    public void latencyMeasured(long nanos) {
        latency.record(nanos, NANOSECONDS);
    }

    @Override
    public synchronized void replicasChanged() {
        if (isClosed) {
            return;
        }
        List<HedgerStats.WorkerState> workers = driver.read(CallScheduler::stats).workers;
        // The new meters must not be given a reading that was taken before their workers existed.
        synchronized (alreadyRead) {
            reading = null;
        }
        while (workersWithMeters < workers.size()) {
            registerWorker(workersWithMeters++);
        }
        Set<Tags> current = new HashSet<>();
        for (int index = 0; index < workers.size(); index++) {
            if (!workers.get(index).name().isEmpty()) {
                current.add(workerTag(index).and("address", workers.get(index).name()));
            }
        }
        addresses.keySet().stream()
                .filter(address -> !current.contains(address))
                .toList()
                .forEach(address -> registry.remove(requireNonNull(addresses.remove(address))));
        current.forEach(address -> addresses.computeIfAbsent(address, this::registerAddress));
    }

    @Override
    public synchronized void closed() {
        isClosed = true;
        meters.forEach(registry::remove);
        addresses.values().forEach(registry::remove);
        meters.clear();
        addresses.clear();
    }

    private void registerCalls() {
        for (Status status : JobTotals.OUTCOMES) {
            counter(
                    "jobs",
                    "Calls that have ended",
                    tagOf("outcome", status),
                    now -> now.totals().jobs(status));
        }
        counter(
                "jobs.launched",
                "Calls that have had an attempt",
                Tags.empty(),
                now -> now.totals().launchedJobs());
        gauge("jobs.open", "Calls without an outcome", Tags.empty(), now -> now.stats.callsOpen());
        gauge("jobs.waiting", "Calls that wait for a replica", Tags.empty(), now -> now.stats.callsWaiting());
    }

    private void registerExtraAttempts() {
        counter("extra.copies", "Attempts beyond those needed", Tags.empty(), now -> now.stats.hedges());
        counter("extra.wins", "Calls that an extra attempt answered", Tags.empty(), now -> now.stats.hedgesWon());
        gauge("budget.share", "The most extra attempts per call", Tags.empty(), Reading::budget);
        for (RetryCause cause : List.of(RetryCause.ERROR, RetryCause.SILENCE, RetryCause.UNSTARTED)) {
            counter(
                    "retries",
                    "Attempts in place of failed or silent ones",
                    tagOf("cause", cause),
                    now -> now.totals().retries(cause));
        }
        counter(
                "retries.denied",
                "Retries that the budget refused",
                Tags.empty(),
                now -> now.totals().deniedRetries());
        gauge("retry.budget.share", "The most retries per call", Tags.empty(), Reading::retryBudget);
    }

    private void registerDecision() {
        Tags route = Tags.of("route", "0");
        learned(
                "spare.after.seconds",
                "The age at which a call is hedged on an idle slot",
                route,
                decision -> seconds(decision.spareAfterNanos()));
        learned(
                "earned.after.seconds",
                "The age at which a call is hedged ahead of waiting calls",
                route,
                decision -> seconds(decision.earnedAfterNanos()));
        learned("freshness", "1 where a second attempt is a fresh draw", route, LearnedDecision::freshness);
        for (LearnedDecision.Reason reason : LearnedDecision.Reason.values()) {
            learned(
                    "reason",
                    "1 for the present reason",
                    route.and("reason", reason.label()),
                    decision -> decision.reason() == reason ? 1 : 0);
        }
        learned("load", "The share of the replicas' room that calls need", Tags.empty(), LearnedDecision::load);
        learned("slow.workers", "Replicas that are picked last", Tags.empty(), LearnedDecision::slowWorkers);
        gauge("auto.kinds", "Kinds of call that are learned apart", Tags.empty(), Reading::kinds);
        gauge(
                "auto.concurrency.limit",
                "The most attempts in an overload",
                Tags.empty(),
                now -> now.concurrencyLimit.isPresent() ? now.concurrencyLimit.getAsInt() : Double.POSITIVE_INFINITY);
    }

    private void registerWorker(int index) {
        Tags worker = workerTag(index);
        counter(
                "copies.launched",
                "Attempts launched",
                worker,
                now -> now.totals().worker(index + 1).launched());
        gauge(
                "copies.in.flight",
                "Attempts in flight",
                worker,
                now -> now.stats.workers.get(index).inFlight());
        for (Copy.Fate fate : Copy.Fate.values()) {
            counter(
                    "copies",
                    "Attempts that have ended",
                    worker.and(tagOf("outcome", fate)),
                    now -> now.totals().worker(index + 1).released(fate));
        }
        counter(
                "cost.seconds",
                "The time of the attempts that have ended",
                worker,
                now -> seconds(now.totals().worker(index + 1).heldNanos()));
        counter(
                "worker.takeouts",
                "Times that it was taken out",
                worker,
                now -> now.totals().worker(index + 1).takenOut());
        gauge(
                "worker.ready",
                "1 if it takes new attempts",
                worker,
                now -> now.stats.workers.get(index).isReady() ? 1 : 0);
        gauge(
                "worker.taken.out",
                "1 while it is taken out for its errors",
                worker,
                now -> now.stats.workers.get(index).isTakenOut() ? 1 : 0);
    }

    private Meter registerAddress(Tags address) {
        return Gauge.builder("hedgerow.worker.address", this, binding -> 1)
                .description("Always 1. It gives a worker's name")
                .tags(tags.and(address))
                .register(registry);
    }

    /** Registers a gauge that has no value while nothing has been decided. */
    private void learned(String name, String description, Tags own, ToDoubleFunction<LearnedDecision> value) {
        gauge(
                "auto." + name,
                description,
                own,
                now -> now.decision.map(value::applyAsDouble).orElse(Double.NaN));
    }

    private void counter(String name, String description, Tags own, ToDoubleFunction<Reading> value) {
        meters.add(FunctionCounter.builder("hedgerow." + name, this, binding -> binding.read(value))
                .description(description)
                .tags(tags.and(own))
                .register(registry));
    }

    private void gauge(String name, String description, Tags own, ToDoubleFunction<Reading> value) {
        meters.add(Gauge.builder("hedgerow." + name, this, binding -> binding.read(value))
                .description(description)
                .tags(tags.and(own))
                .register(registry));
    }

    /** Reads one meter. A scrape reads each once, so a second read of any starts a new moment. */
    private double read(ToDoubleFunction<Reading> value) {
        long nowNanos = registry.config().clock().monotonicTime();
        synchronized (alreadyRead) {
            if (reading == null || nowNanos - lastReadNanos > SCRAPE_GAP_NANOS || alreadyRead.contains(value)) {
                reading = driver.read(Reading::of);
                alreadyRead.clear();
            }
            alreadyRead.add(value);
            lastReadNanos = nowNanos;
            return value.applyAsDouble(reading);
        }
    }

    private static Tags workerTag(int index) {
        return Tags.of("worker", Integer.toString(index + 1));
    }

    private static Tags tagOf(String key, Enum<?> value) {
        return Tags.of(key, value.name().toLowerCase(Locale.ROOT));
    }

    private static double seconds(long nanos) {
        return nanos == Nanos.NEVER ? Double.POSITIVE_INFINITY : (double) nanos / Nanos.PER_SECOND;
    }
}
