package dev.hedgerow.loadgen;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.wire.Loop;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseDecoder;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpStatusClass;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One connection to an HTTP server, with one request on it at a time. Bodies are read to their end and dropped. */
final class HttpConnection extends SimpleChannelInboundHandler<HttpObject> {
    private static final int MAX_HEADER_BYTES = 64 << 10;
    private static final int JOB_HEADER_BYTES = 128;
    /** Up to this, copying a body behind its headers is cheaper than a second buffer. */
    private static final int SMALL_BODY_BYTES = 16 << 10;

    private static final Outcome COMPLETED = new Outcome(Status.COMPLETED, "", List.of());

    interface Pool {
        void opened(HttpConnection connection);

        void freed(HttpConnection connection);

        /** Only after {@link #opened}. */
        void closed(HttpConnection connection);
    }

    /** A request as bytes, so that sending it is a copy. */
    static final class Prepared {
        private final byte[] head;
        private final byte[] body;
        private final boolean isHead;
        private final boolean asksToClose;

        Prepared(RequestTemplate request, List<RequestTemplate.Header> defaults) {
            head = request.head(defaults);
            body = request.body();
            isHead = request.isHead();
            asksToClose = request.asksToClose();
        }
    }

    private final Channel channel;
    private final Pool pool;
    private final Consumer<String> neverOpened;
    private boolean open;
    private String closeReason = "the connection closed before the response was whole";
    private @Nullable Prepared request;
    private @Nullable Consumer<Outcome> done;
    private @Nullable HttpResponse response;
    private @Nullable ChannelFuture written;

    private HttpConnection(Channel channel, Pool pool, Consumer<String> neverOpened) {
        this.channel = channel;
        this.pool = pool;
        this.neverOpened = neverOpened;
    }

    /** {@code neverOpened} gets the reason if the socket connects and TLS then fails. */
    static void install(Channel channel, Pool pool, Consumer<String> neverOpened) {
        HttpConnection connection = new HttpConnection(channel, pool, neverOpened);
        channel.pipeline().addLast(connection.new Decoder(), connection);
    }

    boolean isActive() {
        return channel.isActive();
    }

    void send(Prepared next, JobRequest job, Consumer<Outcome> whenDone) {
        request = next;
        done = whenDone;
        boolean small = next.body.length <= SMALL_BODY_BYTES;
        ByteBuf bytes = channel.alloc()
                .ioBuffer(next.head.length + JOB_HEADER_BYTES + (small ? next.body.length : 0))
                .writeBytes(next.head);
        // A dispatcher takes the job's draws from this, so that its records match the generator's.
        DrawKey key = job.key();
        ByteBufUtil.writeAscii(
                bytes,
                "Hedgerow-Job: " + key.seed() + "," + key.generator() + "," + key.job() + "," + job.size()
                        + "\r\n\r\n");
        if (small) {
            written = channel.writeAndFlush(bytes.writeBytes(next.body));
        } else {
            var unused = channel.write(bytes);
            written = channel.writeAndFlush(Unpooled.wrappedBuffer(next.body));
        }
    }

    /** Ends the request with this outcome, and resets the connection, which tells the server that nobody waits. */
    void abandon(Outcome outcome) {
        end(outcome);
        if (channel.isActive()) {
            channel.config().setOption(ChannelOption.SO_LINGER, 0);
        }
        // From the pipeline's head, or TLS would first try to say goodbye.
        var unused = channel.pipeline().firstContext().close();
    }

    @Override
    public void channelActive(ChannelHandlerContext context) {
        if (context.pipeline().get(SslHandler.class) == null) {
            opened();
        }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof SslHandshakeCompletionEvent handshake) {
            if (handshake.isSuccess()) {
                opened();
            } else {
                exceptionCaught(context, handshake.cause());
            }
        }
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, HttpObject part) {
        if (done == null) {
            var unused = channel.close();
        } else if (part.decoderResult().isFailure()) {
            abandon(Outcome.unanswered(
                    Status.FAILED,
                    "the response is broken: "
                            + Loop.describe(part.decoderResult().cause())));
        } else if (part instanceof HttpResponse head) {
            response = head;
        } else if (part instanceof LastHttpContent) {
            responded(requireNonNull(response));
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        closeReason = Loop.describe(cause);
        var unused = channel.close();
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        end(Outcome.unanswered(Status.FAILED, closeReason));
        if (open) {
            pool.closed(this);
        } else {
            neverOpened.accept(closeReason);
        }
    }

    private void opened() {
        open = true;
        pool.opened(this);
    }

    private void responded(HttpResponse head) {
        HttpResponseStatus status = head.status();
        if (status.codeClass() == HttpStatusClass.INFORMATIONAL && status.code() != 101) {
            return;
        }
        // A server may answer before it has read the body, as with a 413.
        boolean reusable = HttpUtil.isKeepAlive(head)
                && status.code() != 101
                && !requireNonNull(request).asksToClose
                && requireNonNull(written).isSuccess()
                && channel.isActive();
        end(outcome(status));
        if (reusable) {
            pool.freed(this);
        } else {
            var unused = channel.close();
        }
    }

    private void end(Outcome outcome) {
        Consumer<Outcome> waiting = done;
        done = null;
        if (waiting != null) {
            waiting.accept(outcome);
        }
    }

    private static Outcome outcome(HttpResponseStatus status) {
        if (status.code() >= 200 && status.code() < 400) {
            return COMPLETED;
        }
        return Outcome.unanswered(
                switch (status.code()) {
                    case 429, 503 -> Status.REJECTED;
                    case 504 -> Status.TIMED_OUT;
                    default -> Status.FAILED;
                },
                "HTTP " + status);
    }

    private final class Decoder extends HttpResponseDecoder {
        Decoder() {
            super(new HttpDecoderConfig().setMaxHeaderSize(MAX_HEADER_BYTES).setMaxChunkSize(Integer.MAX_VALUE));
        }

        @Override
        protected boolean isContentAlwaysEmpty(HttpMessage message) {
            return (request != null && request.isHead) || super.isContentAlwaysEmpty(message);
        }
    }
}
