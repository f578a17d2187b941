package dev.hedgerow.dispatcher.http;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.queue.QueueEntry;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.wire.Url;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.LastHttpContent;
import java.io.ByteArrayOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * One copy at a backend. It waits for a slot, sends the request, reports at the response's headers, and keeps the slot
 * until the body has been relayed or drained.
 */
final class Call extends QueueEntry<Call> implements BackendConnection.User {
    // A loser's body is read so far, to save its connection.
    private static final int DRAIN_BYTES = 64 << 10;
    private static final long DRAIN_NANOS = Nanos.PER_SECOND - BackendLink.TICK_NANOS;

    private enum Stage {
        /** Has no slot: it waits for one, or the queue has taken it back. */
        SLOTLESS,
        CONNECTING,
        AWAITING,
        RELAYING,
        DRAINING,
        OVER
    }

    final Copy copy;

    private final BackendLink link;
    private final Exchange exchange;
    private Stage stage = Stage.SLOTLESS;
    private @Nullable BackendConnection connection;
    private @Nullable Responder responder;
    private @Nullable HttpResponse response;
    /** The body of an error that the client may yet get. */
    private @Nullable ByteArrayOutputStream kept;

    private boolean ran;
    private boolean written;
    private long startNanos;
    private long headNanos;
    private long drainUntilNanos;
    private int drainedBytes;

    Call(BackendLink link, Copy copy) {
        super(copy.level());
        this.link = link;
        this.copy = copy;
        exchange = copy.job().origin(Exchange.class);
    }

    /** Whether the request has reached the backend, or is on its way. */
    boolean hasRun() {
        return ran;
    }

    /** Whether the backend has the whole request, and owes an answer. */
    boolean isOwed() {
        return stage == Stage.AWAITING && exchange.body.isWhole();
    }

    boolean mayRunAgain() {
        return response == null && copy.job().request().repeatable();
    }

    Url backend() {
        return link.url();
    }

    /** 0 if no headers came. */
    int status() {
        return response == null ? 0 : response.status().code();
    }

    /** From taking its slot until the headers, if they came. */
    long headNanos() {
        return headNanos;
    }

    void run(long nowNanos) {
        stage = Stage.CONNECTING;
        ran = true;
        startNanos = nowNanos;
        link.pool().acquire(this);
    }

    /** The queue has taken the slot back. A preempted call runs again later. */
    void halt() {
        stage = Stage.SLOTLESS;
        hangUp();
    }

    void resume() {
        if (connection != null) {
            connection.pause(false);
        }
    }

    /** Nobody will read the rest of the response, or send the rest of the request. */
    void clientLeft() {
        if (!exchange.body.isWhole()) {
            end();
        } else if (stage == Stage.RELAYING) {
            drain();
            resume();
        }
    }

    /** Whether it holds its slot for nobody, and has had its time. */
    boolean isOverdue(long nowNanos) {
        return stage == Stage.DRAINING
                ? nowNanos >= drainUntilNanos
                : stage == Stage.AWAITING
                        && copy.job().isSettled()
                        && nowNanos - startNanos >= copy.job().request().timeoutNanos();
    }

    /** The backend has fallen silent. What may run twice is tried elsewhere, and the rest waits for its deadline. */
    void leaveSilentBackend() {
        Job job = copy.job();
        if (stage == Stage.CONNECTING) {
            endUnsent();
        } else if (stage == Stage.AWAITING && job.isSettled()) {
            end();
        } else if (stage == Stage.AWAITING && job.request().repeatable() && exchange.moveOffSilentBackend()) {
            fail("the backend fell silent");
        }
    }

    /** Closes the connection, if it still has one, and gives up the slot. */
    void end() {
        if (stage != Stage.OVER && stage != Stage.SLOTLESS) {
            stage = Stage.OVER;
            hangUp();
            link.finished(this);
        }
    }

    @Override
    public void connected(BackendConnection opened) {
        if (stage != Stage.CONNECTING) {
            link.pool().give(opened);
            return;
        }
        Status status = copy.job().isSettled() ? copy.job().status() : Status.COMPLETED;
        if (status != Status.COMPLETED && !copy.job().request().repeatable()) {
            // Its client has been told that it failed, or has left, perhaps with the body half sent.
            link.pool().give(opened);
            link.later(this::endUnsent);
            return;
        }
        stage = Stage.AWAITING;
        written = true;
        connection = opened;
        opened.begin(this, exchange.request.method().equals(HttpMethod.HEAD));
        ByteBuf head = opened.allocator().ioBuffer(Fields.HEAD_BYTES);
        exchange.request.write(copy.number(), link.url(), head);
        opened.write(head);
        exchange.body.sendTo(opened);
        exchange.sent(this);
    }

    @Override
    public void unreachable(String reason) {
        endUnsent();
        link.unreachable(reason);
    }

    @Override
    public void head(HttpResponse head) {
        int status = head.status().code();
        if (status == 101 && !exchange.request.webSocket) {
            fail("the backend switched protocols unasked");
            return;
        }
        response = head;
        headNanos = link.nowNanos() - startNanos;
        boolean failure = status >= 500 || status == 429;
        if (failure) {
            link.failed(this, "the backend answered " + status);
        } else {
            link.answered(this);
        }
        Job job = copy.job();
        if (exchange.awaitsResponse()
                && (failure ? job.isSettled() && job.status() == Status.FAILED : copy.fate() == Copy.Fate.WON)) {
            relay(head);
        } else if (stage == Stage.AWAITING) {
            kept = job.isSettled() ? null : new ByteArrayOutputStream();
            drain();
        }
    }

    @Override
    public void content(HttpContent piece) {
        if (stage == Stage.RELAYING) {
            relay(piece);
            return;
        }
        ByteBuf data = piece.content();
        drainedBytes += data.readableBytes();
        if (kept != null) {
            kept.writeBytes(ByteBufUtil.getBytes(data));
        }
        data.release();
        if (drainedBytes > DRAIN_BYTES) {
            end();
        } else if (piece instanceof LastHttpContent) {
            if (kept != null) {
                exchange.keep(new Exchange.Failure(requireNonNull(response), Payload.of(kept.toByteArray())));
            }
            complete();
        }
    }

    @Override
    public void readComplete() {
        if (stage == Stage.RELAYING && !exchange.flush() && connection != null) {
            connection.pause(true);
        }
    }

    @Override
    public void writable() {
        exchange.backendCaughtUp();
    }

    @Override
    public void broken(String reason, boolean stale) {
        connection = null;
        if (stage == Stage.RELAYING) {
            end();
            exchange.breakOff();
        } else if (stage == Stage.DRAINING || (stale && copy.job().isSettled())) {
            end();
        } else if (stale && copy.job().request().repeatable()) {
            // The backend closed an idle connection just as the request was on its way (RFC 9112, 9.5).
            stage = Stage.CONNECTING;
            link.pool().dial(this);
        } else {
            link.warn(reason);
            fail((copy.job().request().repeatable() ? "" : "outcome unknown: ") + "the backend gave no valid response");
        }
    }

    private void relay(HttpResponse head) {
        stage = Stage.RELAYING;
        responder = exchange.relay(this, head);
        if (head.status().code() == 101) {
            // A WebSocket is no work that ends, so it holds no slot.
            Channel channel = requireNonNull(connection).surrender();
            connection = null;
            end();
            exchange.tunnel(channel);
        }
    }

    private void relay(HttpContent piece) {
        requireNonNull(responder).body(piece.content());
        if (piece instanceof LastHttpContent last) {
            responder.end(last.trailingHeaders());
            complete();
            exchange.finish();
        } else if (!exchange.clientHasRoom()) {
            requireNonNull(connection).pause(true);
        }
    }

    private void drain() {
        stage = Stage.DRAINING;
        drainUntilNanos = link.nowNanos() + DRAIN_NANOS;
    }

    /** The response has been read to its end. */
    private void complete() {
        if (connection != null && exchange.body.isWhole()) {
            link.pool().give(connection);
            connection = null;
        }
        end();
    }

    private void fail(String reason) {
        link.failed(this, reason);
        end();
    }

    private void endUnsent() {
        if (stage == Stage.CONNECTING) {
            ran = written;
            end();
        }
    }

    private void hangUp() {
        if (connection != null) {
            connection.close();
            connection = null;
        }
    }
}
