package dev.hedgerow.dispatcher.frontend;

import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.pool.JobOwner;
import dev.hedgerow.wire.Connection;
import dev.hedgerow.wire.Frame;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** One client's connection, and its open jobs. */
final class TcpClientConnection extends Connection {
    /** An answer's worker number and length. */
    private static final int ANSWER_HEADER_BYTES = 8;

    private static final int MAX_ANSWERS_BYTES = MAX_DISPATCHER_FRAME_BYTES - 1024;

    private final Dispatcher dispatcher;
    private final TcpFrontend door;
    private final Map<Long, Job> jobs = new HashMap<>();

    /** Where a job's reply goes. */
    private record Sender(TcpClientConnection session, long jobId) implements JobOwner {
        @Override
        public void reply(Job job) {
            session.jobs.remove(jobId);
            if (session.isActive()) {
                session.send(new Frame.Reply(jobId, withinOneFrame(job.outcome())));
                if (!session.isWritable()) {
                    session.door.lags(session);
                }
            }
        }
    }

    TcpClientConnection(Dispatcher dispatcher, TcpFrontend door) {
        super(Frame.Role.CLIENT);
        this.dispatcher = dispatcher;
        this.door = door;
    }

    @Override
    protected Frame.Hello hello() {
        return new Frame.Hello(Frame.Role.DISPATCHER);
    }

    @Override
    protected void opened(Frame.Hello theirs) {
        door.entered(this);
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
                dispatcher.abort(job);
            }
        }
    }

    @Override
    protected void writabilityChanged(boolean writable) {
        pauseReading(!writable);
        if (writable) {
            door.caughtUp(this);
            dispatcher.wake();
        }
    }

    @Override
    protected void closed(String reason) {
        door.left(this);
        dispatcher.wake();
        List.copyOf(jobs.values()).forEach(dispatcher::abort);
    }

    private void submit(Frame.Submit submit) {
        if (jobs.containsKey(submit.jobId())) {
            refuse("it used job id " + submit.jobId() + " twice at once");
            return;
        }
        jobs.put(submit.jobId(), dispatcher.submit(submit.request(), new Sender(this, submit.jobId())));
    }

    /** A frame over the limit would cost the client its connection, and all its other jobs with it. */
    private static Outcome withinOneFrame(Outcome outcome) {
        long bytes = 0;
        for (Outcome.Answer answer : outcome.answers()) {
            bytes += ANSWER_HEADER_BYTES + answer.payload().length();
        }
        return bytes <= MAX_ANSWERS_BYTES
                ? outcome
                : Outcome.unanswered(
                        Status.FAILED, "the answers take " + bytes + " bytes; the limit is " + MAX_ANSWERS_BYTES);
    }
}
