package dev.hedgerow.dispatcher.warmup;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.hedgerow.http.RefusedRequestException;
import dev.hedgerow.http.RequestHandler;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.ServerStream;
import dev.hedgerow.http.StreamFailure;
import dev.hedgerow.http.StreamListener;
import dev.hedgerow.http.grpc.GrpcFields;
import dev.hedgerow.http.grpc.GrpcMessages;
import dev.hedgerow.wire.GrpcStatus;
import dev.hedgerow.wire.Loop;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;

/** Answers every request with fixed bytes, in the forms that real responses take: small or large, of known length or not. */
final class StubBackend implements RequestHandler {
    private static final byte[] SMALL = "{\"result\":\"ok\"}".getBytes(US_ASCII);
    private static final byte[] LARGE = ("{\"result\":\"" + "a".repeat(20_000) + "\"}").getBytes(US_ASCII);
    /** To a gRPC health check this message says SERVING. */
    private static final byte[] MESSAGE = GrpcMessages.frame(new byte[] {8, 1});

    private final Loop loop;
    private int received;

    StubBackend(Loop loop) {
        this.loop = loop;
    }

    @Override
    public StreamListener onRequest(ServerStream stream, RequestHead head) {
        int number = received++;
        return new StreamListener() {
            @Override
            public void onData(ByteBuf data) {
                data.release();
            }

            @Override
            public void onEnd(HttpHeaders trailers) {
                StubServers.answer(
                        loop,
                        number,
                        GrpcFields.isGrpc(head) ? () -> answerCall(stream) : () -> answer(stream, number));
            }

            @Override
            public void onReset(StreamFailure failure) {}
        };
    }

    @Override
    public void onRefused(ServerStream stream, RefusedRequestException refusal) {
        stream.reset();
    }

    private static void answer(ServerStream stream, int number) {
        byte[] body = number % 29 == 3 ? LARGE : SMALL;
        HttpHeaders headers = new DefaultHttpHeaders().add("Content-Type", "application/json");
        if (number % 2 == 0) {
            headers.add("Server", "hedgerow").add("Date", "Thu, 01 Jan 1970 00:00:00 GMT");
        }
        boolean isStreamed = number % 11 == 4;
        stream.writeHead(new ResponseHead(
                HttpResponseStatus.OK, headers, isStreamed ? ResponseHead.UNKNOWN_LENGTH : body.length));
        if (isStreamed) {
            stream.flush();
        }
        stream.write(ByteBufAllocator.DEFAULT.buffer().writeBytes(body));
        stream.end(EmptyHttpHeaders.INSTANCE);
    }

    private static void answerCall(ServerStream stream) {
        stream.writeHead(
                new ResponseHead(HttpResponseStatus.OK, GrpcFields.responseHeaders(), ResponseHead.UNKNOWN_LENGTH));
        stream.write(ByteBufAllocator.DEFAULT.buffer().writeBytes(MESSAGE));
        stream.end(GrpcFields.setStatus(new DefaultHttpHeaders(), GrpcStatus.OK, ""));
    }
}
