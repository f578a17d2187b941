package dev.hedgerow.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.handler.codec.http2.Http2Error;
import java.io.EOFException;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/** One stream of a {@link RawHttp2Connection}. It sends whatever it is told to, and keeps the frames that come. */
public final class RawHttp2Stream {
    /** A whole request or response. Its fields and trailers are written as {@code name: value}. */
    public record Message(RawHttp2Frame head, String body, List<String> trailers) {
        public int status() {
            return Integer.parseInt(requireNonNull(head.get(":status")));
        }
    }

    public final RawHttp2Connection connection;
    public final int id;

    /** The frames that have yet to be read. An empty entry stands for the end of the connection. */
    final BlockingQueue<Optional<RawHttp2Frame>> frames = new LinkedBlockingQueue<>();

    // The connection's lock guards these three.
    /** The window that the peer has granted beyond its initial one, less the bytes that have been sent. */
    long windowChange;

    boolean stalled;
    int unacknowledgedBytes;

    RawHttp2Stream(RawHttp2Connection connection, int id) {
        this.connection = connection;
        this.id = id;
    }

    /** Sends a head that leaves the stream open. Fields are written as {@code name: value}, and are not checked. */
    public RawHttp2Stream headers(String... fields) throws IOException {
        connection.writeHeaders(id, false, List.of(fields));
        return this;
    }

    /** Sends trailers, or a head with no body, in a frame that ends the stream. */
    public RawHttp2Stream lastHeaders(String... fields) throws IOException {
        connection.writeHeaders(id, true, List.of(fields));
        return this;
    }

    /** Sends one byte for each character, waiting for flow control where it must. */
    public RawHttp2Stream data(String text) throws IOException {
        connection.writeData(this, text.getBytes(ISO_8859_1), false);
        return this;
    }

    /** Does as {@link #data}, and ends the stream. */
    public RawHttp2Stream lastData(String text) throws IOException {
        connection.writeData(this, text.getBytes(ISO_8859_1), true);
        return this;
    }

    public RawHttp2Stream respond(int status, String body) throws IOException {
        return headers(":status: " + status).lastData(body);
    }

    public void reset(Http2Error code) throws IOException {
        connection.writeInts(RawHttp2Frame.Type.RST_STREAM, id, (int) code.code());
    }

    /** Stops or resumes giving the peer more window for this stream, as a reader that is behind does. */
    public RawHttp2Stream setStalled(boolean stall) throws IOException {
        connection.setStalled(this, stall);
        return this;
    }

    /** Whether {@link #next} would not have to wait. */
    public boolean hasNext() {
        return !frames.isEmpty();
    }

    /** Waits for the next HEADERS, DATA or RST_STREAM, or on stream 0 for the next GOAWAY or PING. */
    public RawHttp2Frame next() throws IOException, InterruptedException {
        return requireNonNull(frames.poll(30, SECONDS), "no frame came on stream " + id)
                .orElseThrow(() -> new EOFException("the connection ended"));
    }

    /** Passes over frames until the stream is reset, and returns the code. It throws if the peer ends it instead. */
    public Http2Error awaitReset() throws IOException, InterruptedException {
        RawHttp2Frame frame = next();
        while (frame.type() != RawHttp2Frame.Type.RST_STREAM) {
            if (frame.endsStream()) {
                throw new AssertionError("stream " + id + " ended as if it were whole");
            }
            frame = next();
        }
        return requireNonNull(frame.error());
    }

    /** Reads a head and all that follows it. */
    public Message read() throws IOException, InterruptedException {
        return body(next());
    }

    /** Reads the body and the trailers that belong to a head which has been read. It throws if the stream is reset. */
    public Message body(RawHttp2Frame head) throws IOException, InterruptedException {
        StringBuilder body = new StringBuilder();
        RawHttp2Frame frame = head;
        List<String> trailers = List.of();
        while (!frame.endsStream()) {
            if (frame.type() == RawHttp2Frame.Type.RST_STREAM) {
                throw new IOException("stream " + id + " was reset with " + frame.error());
            }
            frame = next();
            body.append(frame.payload());
            trailers = frame.fields();
        }
        return new Message(head, body.toString(), trailers);
    }
}
