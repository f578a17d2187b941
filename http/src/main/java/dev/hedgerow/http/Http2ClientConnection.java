package dev.hedgerow.http;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.wire.BufferBudget;
import dev.hedgerow.wire.TcpKeepAlive;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2Settings;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** An HTTP/2 connection to a server. It counts its streams, and takes no more than it could reset. */
final class Http2ClientConnection extends ChannelInboundHandlerAdapter
        implements BufferBudget.Holder, Http2Codec.Observer {
    /** How long the server may keep the connection's window shut before new streams go elsewhere. */
    private static final long SHUT_WINDOW_PATIENCE_NANOS = 100 * Nanos.PER_MILLI;

    private final Http2ConnectionPool pool;
    private final HttpStreamClient client;
    private final LossStreak losses = new LossStreak();
    private final Http2Codec codec;
    private final Http2Handshake handshake;
    /** Every stream that counts against the server's limit, from when it is handed out. */
    private final Set<Http2ClientStream> streams = new HashSet<>();

    private final Http2ClientPacer pacer;
    private final SilenceDetector silence = new SilenceDetector();

    private @Nullable Channel channel;
    /** How many more streams the connection may carry. It is 0 once the server has sent GOAWAY. */
    private long streamsLeft;

    private boolean ready;
    private boolean closed;
    private boolean pinged;
    private boolean reused;
    /** Whether the server has sent anything since the connection last had no streams. */
    private boolean heardSinceIdle;
    /** What the streams are told if the server closes the connection. */
    private StreamFailure closeFailure = StreamFailure.CLOSED;

    private long idleSinceNanos;
    private long windowShutNanos = Nanos.NEVER;

    Http2ClientConnection(Http2ConnectionPool pool, HttpStreamClient client, long maxStreams) {
        this.pool = pool;
        this.client = client;
        streamsLeft = maxStreams;
        codec = Http2Codec.forClient(this, client.loop());
        pacer = new Http2ClientPacer(this, pool);
        handshake = new Http2Handshake(client.url(), client.nowNanos());
    }

    // What the pool asks.

    void install(Channel connecting) {
        channel = connecting;
        TcpKeepAlive.enable(connecting);
        client.buffers().open(this).closeWith(connecting);
        connecting.pipeline().addLast(new ReadClockHandler(client.loop()), this);
    }

    /** Whether the server's SETTINGS have come, and have allowed a stream. */
    boolean isReady() {
        return ready;
    }

    /** How many streams its users may have open at a time, if none has been reset. */
    int capacity() {
        return Math.min(pacer.usableStreams(streamLimit()), pacer.resets().limit());
    }

    /** Whether a stream could be opened here, on a connection that is not known to be dead. */
    boolean hasRoom(long nowNanos) {
        return ready
                && !isFinishing()
                && streams.size() < capacity()
                && spareResets(nowNanos) > 0
                && !silence.isSilent(nowNanos)
                && requireNonNull(channel).isActive();
    }

    /** How many resets would be left if every stream were reset now. */
    int spareResets(long nowNanos) {
        return pacer.resets().available(nowNanos) - streams.size();
    }

    /** Whether a new stream would do better on another connection, because this one is nearly used up or is held up. */
    boolean isStrained(long nowNanos) {
        return spareResets(nowNanos) < pacer.resets().limit() / 4
                || hasOverdueReset(nowNanos)
                || windowShutNanos <= nowNanos - SHUT_WINDOW_PATIENCE_NANOS;
    }

    boolean hasOverdueReset(long nowNanos) {
        return pacer.hasOverdueReset(nowNanos);
    }

    /** Whether the connection takes no more streams. */
    boolean isFinishing() {
        return closed || streamsLeft == 0 || losses.isTooLong();
    }

    /** Whether nobody waits for any of its streams, so that closing it fails no request. */
    boolean isUnused() {
        return streams.size() == pacer.unwantedStreams();
    }

    int streamCount() {
        return streams.size();
    }

    /** Whether it is being made, and has not yet taken long over that. */
    boolean isExpectedSoon(long nowNanos) {
        return !ready && !handshake.isSlow(nowNanos);
    }

    LossStreak losses() {
        return losses;
    }

    long idleSinceNanos() {
        return idleSinceNanos;
    }

    SilenceDetector silence() {
        return silence;
    }

    Http2ClientStream newStream() {
        heardSinceIdle &= !streams.isEmpty();
        streamsLeft--;
        Http2ClientStream stream = new Http2ClientStream(this, client, codec);
        streams.add(stream);
        return stream;
    }

    /** Does what depends on time: the deadline for connecting, the check of a silence, and what has waited for credit. */
    void tick(long nowNanos) {
        if (!ready) {
            if (handshake.isOverdue(nowNanos)) {
                fail(handshake.timeout());
            }
            return;
        }
        if (silence.isDead(nowNanos)) {
            fail(StreamFailure.error("its connection has gone silent, although it answers on others"));
            return;
        }
        if (silence.startsCheck(nowNanos)) {
            pacer.credit().settingsSent();
            codec.sendEmptySettings();
        }
        int windowBytes =
                codec.encoder().flowController().windowSize(codec.connection().connectionStream());
        windowShutNanos = windowBytes > 0 ? Nanos.NEVER : Math.min(windowShutNanos, nowNanos);
        pacer.tick(nowNanos);
    }

    /** Closes the connection, and tells whoever waits for it or uses it. */
    void fail(StreamFailure failure) {
        if (closed) {
            return;
        }
        boolean stale = reused && !heardSinceIdle && !failure.local() && !silence.isChecking();
        List<Http2ClientStream> broken = List.copyOf(streams);
        close(failure);
        for (Http2ClientStream stream : broken) {
            // A stream that is not sent learns of this when it tries.
            if (stream.isSent()) {
                stream.fail(new StreamFailure(failure.cause(), failure.detail(), stale, failure.local()));
            }
        }
    }

    /** Closes the connection without telling its streams. That also stops the server's work on the abandoned ones. */
    void close() {
        close(StreamFailure.CLOSED);
    }

    // What the pacer asks.

    boolean isClosed() {
        return closed;
    }

    /** Whether a filler has room, and is worth sending. A connection that nobody uses is closed instead. */
    boolean takesFiller() {
        return !isFinishing() && !isUnused() && streams.size() < streamLimit();
    }

    /** Sends the small pieces of bodies that the credit now covers, and returns whether that was all of them. */
    boolean flushHeldData() {
        List<Http2ClientStream> holding =
                streams.stream().filter(Http2ClientStream::hasHeldData).toList();
        holding.forEach(Http2ClientStream::flush);
        return holding.stream().noneMatch(Http2ClientStream::hasHeldData);
    }

    // What streams and the codec ask and report.

    /** Gives the stream its id, or returns false if the connection can no longer take it. */
    boolean open(Http2ClientStream stream) {
        if (closed || !codec.open(stream)) {
            return false;
        }
        pacer.credit().earn();
        silence.requestSent(client.nowNanos());
        return true;
    }

    /** Resets the stream when it can. After a whole response it waits for the end of the read, as the server may do it. */
    void abandon(Http2ClientStream stream) {
        pacer.abandon(stream);
        if (!stream.hasPeerEnded()) {
            pacer.sendResets(client.nowNanos());
        }
        pool.changed(this);
    }

    /** Frees the place of a stream that has closed, or that was never sent. */
    void forget(Http2ClientStream stream) {
        if (streams.remove(stream)) {
            pacer.forget(stream);
            if (streams.isEmpty()) {
                idleSinceNanos = client.nowNanos();
            }
            pool.changed(this);
        }
    }

    boolean takesSmallFrame(int bytes) {
        return pacer.takesSmallFrame(bytes);
    }

    void dataReceived() {
        pacer.credit().earn();
    }

    void responseEnded() {
        reused = true;
    }

    void resetReceived() {
        pacer.credit().resetReceived();
    }

    @Override
    public void onBytes(ByteBuf bytes) {
        heardSinceIdle = true;
        silence.heard();
    }

    @Override
    public void onResetSent(long code) {
        pacer.resetSent(client.nowNanos());
    }

    @Override
    public void onSettings(Http2Settings settings) {
        if (closed) {
            return;
        }
        handshake.settingsCame();
        if (!ready && streamLimit() > 0) {
            ready = true;
            idleSinceNanos = client.nowNanos();
            pool.connected(this);
        }
        pool.changed(this);
    }

    @Override
    public void onPing(long payload) {
        if (!pinged && payload == OverheadCredit.TOMCAT_FIRST_PING) {
            pool.startCountingOverhead();
        }
        pinged = true;
    }

    /** Takes no more streams, and fails those that the server says it will not process. The others go on. */
    @Override
    public void onGoAway(int lastStreamId, long code) {
        streamsLeft = 0;
        if (code != Http2Error.NO_ERROR.code()) {
            Http2Error error = Http2Error.valueOf(code);
            closeFailure = StreamFailure.error("it closed the connection with " + (error == null ? code : error));
            if (error == Http2Error.ENHANCE_YOUR_CALM) {
                pool.resetsWereTooMany(pacer.resets().spent(client.nowNanos()));
            }
        }
        if (!ready) {
            fail(closeFailure);
        }
        for (Http2ClientStream stream : List.copyOf(streams)) {
            if (stream.isSent() && stream.id() > lastStreamId) {
                stream.fail(StreamFailure.leftOutByGoAway(lastStreamId >= Http2Codec.FIRST_CLIENT_STREAM_ID));
            }
        }
        pool.changed(this);
    }

    // What the bound on all buffers asks. Each stream answers for its own.

    @Override
    public long heldBytes() {
        return BufferBudget.heldBy(requireNonNull(channel)) + codec.bufferedBytes();
    }

    @Override
    public boolean shed() {
        fail(StreamFailure.BUFFERS_EXHAUSTED);
        return true;
    }

    // What Netty reports.

    @Override
    public void channelActive(ChannelHandlerContext context) {
        if (closed) {
            // It was closed before it had a socket.
            var unused = context.close();
        } else if (!client.url().tls()) {
            startHttp2(context);
        }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (Http2Handshake.endsTls(event, context.channel())) {
            StreamFailure failure = Http2Handshake.tlsFailure(context.channel());
            if (failure == null) {
                startHttp2(context);
            } else {
                fail(failure);
            }
        }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        pacer.sendResets(client.nowNanos());
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        fail(handshake.explain(
                cause instanceof Http2Exception error
                        ? StreamFailure.malformed("it broke the rules of HTTP/2 (" + error.error() + ")")
                        : closeFailure.equals(StreamFailure.CLOSED) ? StreamFailure.of(cause) : closeFailure));
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        fail(handshake.explain(closeFailure));
    }

    private int streamLimit() {
        return codec.connection().local().maxActiveStreams();
    }

    private void startHttp2(ChannelHandlerContext context) {
        handshake.prefaceSent();
        codec.install(context);
    }

    /** Closes the channel in a later task, so that Netty can first send the GOAWAY for an error that it has just reported. */
    private void close(StreamFailure reason) {
        if (!closed) {
            closed = true;
            pool.closed(this, reason);
            client.loop().executeUnlessClosed(() -> {
                if (channel != null) {
                    var unused = channel.close();
                }
            });
        }
    }
}
