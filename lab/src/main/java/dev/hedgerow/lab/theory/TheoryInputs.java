package dev.hedgerow.lab.theory;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.load.ArrivalProcess;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.lab.simulate.ClusterModel;
import dev.hedgerow.lab.theory.TheoryFinding.Figure;
import dev.hedgerow.lab.theory.TheoryFinding.Kind;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.DoubleSupplier;

/** One point in theory's terms, and what has been found about it so far. */
final class TheoryInputs {
    static final String RBB = "Raaijmakers, Borst and Boxma, ";
    static final String GHR = "Gardner, Hyytiä and Righter, ";
    static final String JK = "Joshi and Kaushal, ";
    static final String JSW = "Joshi, Soljanin and Wornell, ";

    final ClusterModel model;
    final LoadProfile load;

    /** By worker number less one. Equal workers share an instance. */
    final List<CopyWork> workers;

    final boolean equalWorkers;
    final List<TheoryFinding> findings = new ArrayList<>();
    final Set<String> notes = new LinkedHashSet<>();

    TheoryInputs(ClusterModel model, LoadProfile load, List<CopyWork> workers) {
        this.model = model;
        this.load = load;
        this.workers = workers;
        Slots slots = model.workers().get(0).slots();
        equalWorkers = workers.stream().distinct().count() == 1
                && model.workers().stream().allMatch(worker -> worker.slots().equals(slots));
    }

    int count() {
        return workers.size();
    }

    /** Of every worker, where they are equal. */
    CopyWork work() {
        return workers.get(0);
    }

    CancelSettings cancellation() {
        return model.scheduler().cancellation();
    }

    double jobsPerNano() {
        return load.ratePerSecond() / Nanos.PER_SECOND;
    }

    boolean hasOneSlotEach() {
        return model.workers().stream().allMatch(worker -> worker.slots().count() == 1);
    }

    /** Every result on latency needs this. */
    boolean isPoisson() {
        return !load.isSaturated()
                && load.arrivals() instanceof ArrivalProcess.Gaps gaps
                && TailShape.of(gaps.shape()) == TailShape.EXPONENTIAL;
    }

    /** Notes what a result lacks, if the assumption does not hold, and returns whether it does. */
    boolean assume(boolean holds, String otherwise) {
        if (!holds) {
            notes.add(otherwise);
        }
        return holds;
    }

    /** The value is not worked out unless arrivals are Poisson. */
    void latency(Kind kind, DoubleSupplier nanos, String source) {
        latency("", kind, nanos, source);
    }

    void latency(String jobClass, Kind kind, DoubleSupplier nanos, String source) {
        if (!load.isSaturated() && assume(isPoisson(), "The results on latency need Poisson arrivals.")) {
            add(new TheoryFinding(Figure.LATENCY, jobClass, kind, nanos.getAsDouble(), source));
        }
    }

    void cost(Kind kind, double nanos, String source) {
        add(new TheoryFinding(Figure.COST, "", kind, nanos, source));
    }

    void capacity(Kind kind, double jobsPerNano, String source) {
        rate(Figure.CAPACITY, kind, jobsPerNano, source);
    }

    void rate(Figure figure, Kind kind, double jobsPerNano, String source) {
        if (assume(Double.isFinite(jobsPerNano), "Jobs take no time, so there is no limit to the capacity.")) {
            add(new TheoryFinding(figure, "", kind, jobsPerNano * Nanos.PER_SECOND, source));
        }
    }

    /** Where all workers are equally busy, the capacity is their number over the cost. */
    void evenCost(Kind kind, double nanos, String source) {
        cost(kind, nanos, source);
        Kind inverse = kind == Kind.LOWER ? Kind.UPPER : kind == Kind.UPPER ? Kind.LOWER : kind;
        capacity(
                inverse,
                model.workers().stream()
                                .mapToLong(worker -> worker.slots().count())
                                .sum()
                        / nanos,
                JSW + "Lemma 1");
    }

    /** One queue before so many equal servers, each of which a job holds for a further {@code heldNanos} after its answer. */
    void sharedQueue(
            Moments service, double heldNanos, double share, long servers, boolean exponential, String source) {
        Kind kind = servers == 1 || (exponential && heldNanos == 0) ? Kind.EXACT : Kind.APPROX;
        Moments held = service.plus(heldNanos);
        // With a server to spare, one endless job holds nobody up, so an infinite variance need not mean an infinite
        // wait.
        if (isPoisson()
                && Double.isInfinite(held.meanSquare())
                && share * jobsPerNano() * held.mean() <= servers - 1.0) {
            notes.add(
                    "The approximation for several workers behind one queue needs a service time with a finite variance.");
            return;
        }
        latency(kind, () -> service.mean() + held.waitNanos(share * jobsPerNano(), servers), source);
    }

    /** A bound that is infinite above, or 0 below, says nothing. */
    private void add(TheoryFinding finding) {
        boolean empty = finding.kind() == Kind.UPPER
                ? Double.isInfinite(finding.value())
                : finding.kind() == Kind.LOWER && finding.value() == 0;
        if (empty && finding.figure() == Figure.LATENCY && finding.kind() == Kind.UPPER) {
            notes.add(finding.source() + " gives no finite bound on latency at this load.");
        } else if (!empty && !findings.contains(finding)) {
            findings.add(finding);
        }
    }
}
