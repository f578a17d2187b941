package dev.hedgerow.loadgen;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Connection;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Url;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.WriteBufferWaterMark;
import java.io.IOException;
import java.util.List;

/**
 * Warms a fresh JVM by running a short load against a stub server on loopback. A cold JVM would send its first jobs
 * late, and count that as latency.
 */
public final class JvmWarmUp {
    private static final LoadProfile LOAD = new LoadProfile(1, 5000, 0, 1500).withTimeout(Nanos.PER_SECOND);
    private static final Address ANY_PORT = Address.parse("0");
    private static final Outcome COMPLETED =
            new Outcome(Status.COMPLETED, "", List.of(new Outcome.Answer(1, Payload.EMPTY)));
    private static final byte[] OK_RESPONSE = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok".getBytes(US_ASCII);

    private JvmWarmUp() {}

    /**
     * Runs the warm-up, and blocks until it is over. Nothing is sent to {@code real}, which only selects the protocol.
     */
    public static void run(LoadTarget real) throws IOException {
        try (Loop loop = new Loop("warm-up");
                LoadGenerator generator =
                        new LoadGenerator(startStubServer(real, loop), LOAD, 0, JobCohorts.NONE, job -> {})) {
            generator.start().join();
        }
    }

    private static LoadTarget startStubServer(LoadTarget real, Loop loop) throws IOException {
        if (real instanceof LoadTarget.Tcp) {
            return new LoadTarget.Tcp(loop.listen(ANY_PORT, StubDispatcher::new).address(), Access.OPEN);
        }
        Loop.Listening server = loop.listen(
                ANY_PORT,
                new Loop.Sockets(WriteBufferWaterMark.DEFAULT, false),
                channel -> channel.pipeline().addLast(new StubHttpServer()));
        return new LoadTarget.Http(new Url(false, server.address(), "/"), Access.OPEN);
    }

    /** Completes every job at once. */
    private static final class StubDispatcher extends Connection {
        StubDispatcher() {
            super(Frame.Role.CLIENT);
        }

        @Override
        protected Frame.Hello hello() {
            return new Frame.Hello(Frame.Role.DISPATCHER);
        }

        @Override
        protected void received(Frame frame) {
            if (frame instanceof Frame.Submit submit) {
                send(new Frame.Reply(submit.jobId(), COMPLETED));
            }
        }
    }

    /** Answers every read with a 200. It need not parse, because on loopback a small request arrives in one read. */
    private static final class StubHttpServer extends SimpleChannelInboundHandler<ByteBuf> {
        @Override
        protected void channelRead0(ChannelHandlerContext context, ByteBuf request) {
            var unused = context.writeAndFlush(Unpooled.wrappedBuffer(OK_RESPONSE));
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            var unused = context.close();
        }
    }
}
