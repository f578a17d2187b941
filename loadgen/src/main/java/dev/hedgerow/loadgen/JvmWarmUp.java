package dev.hedgerow.loadgen;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.http.HttpStreamServer;
import dev.hedgerow.http.RefusedRequestException;
import dev.hedgerow.http.RequestHandler;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.ServerStream;
import dev.hedgerow.http.StreamFailure;
import dev.hedgerow.http.StreamListener;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Connection;
import dev.hedgerow.wire.ConnectionLimit;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Url;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;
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
    private static final byte[] BODY = "ok".getBytes(US_ASCII);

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
        HttpStreamServer server = new HttpStreamServer(
                loop,
                new StubHttpHandler(),
                () -> Access.OPEN,
                new ConnectionLimit(LoadTarget.Http.DEFAULT_MAX_IN_FLIGHT),
                60 * Nanos.PER_SECOND);
        boolean http2 = ((LoadTarget.Http) real).url().http2();
        return new LoadTarget.Http(new Url(false, http2, server.listen(ANY_PORT), "/"), Access.OPEN);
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

    /** Answers every request with a 200, in either version of HTTP. */
    private static final class StubHttpHandler implements RequestHandler {
        @Override
        public StreamListener onRequest(ServerStream stream, RequestHead head) {
            return new StreamListener() {
                @Override
                public void onData(ByteBuf data) {
                    data.release();
                }

                @Override
                public void onEnd(HttpHeaders trailers) {
                    stream.writeHead(new ResponseHead(HttpResponseStatus.OK, new DefaultHttpHeaders(), BODY.length));
                    stream.write(Unpooled.wrappedBuffer(BODY));
                    stream.end(EmptyHttpHeaders.INSTANCE);
                }

                @Override
                public void onReset(StreamFailure failure) {}
            };
        }

        @Override
        public void onRefused(ServerStream stream, RefusedRequestException refusal) {
            stream.reset();
        }
    }
}
