package dev.hedgerow.core.schedule;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.collect.IntrusiveList;
import org.jspecify.annotations.Nullable;

/** One attempt at a job on one worker. It is a node in its worker's list from its launch until its release. */
public final class Copy extends IntrusiveList.Node<Copy> {
    /** How a copy ends. A cancelled copy may still answer or fail, so its fate is final only once it is released. */
    public enum Fate {
        /** Its answer counted towards the job's {@code need}. */
        WON,
        /** It finished, but the job had been settled. */
        LOST,
        CANCELLED,
        /** It returned an error, was turned away, or was on a worker that left. */
        FAILED
    }

    private final long id;
    private final Job job;
    private final Worker worker;
    private final String workerName;
    private final int number;
    private final boolean extra;
    private final int drawNumber;
    private final int level;
    private final long launchNanos;

    /** The job's next copy, in order of launch. */
    @Nullable
    Copy sibling;

    @Nullable
    Fate fate;

    Payload answer = Payload.EMPTY;
    boolean started;
    long startNanos;
    long endNanos;

    @Nullable
    ReleaseReport release;

    /** Whether the copy is known never to have left this process. */
    boolean neverWritten;
    /** How many copies were waiting on its worker when it was launched. */
    int queuedBehind;

    /** Whether the worker has answered, failed or turned away this copy, which makes it pointless to ask it again. */
    boolean workerReplied;

    /** Whether the copy has failed in a way that will count against its worker if its job completes. */
    boolean hasUnattributedError;

    /** Whether the dispatcher has asked for the copy back from its worker's queue, which is no fault of the worker. */
    boolean withdrawn;

    /** Whether its job has stopped counting on the copy, because its worker fell silent. It may still win. */
    boolean presumedLost;

    /** Whether the copy has been presumed lost, and so has used up the one replacement that silence earns. */
    boolean hasHadReplacement;

    /** Whether the copy was cancelled for a restart, and the copy that takes its place has yet to be launched. */
    boolean awaitsReplacement;

    /** How long the worker has been told to keep the slot after an answer. */
    long holdNanos;

    /** When the last part of an answer that is not complete yet came. */
    long progressNanos = Long.MIN_VALUE;

    private @Nullable Object attachment;
    private @Nullable Object note;

    Copy(long id, Job job, Worker worker, boolean extra, int drawNumber, int level, long launchNanos) {
        this.id = id;
        this.job = job;
        this.worker = worker;
        this.workerName = worker.name();
        this.number = job.launched + 1;
        this.extra = extra;
        this.drawNumber = drawNumber;
        this.level = level;
        this.launchNanos = launchNanos;
    }

    /** A number that no other copy of the same scheduler has. */
    public long id() {
        return id;
    }

    public Job job() {
        return job;
    }

    public Worker worker() {
        return worker;
    }

    /** The name of the worker that the copy was launched on. The worker's number may have gone to another since. */
    public String workerName() {
        return workerName;
    }

    /** The copy's place among its job's copies in order of launch, from 1. */
    public int number() {
        return number;
    }

    /** Whether the policy chose to add it to the copies that its job needs, as a hedge or a restart. A retry is not extra. */
    public boolean isExtra() {
        return extra;
    }

    /** The number that selects the copy's synthetic service time. Copies that must take equally long share one. */
    public int drawNumber() {
        return drawNumber;
    }

    /** The copy's priority in its worker's queue. A higher level goes first. */
    public int level() {
        return level;
    }

    public long launchNanos() {
        return launchNanos;
    }

    /** The time from which the copy's age counts: its launch, or the end of its job's request if that came later. */
    public long awaitedSinceNanos() {
        return Math.max(launchNanos, job.awaitedSinceNanos());
    }

    /** The time since which the worker has owed the copy an answer and has sent no part of it. */
    public long quietSinceNanos() {
        return Math.max(awaitedSinceNanos(), progressNanos);
    }

    /** What was left of the job's timeout when the copy was launched, or {@link Nanos#NEVER} if the job has none. */
    public long timeLeftNanos() {
        return job.deadlineNanos == Nanos.NEVER ? Nanos.NEVER : Math.max(0, job.deadlineNanos - launchNanos);
    }

    /** Whether the copy has had a slot. */
    public boolean hasStarted() {
        return started;
    }

    /** Whether the copy has reached its worker and started, or is on its way to a backend. */
    public boolean hasRun() {
        return started && !neverWritten;
    }

    /** When the scheduler heard that the copy had started. Call it only once it has. */
    public long startNanos() {
        return startNanos;
    }

    /** Whether the copy is still in the race: it has not answered, failed or been cancelled. */
    public boolean isLive() {
        return fate == null;
    }

    /** How the copy ended. Call it only once the copy is no longer live. */
    public Fate fate() {
        return requireNonNull(fate);
    }

    /** When the copy got its present {@link #fate}. Call it only once the copy is no longer live. */
    public long endNanos() {
        return endNanos;
    }

    /** The times that the worker reported for the copy. Call it only once the copy is released. */
    public ReleaseReport release() {
        return requireNonNull(release);
    }

    /** The copy of the same job that was launched next. A job that is restarted many times forgets some in between. */
    public @Nullable Copy sibling() {
        return sibling;
    }

    /** Attaches the policy's own state for this copy, which {@link #note} returns. */
    public void setNote(Object value) {
        note = value;
    }

    public <T> T note(Class<T> type) {
        return type.cast(requireNonNull(note));
    }

    /**
     * Attaches the driver's own state for this copy, which {@link #attachment} returns. That saves a look-up at every
     * cancel.
     */
    public void attach(Object value) {
        attachment = value;
    }

    public <T> T attachment(Class<T> type) {
        return type.cast(requireNonNull(attachment));
    }

    /** Whether the copy waits in its worker's queue while its job has a timeout, a client that still waits, and too few started copies. */
    boolean keepsJobWaiting() {
        return isLive() && !started && job.timeout != null && !job.hasClientClosed() && job.startedCopies < job.need();
    }

    boolean isReleased() {
        return release != null;
    }
}
