package dev.hedgerow.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.testing.RawHttp2Frame;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http2.Http2Flags;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

/** Feeds seeded input to the HTTP/2 server and client and to the parts that read its bytes, split, cut and mutated. */
class Http2InputPropertiesTest extends Http2PeerFixture {
    private static final int CASES = Integer.getInteger("hedgerow.framing.cases", 60);
    private static final String PREFACE = Http2PrefaceDetector.PREFACE;
    private static final String SETTINGS = frame(RawHttp2Frame.Type.SETTINGS, 0, 0, "");
    private static final String REQUEST = PREFACE
            + SETTINGS
            + frame(
                    RawHttp2Frame.Type.HEADERS,
                    0,
                    1,
                    fields(":method", "POST", ":scheme", "http", ":authority", "host"))
            + frame(
                    RawHttp2Frame.Type.CONTINUATION,
                    Http2Flags.END_HEADERS,
                    1,
                    fields(":path", "/path", "content-length", "4"))
            + frame(RawHttp2Frame.Type.DATA, Http2Flags.END_STREAM, 1, "body");
    private static final String RESPONSE = frame(
                    RawHttp2Frame.Type.HEADERS,
                    Http2Flags.END_HEADERS,
                    3,
                    fields(":status", "200", "content-length", "4", "x", "y"))
            + frame(RawHttp2Frame.Type.DATA, Http2Flags.END_STREAM, 3, "body");
    /** The characters that mean most to a parser of either version. */
    private static final String ALPHABET = "\r\n \t:\0\1\4\5\u007f\u0080\u00ff";

    private final Random random = new Random(17);

    @Test
    void thePrefaceIsFoundWhereverItIsSplitAndNoByteIsLost() {
        for (int at = 0; at <= PREFACE.length(); at++) {
            assertThat(detect(PREFACE.substring(0, at), PREFACE.substring(at) + "rest"))
                    .isTrue();
        }
        for (int at = 0; at < PREFACE.length(); at++) {
            assertThat(detect(PREFACE.substring(0, at))).isFalse();
            assertThat(detect(PREFACE.substring(0, at), "?" + PREFACE.substring(at + 1)))
                    .isFalse();
        }
    }

    @Test
    void theMeterKnowsAnUnfinishedHeaderBlockHoweverFramesAreSplit() {
        for (int round = 0; round < 5 * CASES; round++) {
            HeaderBlockMeter meter = new HeaderBlockMeter(PREFACE.length());
            scan(meter, PREFACE, 0);
            for (int time = 1; time < 10; time++) {
                scan(meter, frame(RawHttp2Frame.Type.DATA, random.nextInt(256), 1, noise(random.nextInt(300))), time);
                assertThat(meter.blockSinceNanos()).isEqualTo(Nanos.NEVER);

                String first = noise(random.nextInt(300));
                String last =
                        frame(RawHttp2Frame.Type.CONTINUATION, Http2Flags.END_HEADERS, 1, noise(random.nextInt(3)));
                scan(meter, frame(RawHttp2Frame.Type.HEADERS, 0, 1, first), time);
                assertThat(meter.blockBytes()).isEqualTo(first.length());
                scan(meter, last.substring(0, last.length() - 1), time + 1);
                assertThat(meter.blockSinceNanos()).isEqualTo(time);
                scan(meter, last.substring(last.length() - 1), time + 1);
                assertThat(meter.blockSinceNanos()).isEqualTo(Nanos.NEVER);
                assertThat(meter.blockBytes()).isZero();
            }
            String garbage = noise(200);
            scan(meter, garbage, 10);
            assertThat(meter.blockBytes()).isBetween(0L, (long) garbage.length());
        }
    }

    @Test
    void aRequestArrivesWholeHoweverItIsSplitAndNeverIfItIsCut() throws Exception {
        startServer();
        for (int round = 0; round < CASES; round++) {
            boolean whole = round % 3 == 0;
            List<Incoming> arrived =
                    feedServer(whole ? REQUEST : REQUEST.substring(0, random.nextInt(REQUEST.length())));

            assertThat(arrived.stream()
                            .filter(in -> in.request().end.isDone())
                            .map(in -> in.request().bodySoFar()))
                    .isEqualTo(whole ? List.of("body") : List.of());
        }
    }

    @Test
    void whatIsTakenOfAMutatedRequestIsSafeToWriteAsHttp1() throws Exception {
        startServer();
        for (int round = 0; round < 3 * CASES; round++) {
            for (Incoming in : feedServer(PREFACE + mutate(REQUEST.substring(PREFACE.length())))) {
                RequestHead head = in.head();
                assertThat(head.method() + head.target() + head.authority())
                        .doesNotContainPattern("[\\x00-\\x20\\x7f]");
                assertThat(head.headers().entries().toString()).doesNotContainPattern("[\\r\\n\\x00]");
                if (in.request().end.isDone() && head.bodyLength() >= 0) {
                    assertThat(in.request().bodySoFar()).hasSize((int) head.bodyLength());
                }
            }
        }
    }

    @Test
    void aResponseThatIsSplitCutOrMutatedEndsWholeOrIsReset() throws Exception {
        var listening = startRawServer();
        for (int round = 0; round < 2 * CASES; round++) {
            String bytes = switch (round % 4) {
                case 0 -> RESPONSE;
                case 1 -> RESPONSE.substring(0, random.nextInt(RESPONSE.length()));
                default -> mutate(RESPONSE);
            };
            CompletableFuture<ClientStream> asked = call(() -> ask(client::openOnNewConnection));
            RecordingListener response = new RecordingListener(breaches);
            try (Socket socket = listening.accept()) {
                socket.getOutputStream().write(SETTINGS.getBytes(ISO_8859_1));
                ClientStream stream = asked.join();
                run(() -> {
                    stream.start(request(HttpMethod.GET, RequestHead.NO_BODY), response);
                    stream.end(NO_TRAILERS);
                });
                sendInPiecesAndAwaitClose(socket, bytes);
            }

            eventually().until(() -> response.end.isDone() != response.reset.isDone());
            if (round % 4 < 2) {
                assertThat(response.end.isDone()).isEqualTo(round % 4 == 0);
            }
            if (response.end.isDone() && response.awaitHead().contentLength() > 0) {
                assertThat(response.bodySoFar())
                        .hasSize((int) response.awaitHead().contentLength());
            }
        }
        eventually().until(() -> clientConnections() == 0);
    }

    /** Sends the bytes on a connection of their own, and returns the requests that they gave, each of which must be reset. */
    private List<Incoming> feedServer(String bytes) throws Exception {
        try (Socket socket = new Socket(serverAddress.host(), serverAddress.port())) {
            sendInPiecesAndAwaitClose(socket, bytes);
        }
        eventually().until(() -> serverConnections == 0);
        List<Incoming> arrived = new ArrayList<>();
        while (hasArrivals()) {
            arrived.add(take());
        }
        assertThat(arrived).allMatch(in -> in.request().reset.isDone());
        return arrived;
    }

    private void sendInPiecesAndAwaitClose(Socket socket, String bytes) throws IOException {
        socket.setTcpNoDelay(true);
        socket.setSoTimeout(30_000);
        try {
            for (String piece : split(bytes)) {
                socket.getOutputStream().write(piece.getBytes(ISO_8859_1));
                awaitPoll();
            }
            socket.shutdownOutput();
            socket.getInputStream().readAllBytes();
        } catch (SocketException expected) {
            // The reader has already closed the connection.
        }
    }

    /** Returns whether the pieces are taken for HTTP/2, and fails unless all of them are passed on. */
    private static boolean detect(String... pieces) {
        AtomicBoolean found = new AtomicBoolean();
        EmbeddedChannel channel = new EmbeddedChannel(new Http2PrefaceDetector(() -> found.set(true)));
        for (String piece : pieces) {
            channel.writeInbound(bytes(piece));
        }
        channel.finish();
        StringBuilder passed = new StringBuilder();
        for (ByteBuf piece = channel.readInbound(); piece != null; piece = channel.readInbound()) {
            passed.append(piece.toString(ISO_8859_1));
            piece.release();
        }
        assertThat(passed).hasToString(String.join("", pieces));
        return found.get();
    }

    private void scan(HeaderBlockMeter meter, String bytes, long nowNanos) {
        split(bytes).forEach(piece -> meter.scan(Unpooled.wrappedBuffer(piece.getBytes(ISO_8859_1)), nowNanos));
    }

    private List<String> split(String bytes) {
        List<String> pieces = new ArrayList<>();
        for (int from = 0; from < bytes.length(); ) {
            int to = Math.min(bytes.length(), from + 1 + random.nextInt(40));
            pieces.add(bytes.substring(from, to));
            from = to;
        }
        return pieces;
    }

    private String mutate(String bytes) {
        StringBuilder mutated = new StringBuilder(bytes);
        mutated.setCharAt(random.nextInt(bytes.length()), noise(1).charAt(0));
        return mutated.toString();
    }

    private String noise(int length) {
        StringBuilder text = new StringBuilder();
        random.ints(length, 0, ALPHABET.length()).forEach(index -> text.append(ALPHABET.charAt(index)));
        return text.toString();
    }

    private static String frame(RawHttp2Frame.Type type, int flags, int streamId, String payload) {
        ByteBuffer header = ByteBuffer.allocate(9)
                .putInt(payload.length() << 8 | type.code())
                .put((byte) flags)
                .putInt(streamId);
        return new String(header.array(), ISO_8859_1) + payload;
    }

    /** Encodes short names and values, given in turn, as HPACK's plain literals. */
    private static String fields(String... texts) {
        StringBuilder block = new StringBuilder();
        for (int index = 0; index < texts.length; index++) {
            block.append(index % 2 == 0 ? "\0" : "")
                    .append((char) texts[index].length())
                    .append(texts[index]);
        }
        return block.toString();
    }
}
