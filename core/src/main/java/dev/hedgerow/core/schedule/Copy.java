package dev.hedgerow.core.schedule;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.collect.IntrusiveList;
import org.jspecify.annotations.Nullable;

/** One attempt at a job on one worker. */
public final class Copy extends IntrusiveList.Node<Copy> {
    /** How a copy ends. It is final once the copy is released. */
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

    @Nullable
    ReleaseReport release;

    boolean neverWritten;
    /** How many copies were waiting on its worker when it was launched. */
    int queuedBehind;

    /** The worker has answered or failed this job, so asking it again is pointless. */
    boolean spentWorker;

    long holdNanos;
    private @Nullable Object attachment;
    private @Nullable Object note;

    Copy(long id, Job job, Worker worker, int drawNumber, int level, long launchNanos) {
        this.id = id;
        this.job = job;
        this.worker = worker;
        this.number = job.launched + 1;
        this.extra = job.missingCopies() <= 0;
        this.drawNumber = drawNumber;
        this.level = level;
        this.launchNanos = launchNanos;
    }

    /** Unique within its scheduler. */
    public long id() {
        return id;
    }

    public Job job() {
        return job;
    }

    public Worker worker() {
        return worker;
    }

    /** Its place among its job's copies, from 1. */
    public int number() {
        return number;
    }

    /** Whether its job had all the copies it needed without it. One that replaces a failed copy is not extra. */
    public boolean isExtra() {
        return extra;
    }

    /** Selects its service time. Copies that must draw alike share one. */
    public int drawNumber() {
        return drawNumber;
    }

    public int level() {
        return level;
    }

    public long launchNanos() {
        return launchNanos;
    }

    /** What was left of its job's timeout at its launch, or {@link Nanos#NEVER}. */
    public long timeLeftNanos() {
        return job.deadlineNanos == Nanos.NEVER ? Nanos.NEVER : Math.max(0, job.deadlineNanos - launchNanos);
    }

    public boolean hasStarted() {
        return started;
    }

    /** When word of its start came. Only once it has started. */
    public long startNanos() {
        return startNanos;
    }

    /** Whether it still races: it has not answered, failed or been cancelled. */
    public boolean isLive() {
        return fate == null;
    }

    /** Only once it is no longer live. */
    public Fate fate() {
        return requireNonNull(fate);
    }

    /** Only once it is released. */
    public ReleaseReport release() {
        return requireNonNull(release);
    }

    /** The copy of the same job that was launched next. */
    public @Nullable Copy sibling() {
        return sibling;
    }

    /** Keeps one object for the policy. */
    public void setNote(Object value) {
        note = value;
    }

    public <T> T note(Class<T> type) {
        return type.cast(requireNonNull(note));
    }

    /** Keeps one object for the driver, which saves it a look-up on every cancel. */
    public void attach(Object value) {
        attachment = value;
    }

    public <T> T attachment(Class<T> type) {
        return type.cast(requireNonNull(attachment));
    }

    boolean keepsJobWaiting() {
        return isLive() && !started && job.timeout != null && job.startedCopies < job.need();
    }

    boolean isReleased() {
        return release != null;
    }
}
