package dev.hedgerow.wire;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the open jobs of a {@link Client} that reconnects, and sends them whenever there is a connection. Only {@link #hasRoom}
 * and {@link #reserve} may be called off the event loop. So it is always known whether a job was sent.
 */
final class JobOutbox {
    static final int MAX_MIB = 64;
    /** What a job is taken to occupy beside its payload, so that empty jobs are bounded too. */
    private static final int OVERHEAD_BYTES = 512;
    /** How often one job is sent at most, so that a job that brings a dispatcher down cannot keep it down. */
    private static final int MAX_SENDS = 3;

    private static final class KeptJob {
        final Frame.Submit submit;
        final long addedNanos;
        int sends;

        KeptJob(Frame.Submit submit, long addedNanos) {
            this.submit = submit;
            this.addedNanos = addedNanos;
        }
    }

    private final Loop loop;
    private final Consumer<Frame.Reply> complete;
    private final Map<Long, KeptJob> jobs = new LinkedHashMap<>();
    private final AtomicLong reservedBytes = new AtomicLong();
    private @Nullable ClientConnection connection;

    /** Creates an outbox that passes to {@code complete} the replies that it makes up itself. */
    JobOutbox(Loop loop, Consumer<Frame.Reply> complete) {
        this.loop = loop;
        this.complete = complete;
    }

    boolean hasRoom() {
        return reservedBytes.get() < MAX_MIB << 20;
    }

    /** Counts a job that is about to be {@linkplain #add added}. */
    void reserve(Frame.Submit submit) {
        reservedBytes.addAndGet(bytesOf(submit));
    }

    /** Keeps a new job, and sends it now if it can. */
    void add(Frame.Submit submit) {
        KeptJob job = new KeptJob(submit, loop.nowNanos());
        jobs.put(submit.jobId(), job);
        if (connection != null) {
            send(job, connection);
        }
    }

    /** Forgets a job that has ended, and tells the dispatcher if it may still be working on it. */
    void remove(long jobId, boolean aborted) {
        KeptJob job = jobs.remove(jobId);
        if (job != null) {
            reservedBytes.addAndGet(-bytesOf(job.submit));
            if (aborted && connection != null) {
                connection.send(new Frame.Abort(jobId));
            }
        }
    }

    boolean wasSent(long jobId) {
        KeptJob job = jobs.get(jobId);
        return job != null && job.sends > 0;
    }

    /** Sends all jobs, oldest first. */
    void connected(ClientConnection opened) {
        connection = opened;
        List.copyOf(jobs.values()).forEach(job -> send(job, opened));
    }

    /** Ends, with this outcome, the jobs that may have run and must not be sent again. */
    void disconnected(Outcome unknown) {
        connection = null;
        for (KeptJob job : List.copyOf(jobs.values())) {
            if (job.sends > 0 && !maySendAgain(job)) {
                end(job, unknown);
            }
        }
    }

    private void send(KeptJob job, ClientConnection open) {
        Frame.Submit submit = job.submit;
        long timeoutNanos = submit.request().timeoutNanos();
        long leftNanos = timeoutNanos == Nanos.NEVER ? Nanos.NEVER : timeoutNanos - (loop.nowNanos() - job.addedNanos);
        Outcome refusal = open.refusal(submit);
        if (refusal != null) {
            end(job, refusal);
        } else if (leftNanos > 0 && open.isActive()) {
            job.sends++;
            open.send(new Frame.Submit(
                    submit.jobId(),
                    submit.request().withTimeout(leftNanos),
                    submit.workerNames(),
                    submit.namesAnswers(),
                    submit.key()));
        }
    }

    private void end(KeptJob job, Outcome outcome) {
        complete.accept(new Frame.Reply(job.submit.jobId(), outcome));
        remove(job.submit.jobId(), /* aborted= */ false);
    }

    /** A job that lists its workers by number is not sent again, since a dispatcher that restarts numbers them afresh. */
    private static boolean maySendAgain(KeptJob job) {
        JobRequest request = job.submit.request();
        return request.repeatable() && request.terms().workers().isEmpty() && job.sends < MAX_SENDS;
    }

    private static long bytesOf(Frame.Submit submit) {
        return OVERHEAD_BYTES
                + submit.request().payload().length()
                + submit.workerNames().stream().mapToLong(String::length).sum();
    }
}
