package dev.hedgerow.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.wire.Address;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.IOException;
import java.net.SocketException;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Feeds seeded random messages to the server and the client, split, cut and mutated. Each goes on a connection of its own,
 * which must be gone afterwards, and the check for leaks sees every buffer.
 */
class Http1FramingPropertiesTest extends StreamFixture {
    private static final int CASES = Integer.getInteger("hedgerow.framing.cases", 20);

    /** The characters that mean most to a parser. Bodies and mutations are made of them. */
    private static final String ALPHABET = "\r\n\r\n \t:;,-019aF\0\u007f\u00ff";

    /** Who reads the message. */
    enum Reader {
        SERVER,
        CLIENT
    }

    /** A valid message, and how the report of what its reader saw must end. */
    private record Sample(String bytes, String ending) {}

    private final Random random = new Random(13);

    /** For each connection that the server has closed, what its handler saw on it. */
    private final BlockingQueue<String> serverReports = new LinkedBlockingQueue<>();

    private Address server;

    @ParameterizedTest
    @EnumSource
    void aValidMessageArrivesWholeHoweverItIsSplit(Reader reader) throws Exception {
        start(reader);
        for (int round = 0; round < CASES; round++) {
            Sample sample = sample(reader);
            // The first two go byte by byte.
            int maxPieceBytes = round < 2 ? 1 : 40;
            assertThat(feed(reader, sample.bytes, maxPieceBytes))
                    .as(sample.bytes)
                    .endsWith(sample.ending)
                    .containsOnlyOnce("<head");
        }
    }

    @ParameterizedTest
    @EnumSource
    void aMessageThatIsCutNeverLooksWhole(Reader reader) throws Exception {
        start(reader);
        for (int round = 0; round < CASES; round++) {
            String whole = sample(reader).bytes;
            // A cut is hardest to notice near the end.
            for (int missing : new int[] {1 + random.nextInt(6), 1 + random.nextInt(whole.length())}) {
                String cut = whole.substring(0, whole.length() - missing);
                assertThat(feed(reader, cut, Integer.MAX_VALUE)).as(cut).doesNotContain("<end");
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void aMutatedMessageHasOneResultHoweverItIsSplit(Reader reader) throws Exception {
        start(reader);
        for (int round = 0; round < 2 * CASES; round++) {
            String mutated = mutate(sample(reader).bytes);
            assertThat(feed(reader, mutated, 30)).as(mutated).isEqualTo(feed(reader, mutated, Integer.MAX_VALUE));
        }
    }

    private void start(Reader reader) throws IOException {
        if (reader == Reader.SERVER) {
            server = listen(new ReportingHandler());
        } else {
            startRawServer();
        }
    }

    /** Sends the bytes and then the end of input, and returns a report of what the reader made of them. */
    private String feed(Reader reader, String bytes, int maxPieceBytes) throws Exception {
        if (reader == Reader.SERVER) {
            try (RawHttpConnection wire = connectRaw(server)) {
                sendInPieces(wire, bytes, maxPieceBytes);
                String report = serverReports.poll(30, SECONDS);
                assertThat(report).as("the server closes after %s", bytes).isNotNull();
                return report;
            }
        }
        RecordingListener response = get().response();
        try (RawHttpConnection wire = accept()) {
            wire.head();
            sendInPieces(wire, bytes, maxPieceBytes);
            CompletableFuture.anyOf(response.end, response.reset).get(30, SECONDS);
            run(() -> client.closeIdleSince(Nanos.NEVER));
            assertThat(clientConnections()).isZero();
            ResponseHead head = response.head.getNow(null);
            return (head == null
                            ? ""
                            : "<head " + head.status() + head.headers().entries() + ">")
                    + report(response);
        }
    }

    /** Lets the loop read each piece by itself. */
    private void sendInPieces(RawHttpConnection wire, String text, int maxPieceBytes) throws IOException {
        byte[] bytes = text.getBytes(ISO_8859_1);
        try {
            for (int sent = 0; sent < bytes.length; ) {
                int count = Math.min(bytes.length - sent, 1 + random.nextInt(maxPieceBytes));
                wire.socket.getOutputStream().write(bytes, sent, count);
                sent += count;
                awaitPoll();
            }
            wire.socket.shutdownOutput();
        } catch (SocketException closedByReader) {
            // The reader has seen enough, and its report says what that was.
        }
    }

    private Sample sample(Reader reader) {
        StringBuilder bytes = new StringBuilder(
                reader == Reader.SERVER
                        ? "POST /path?query HTTP/1.1\r\nHost: service\r\n"
                        : (random.nextInt(4) == 0 ? "HTTP/1.1 103 Hints\r\n\r\n" : "") + "HTTP/1.1 200 OK\r\n");
        bytes.append("Name: value\r\n".repeat(random.nextInt(3)));
        if (random.nextBoolean()) {
            String body = text(random.nextInt(30));
            return new Sample(bytes + "Content-Length: " + body.length() + "\r\n\r\n" + body, ">" + body + "<end []>");
        }
        bytes.append("Transfer-Encoding: chunked\r\n\r\n");
        StringBuilder body = new StringBuilder();
        for (int left = random.nextInt(4); left > 0; left--) {
            String data = text(1 + random.nextInt(20));
            body.append(data);
            bytes.append(Integer.toHexString(data.length()))
                    .append(random.nextInt(4) == 0 ? ";name=value\r\n" : "\r\n")
                    .append(data)
                    .append("\r\n");
        }
        return random.nextBoolean()
                ? new Sample(bytes + "0\r\nSum: 1\r\n\r\n", ">" + body + "<end [Sum=1]>")
                : new Sample(bytes + "0\r\n\r\n", ">" + body + "<end []>");
    }

    /** Inserts, deletes or replaces a character, in one to three places. */
    private String mutate(String message) {
        StringBuilder mutated = new StringBuilder(message);
        for (int left = 1 + random.nextInt(3); left > 0; left--) {
            int at = random.nextInt(mutated.length());
            switch (random.nextInt(3)) {
                case 0 -> mutated.insert(at, text(1));
                case 1 -> mutated.deleteCharAt(at);
                default -> mutated.replace(at, at + 1, text(1));
            }
        }
        return mutated.toString();
    }

    private String text(int length) {
        StringBuilder text = new StringBuilder();
        random.ints(length, 0, ALPHABET.length()).forEach(index -> text.append(ALPHABET.charAt(index)));
        return text.toString();
    }

    private static String report(RecordingListener listener) {
        return listener.bodySoFar()
                + (listener.end.isDone() ? "<end " + listener.end.join().entries() + ">" : "")
                + (listener.reset.isDone() ? "<reset " + listener.reset.join().cause() + ">" : "");
    }

    /** Answers each request at its end, and reports all that it saw on a connection when that closes. */
    private final class ReportingHandler implements RequestHandler {
        private final StringBuilder seen = new StringBuilder();

        @Override
        public StreamListener onRequest(ServerStream stream, RequestHead head) {
            seen.append("<head " + head.method() + " " + head.target() + " " + head.authority()
                    + head.headers().entries() + ">");
            return new RecordingListener(breaches) {
                @Override
                public void onEnd(HttpHeaders trailers) {
                    super.onEnd(trailers);
                    seen.append(report(this));
                    respond(stream, HttpResponseStatus.OK, "");
                }

                @Override
                public void onReset(StreamFailure failure) {
                    super.onReset(failure);
                    seen.append(report(this));
                }
            };
        }

        @Override
        public void onRefused(ServerStream stream, RefusedRequestException refusal) {
            seen.append("<refused " + refusal.reason() + ">");
            respond(stream, refusal.status(), "");
        }

        @Override
        public void onConnectionCount(int connections) {
            if (connections == 0) {
                serverReports.add(seen.toString());
                seen.setLength(0);
            }
        }
    }
}
