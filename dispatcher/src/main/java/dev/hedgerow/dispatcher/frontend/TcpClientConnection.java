package dev.hedgerow.dispatcher.frontend;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.dispatcher.pool.JobOwner;
import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.dispatcher.pool.RequestError;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.wire.Connection;
import dev.hedgerow.wire.Frame;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * One client's connection to a {@link TcpFrontend}. It submits the client's jobs, and aborts those that are open when
 * it closes.
 */
final class TcpClientConnection extends Connection {
    /** The bytes of the worker number and the length that precede each answer in a reply. */
    private static final int ANSWER_HEADER_BYTES = 8;

    private static final int MAX_ANSWERS_BYTES = MAX_DISPATCHER_FRAME_BYTES - 1024;

    private final PoolSet pools;
    private final TcpFrontend frontend;
    private final Map<Long, Job> jobs = new HashMap<>();

    /** The connection and the client's own id for a job, which together say where its reply goes, and the job's pool. */
    private record ReplyAddress(TcpClientConnection connection, WorkerPool pool, long jobId, boolean namesAnswers)
            implements JobOwner {
        @Override
        public void reply(Job job) {
            connection.jobs.remove(jobId);
            if (connection.isActive()) {
                List<String> names = namesAnswers ? job.answeringWorkerNames() : List.of();
                Frame.Reply reply = withinOneFrame(new Frame.Reply(jobId, job.outcome(), names));
                pool.requests().add(RequestError.of(reply.outcome().status()));
                connection.send(reply);
                if (!connection.isWritable()) {
                    connection.frontend.onLagging(connection);
                }
            } else {
                pool.requests().add(RequestError.GIVEN_UP);
            }
        }
    }

    TcpClientConnection(PoolSet pools, TcpFrontend frontend) {
        super(Frame.Role.CLIENT);
        this.pools = pools;
        this.frontend = frontend;
    }

    @Override
    protected Frame.Hello hello() {
        return new Frame.Hello(Frame.Role.DISPATCHER)
                .withTraits(Set.of(Frame.Trait.TERMS, Frame.Trait.NAMES, Frame.Trait.KEYS));
    }

    @Override
    protected void opened(Frame.Hello theirs) {
        frontend.onOpened(this);
    }

    /** Counts the connection as one request, since its jobs are never read. */
    @Override
    protected void tokenRefused() {
        pools.requestsOf(pools.defaultPool()).add(RequestError.UNAUTHORIZED);
    }

    /** Counts the connection as one request, for the same reason. */
    @Override
    protected void turnedAway() {
        pools.requestsOf(pools.defaultPool()).add(RequestError.REJECTED);
    }

    @Override
    protected void received(Frame frame) {
        if (frame instanceof Frame.Submit submit) {
            submit(submit);
        } else if (frame instanceof Frame.Ping ping) {
            send(new Frame.Pong(Frame.Occupancy.NONE, ping.token()));
        } else if (frame instanceof Frame.Abort abort) {
            Job job = jobs.get(abort.jobId());
            if (job != null) {
                abort(job);
            }
        }
    }

    @Override
    protected void writabilityChanged(boolean writable) {
        pauseReading(!writable);
        if (writable) {
            frontend.onCaughtUp(this);
            pools.wake();
        }
    }

    @Override
    protected void closed(String reason) {
        frontend.onClosed(this);
        pools.wake();
        List.copyOf(jobs.values()).forEach(TcpClientConnection::abort);
    }

    /** Aborts the job in its own pool, which a reload may have replaced since. */
    private static void abort(Job job) {
        job.owner(ReplyAddress.class).pool.jobs().abort(job);
    }

    private void submit(Frame.Submit submit) {
        if (jobs.containsKey(submit.jobId())) {
            refuse("it used job id " + submit.jobId() + " twice at once");
            return;
        }
        WorkerPool pool = requireNonNull(pools.defaultPool(), "a dispatcher with a TCP port has a default pool");
        ReplyAddress replyAddress = new ReplyAddress(this, pool, submit.jobId(), submit.namesAnswers());
        jobs.put(
                submit.jobId(), pool.jobs().submit(submit.request(), submit.workerNames(), submit.key(), replyAddress));
    }

    /**
     * Replaces a reply that is too large for one frame by a failure. Such a frame would cost the client its
     * connection, and all its other jobs with it.
     */
    private static Frame.Reply withinOneFrame(Frame.Reply reply) {
        long bytes = 0;
        for (Outcome.Answer answer : reply.outcome().answers()) {
            bytes += ANSWER_HEADER_BYTES + answer.payload().length();
        }
        for (String name : reply.workerNames()) {
            bytes += Short.BYTES + name.length();
        }
        if (bytes <= MAX_ANSWERS_BYTES) {
            return reply;
        }
        String reason = "the answers take " + bytes + " bytes; the limit is " + MAX_ANSWERS_BYTES;
        return new Frame.Reply(reply.jobId(), Outcome.unanswered(Status.FAILED, reason));
    }
}
