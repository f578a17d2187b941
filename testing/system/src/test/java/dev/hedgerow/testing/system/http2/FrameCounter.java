package dev.hedgerow.testing.system.http2;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.hedgerow.testing.RawHttp2Connection;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2FrameTypes;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.function.BiConsumer;

/**
 * Relays cleartext HTTP/2 to one server unchanged, and notes the frames that pass. So a test can see what any server
 * was sent and what it complained of, whatever that server logs.
 */
final class FrameCounter implements AutoCloseable {
    private static final int CLIENT_PREFACE_BYTES = 24;
    private static final int FRAME_HEADER_BYTES = 9;
    private static final int GOAWAY_FIXED_BYTES = 8;

    private final int serverPort;
    private final ServerSocket listener = new ServerSocket(0, 1000, InetAddress.getLoopbackAddress());
    private final AtomicIntegerArray clientFramesByType = new AtomicIntegerArray(256);
    private final List<String> complaints = new CopyOnWriteArrayList<>();

    FrameCounter(int serverPort) throws IOException {
        this.serverPort = serverPort;
        startDaemon(this::acceptAll);
    }

    /** Opens a connection through this relay, on which a test can send any frames. */
    RawHttp2Connection connect() throws IOException {
        return RawHttp2Connection.client(new Socket(InetAddress.getLoopbackAddress(), listener.getLocalPort()));
    }

    String url() {
        return Testbed.backendUrl(listener.getLocalPort(), false);
    }

    /** Returns how many frames of one of the {@link Http2FrameTypes} the server has been sent. */
    int sentToServer(byte type) {
        return clientFramesByType.get(type);
    }

    /** Returns the error and the debug text of each GOAWAY with which the server has reported an error. */
    List<String> complaints() {
        return List.copyOf(complaints);
    }

    /** Stops accepting. The connections end with the processes at their ends. */
    @Override
    public void close() throws IOException {
        listener.close();
    }

    private void acceptAll() {
        try {
            while (true) {
                Socket client = listener.accept();
                startDaemon(() -> serve(client));
            }
        } catch (IOException closed) {
            // The test is over.
        }
    }

    private void serve(Socket client) {
        try (client;
                Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort)) {
            client.setTcpNoDelay(true);
            server.setTcpNoDelay(true);
            startDaemon(() -> relay(
                    client,
                    server,
                    CLIENT_PREFACE_BYTES,
                    (type, payload) -> clientFramesByType.incrementAndGet(Byte.toUnsignedInt(type))));
            relay(server, client, 0, this::noteComplaint);
        } catch (IOException refused) {
            // The client sees its connection close, as it would have without the relay.
        }
    }

    private void noteComplaint(byte type, byte[] payload) {
        if (type == Http2FrameTypes.GO_AWAY) {
            Http2Error error = Http2Error.valueOf(ByteBuffer.wrap(payload).getInt(Integer.BYTES));
            if (error != Http2Error.NO_ERROR) {
                complaints.add(error + " "
                        + new String(payload, GOAWAY_FIXED_BYTES, payload.length - GOAWAY_FIXED_BYTES, US_ASCII));
            }
        }
    }

    /** Copies one direction until it ends, and shows the observer the type and the payload of each frame. */
    private static void relay(Socket from, Socket to, int prefaceBytes, BiConsumer<Byte, byte[]> observer) {
        try {
            try {
                copyFrames(
                        new BufferedInputStream(from.getInputStream()),
                        new BufferedOutputStream(to.getOutputStream()),
                        prefaceBytes,
                        observer);
            } finally {
                to.shutdownOutput();
            }
        } catch (IOException broken) {
            // Either end may close at any time.
        }
    }

    private static void copyFrames(
            InputStream in, OutputStream out, int prefaceBytes, BiConsumer<Byte, byte[]> observer) throws IOException {
        out.write(in.readNBytes(prefaceBytes));
        while (true) {
            if (in.available() == 0) {
                out.flush();
            }
            byte[] header = in.readNBytes(FRAME_HEADER_BYTES);
            if (header.length < FRAME_HEADER_BYTES) {
                return;
            }
            // The first three bytes are the payload's length, and the fourth is the type.
            byte[] payload = in.readNBytes(ByteBuffer.wrap(header).getInt() >>> Byte.SIZE);
            observer.accept(header[3], payload);
            out.write(header);
            out.write(payload);
        }
    }

    private static void startDaemon(Runnable task) {
        Thread thread = new Thread(task, "frame counter");
        thread.setDaemon(true);
        thread.start();
    }
}
