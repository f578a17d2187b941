package dev.hedgerow.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http2.DefaultHttp2HeadersDecoder;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2HeadersDecoder;
import io.netty.handler.codec.http2.Http2Settings;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * One end of a connection that speaks HTTP/2 frame by frame, so that tests see exactly what was sent and can send what a
 * library would not. A thread reads the frames, acknowledges settings and pings, and keeps the flow-control windows.
 */
public final class RawHttp2Connection implements AutoCloseable {
    private static final byte[] PREFACE = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n".getBytes(ISO_8859_1);
    private static final int END_STREAM = 1;
    private static final int ACK = 1;
    private static final int END_HEADERS = 4;
    private static final int PRIORITY = 0x20;
    private static final int MAX_FRAME_BYTES = 16_384;
    private static final int DEFAULT_WINDOW_BYTES = 65_535;

    /** Receives the connection's own GOAWAY and PING frames. */
    public final RawHttp2Stream control = new RawHttp2Stream(this, 0);

    private final Socket socket;
    private final DataInputStream in;
    private final Consumer<RawHttp2Stream> onRequest;
    private final Http2HeadersDecoder decoder = new DefaultHttp2HeadersDecoder(false, 1 << 20);
    private final Map<Integer, RawHttp2Stream> streams = new HashMap<>(Map.of(0, control));

    private int initialWindowBytes = DEFAULT_WINDOW_BYTES;
    private int nextStreamId = 1;
    private volatile boolean ended;
    private volatile boolean mute;

    private RawHttp2Connection(Socket socket, Consumer<RawHttp2Stream> onRequest) throws IOException {
        this.socket = socket;
        this.onRequest = onRequest;
        socket.setTcpNoDelay(true);
        in = new DataInputStream(new BufferedInputStream(socket.getInputStream(), 1 << 16));
    }

    /** Starts the client's end, by prior knowledge or after a TLS handshake. */
    public static RawHttp2Connection client(Socket socket) throws IOException {
        return client(socket, new Http2Settings());
    }

    /** Starts the client's end with these settings. */
    public static RawHttp2Connection client(Socket socket, Http2Settings settings) throws IOException {
        socket.getOutputStream().write(PREFACE);
        return new RawHttp2Connection(socket, pushed -> {}).start(settings, 0);
    }

    /** Starts the server's end. The reading thread gives {@code onRequest} each new stream, whose head is yet to be read. */
    public static RawHttp2Connection server(Socket socket, Http2Settings settings, Consumer<RawHttp2Stream> onRequest)
            throws IOException {
        return new RawHttp2Connection(socket, onRequest).start(settings, PREFACE.length);
    }

    /** Takes the next stream id of a client, and sends nothing. */
    public synchronized RawHttp2Stream newStream() {
        nextStreamId += 2;
        return stream(nextStreamId - 2);
    }

    /** Sends a whole request with no body, whose line is given as a method and a target. */
    public synchronized RawHttp2Stream request(String line, String... fields) throws IOException {
        return newStream().lastHeaders(head(line, fields));
    }

    /** Sends the head of a request, and leaves its body to the caller. */
    public synchronized RawHttp2Stream open(String line, String... fields) throws IOException {
        return newStream().headers(head(line, fields));
    }

    public void goAway(int lastStreamId, Http2Error code) throws IOException {
        writeInts(RawHttp2Frame.Type.GOAWAY, 0, lastStreamId, (int) code.code());
    }

    /** Sends a frame as it is given. */
    public void sendFrame(RawHttp2Frame.Type type, int flags, int streamId, byte[] payload) throws IOException {
        write(type, flags, streamId, payload);
    }

    public void sendSettings(Http2Settings settings) throws IOException {
        ByteBuffer payload = ByteBuffer.allocate(6 * settings.size());
        settings.forEach((key, value) -> payload.putChar(key).putInt(value.intValue()));
        write(RawHttp2Frame.Type.SETTINGS, 0, 0, payload.array());
    }

    /** Stops or resumes acknowledging settings and pings. Those that come meanwhile are left for {@link #control}. */
    public void setMute(boolean isMute) {
        mute = isMute;
    }

    /** How many bytes of DATA the peer would now take on all streams together. */
    public synchronized long sendWindowBytes() {
        return DEFAULT_WINDOW_BYTES + control.windowChange;
    }

    /** Whether either side has closed the connection. */
    public boolean hasEnded() {
        return ended;
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    /** Writes each field as a literal that no table keeps, which lets any byte through. */
    synchronized void writeHeaders(int id, boolean ends, List<String> fields) throws IOException {
        ByteArrayOutputStream block = new ByteArrayOutputStream();
        for (String field : fields) {
            int colon = field.indexOf(": ");
            block.write(0);
            writeLiteral(block, field.substring(0, colon));
            writeLiteral(block, field.substring(colon + 2));
        }
        byte[] bytes = block.toByteArray();
        for (int from = 0; from == 0 || from < bytes.length; from += MAX_FRAME_BYTES) {
            int to = Math.min(bytes.length, from + MAX_FRAME_BYTES);
            int flags = (from == 0 && ends ? END_STREAM : 0) | (to == bytes.length ? END_HEADERS : 0);
            write(
                    from == 0 ? RawHttp2Frame.Type.HEADERS : RawHttp2Frame.Type.CONTINUATION,
                    flags,
                    id,
                    Arrays.copyOfRange(bytes, from, to));
        }
    }

    synchronized void writeData(RawHttp2Stream stream, byte[] bytes, boolean ends) throws IOException {
        int from = 0;
        do {
            int count = bytes.length == 0 ? 0 : Math.min(bytes.length - from, awaitWindow(stream));
            stream.windowChange -= count;
            control.windowChange -= count;
            int flags = ends && from + count == bytes.length ? END_STREAM : 0;
            write(RawHttp2Frame.Type.DATA, flags, stream.id, Arrays.copyOfRange(bytes, from, from + count));
            from += count;
        } while (from < bytes.length);
    }

    void writeInts(RawHttp2Frame.Type type, int id, int... values) throws IOException {
        ByteBuffer payload = ByteBuffer.allocate(4 * values.length);
        Arrays.stream(values).forEach(payload::putInt);
        write(type, 0, id, payload.array());
    }

    synchronized void setStalled(RawHttp2Stream stream, boolean stalled) throws IOException {
        stream.stalled = stalled;
        acknowledge(stream, 0);
    }

    private static String[] head(String line, String... fields) {
        String[] parts = line.split(" ", 2);
        List<String> all = new ArrayList<>(
                List.of(":method: " + parts[0], ":scheme: http", ":authority: service", ":path: " + parts[1]));
        all.addAll(List.of(fields));
        return all.toArray(String[]::new);
    }

    /** Writes a string of HPACK without Huffman coding (RFC 7541, 5.1 and 5.2). */
    private static void writeLiteral(ByteArrayOutputStream block, String text) {
        block.write(Math.min(text.length(), 127));
        for (int rest = text.length() - 127; rest >= 0; rest = rest < 128 ? -1 : rest >> 7) {
            block.write(rest < 128 ? rest : (rest & 127) | 128);
        }
        block.writeBytes(text.getBytes(ISO_8859_1));
    }

    private RawHttp2Connection start(Http2Settings settings, int prefaceBytes) throws IOException {
        sendSettings(settings);
        Thread reader = new Thread(() -> readAll(prefaceBytes), "raw-http2");
        reader.setDaemon(true);
        reader.start();
        return this;
    }

    private synchronized int awaitWindow(RawHttp2Stream stream) throws IOException {
        long deadlineNanos = System.nanoTime() + SECONDS.toNanos(30);
        while (!ended && System.nanoTime() < deadlineNanos) {
            long bytes = Math.min(sendWindowBytes(), initialWindowBytes + stream.windowChange);
            if (bytes > 0) {
                return (int) Math.min(bytes, MAX_FRAME_BYTES);
            }
            try {
                NANOSECONDS.timedWait(this, deadlineNanos - System.nanoTime());
            } catch (InterruptedException e) {
                throw new InterruptedIOException();
            }
        }
        throw new IOException("stream " + stream.id + " got no window");
    }

    private synchronized void write(RawHttp2Frame.Type type, int flags, int id, byte[] payload) throws IOException {
        ByteBuffer frame = ByteBuffer.allocate(9 + payload.length)
                .putInt(payload.length << 8 | type.code())
                .put((byte) flags)
                .putInt(id)
                .put(payload);
        socket.getOutputStream().write(frame.array());
    }

    private synchronized RawHttp2Stream stream(int id) {
        return streams.computeIfAbsent(id, absent -> new RawHttp2Stream(this, id));
    }

    private void readAll(int prefaceBytes) {
        try (socket) {
            in.skipNBytes(prefaceBytes);
            while (true) {
                readFrame();
            }
        } catch (IOException | Http2Exception e) {
            synchronized (this) {
                ended = true;
                streams.values().forEach(stream -> stream.frames.add(Optional.empty()));
                notifyAll();
            }
        }
    }

    /** Reads one frame with its continuations. It takes no padding, which the peers of tests do not send. */
    private void readFrame() throws IOException, Http2Exception {
        int lengthAndType = in.readInt();
        int flags = in.readUnsignedByte();
        int id = in.readInt();
        RawHttp2Frame.Type type = RawHttp2Frame.Type.of(lengthAndType & 0xff);
        ByteArrayOutputStream payload = new ByteArrayOutputStream();
        payload.writeBytes(in.readNBytes(lengthAndType >>> 8));
        for (int last = flags; type == RawHttp2Frame.Type.HEADERS && (last & END_HEADERS) == 0; ) {
            int length = in.readInt() >>> 8;
            last = in.readUnsignedByte();
            in.skipNBytes(4);
            payload.writeBytes(in.readNBytes(length));
        }
        try {
            received(type, flags, id, payload.toByteArray());
        } catch (IOException e) {
            // The peer has closed, so it needs no acknowledgement. Its last frames may still be there to read.
        }
    }

    private synchronized void received(RawHttp2Frame.Type type, int flags, int id, byte[] payload)
            throws IOException, Http2Exception {
        boolean isNew = !streams.containsKey(id);
        RawHttp2Stream stream = stream(id);
        ByteBuf bytes = Unpooled.wrappedBuffer(payload);
        String text = new String(payload, ISO_8859_1);
        boolean ends = (flags & END_STREAM) != 0;
        switch (type) {
            case HEADERS -> {
                List<String> fields = new ArrayList<>();
                bytes.skipBytes((flags & PRIORITY) == 0 ? 0 : 5);
                decoder.decodeHeaders(id, bytes).forEach(field -> fields.add(field.getKey() + ": " + field.getValue()));
                stream.frames.add(Optional.of(new RawHttp2Frame(type, ends, "", fields)));
                if (isNew) {
                    onRequest.accept(stream);
                }
            }
            case DATA -> {
                stream.frames.add(Optional.of(new RawHttp2Frame(type, ends, text, List.of())));
                acknowledge(control, payload.length);
                acknowledge(stream, ends ? 0 : payload.length);
            }
            case WINDOW_UPDATE -> stream.windowChange += bytes.readInt();
            case SETTINGS -> {
                if (mute && (flags & ACK) == 0) {
                    stream.frames.add(Optional.of(new RawHttp2Frame(type, false, text, List.of())));
                }
                while (bytes.isReadable()) {
                    boolean isInitialWindow = bytes.readUnsignedShort() == 4;
                    int value = bytes.readInt();
                    initialWindowBytes = isInitialWindow ? value : initialWindowBytes;
                }
            }
            default -> stream.frames.add(Optional.of(new RawHttp2Frame(type, false, text, List.of())));
        }
        notifyAll();
        if ((type == RawHttp2Frame.Type.SETTINGS || type == RawHttp2Frame.Type.PING) && (flags & ACK) == 0 && !mute) {
            write(type, ACK, 0, type == RawHttp2Frame.Type.PING ? payload : new byte[0]);
        }
    }

    /** Gives the peer its window back once half of it is used, unless the stream is stalled. */
    private void acknowledge(RawHttp2Stream stream, int bytes) throws IOException {
        stream.unacknowledgedBytes += bytes;
        if (!stream.stalled && stream.unacknowledgedBytes > DEFAULT_WINDOW_BYTES / 2) {
            writeInts(RawHttp2Frame.Type.WINDOW_UPDATE, stream.id, stream.unacknowledgedBytes);
            stream.unacknowledgedBytes = 0;
        }
    }
}
