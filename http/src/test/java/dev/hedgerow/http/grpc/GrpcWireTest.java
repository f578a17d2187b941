package dev.hedgerow.http.grpc;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.grpc.GrpcHealth.Reply;
import dev.hedgerow.wire.GrpcStatus;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import java.io.ByteArrayOutputStream;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Holds each of gRPC's parsers against known values, and against seeded input that is split, cut and mutated. */
class GrpcWireTest {
    private static final int CASES = 2000;

    private final Random random = new Random(17);

    @ParameterizedTest
    @CsvSource({
        "POST, application/grpc, true",
        "POST, application/grpc+proto, true",
        "POST, Application/GRPC; charset=utf-8, true",
        "POST, application/grpc-web, false",
        "POST, application/grpc-web-text+proto, false",
        "POST, application/json, false",
        "GET, application/grpc, false"
    })
    void aCallIsKnownByItsMethodAndType(String method, String type, boolean isGrpc) {
        HttpHeaders headers = field("content-type", type);
        assertThat(GrpcFields.isGrpc(new RequestHead(HttpMethod.valueOf(method), "/a.B/C", null, headers, 0)))
                .isEqualTo(isGrpc);
    }

    @Test
    void aStatusIsItsCodeOrUnknown() {
        assertThat(GrpcStatus.parse("8")).isEqualTo(GrpcStatus.RESOURCE_EXHAUSTED);
        assertThat(GrpcStatus.parse("14")).isEqualTo(GrpcStatus.UNAVAILABLE);
        assertThat(GrpcStatus.parse("16")).isEqualTo(GrpcStatus.UNAUTHENTICATED);
        for (int trial = 0; trial < CASES; trial++) {
            String text = text("00114679-+ x", 12);
            boolean isCode = text.matches("0*(\\d|1[0-6])");
            assertThat(GrpcStatus.parse(text).code()).as(text).isEqualTo(isCode ? Integer.parseInt(text) : 2);
        }
    }

    @Test
    void aTimeoutIsReadExactlyOrNotAtAll() {
        Map<Character, Long> units = Map.of(
                'n',
                1L,
                'u',
                1000L,
                'm',
                1_000_000L,
                'S',
                1_000_000_000L,
                'M',
                60_000_000_000L,
                'H',
                3_600_000_000_000L);
        for (int trial = 0; trial < CASES; trial++) {
            String text = text("0123456789999999-. ", 11) + text("numSMHs", 1);
            long expected = GrpcTimeout.MALFORMED;
            if (text.matches("\\d{1,9}[numSMH]")) {
                expected = new BigInteger(text.substring(0, text.length() - 1))
                        .multiply(BigInteger.valueOf(units.get(text.charAt(text.length() - 1))))
                        .min(BigInteger.valueOf(Nanos.NEVER))
                        .longValueExact();
            }
            assertThat(GrpcTimeout.parseNanos(text)).as(text).isEqualTo(expected);
        }
    }

    @Test
    void aWrittenTimeoutFitsItsFieldAndIsNeverLonger() {
        assertThat(GrpcTimeout.format(-5)).isEqualTo("1n");
        for (int trial = 0; trial < CASES; trial++) {
            long nanos = Math.max(1, random.nextLong() >>> (1 + random.nextInt(63)));
            String text = GrpcTimeout.format(nanos);
            assertThat(text).matches("[1-9]\\d{0,7}[numSMH]");
            assertThat(GrpcTimeout.parseNanos(text)).isBetween(nanos - nanos / 100_000, nanos);
        }
    }

    @Test
    void anyMessageSurvivesItsFieldAndABrokenEscapeIsKept() {
        for (int trial = 0; trial < CASES; trial++) {
            String message = text("a%20F \r\n\0\u007f\u00e9\u263a", 10);
            HttpHeaders fields = GrpcFields.setStatus(new DefaultHttpHeaders(), GrpcStatus.INTERNAL, message);
            String encoded = fields.get(GrpcFields.MESSAGE);
            assertThat(encoded).matches("([ -$&-~]|%[0-9A-F]{2})*").isEqualTo(encoded.strip());
            assertThat(GrpcFields.message(fields)).isEqualTo(message);

            String broken = List.of("%", "%4", "%zz", "%4g").get(random.nextInt(4));
            assertThat(GrpcFields.message(field("grpc-message", encoded + broken)))
                    .isEqualTo(message + broken);
        }
    }

    @ParameterizedTest
    @CsvSource({"0, 0", "250, 250", "2147483647, 2147483647", "2147483648,", "-1,", "soon,", "1.5,", "'',"})
    void aCountThatIsNegativeOrUnreadableForbidsRetriesAndIsNoAttempt(String text, Integer count) {
        assertThat(GrpcFields.pushbackNanos(field("grpc-retry-pushback-ms", text)))
                .isEqualTo(count == null ? Nanos.NEVER : count * Nanos.PER_MILLI);
        assertThat(GrpcFields.previousAttempts(field("grpc-previous-rpc-attempts", text)))
                .isEqualTo(count == null ? 0 : count);
    }

    @Test
    void messagesAreFoundHoweverTheBodyIsSplitOrCut() {
        for (int trial = 0; trial < CASES / 10; trial++) {
            ByteArrayOutputStream body = new ByteArrayOutputStream();
            List<Integer> ends = new ArrayList<>();
            for (int count = random.nextInt(5); count > 0; count--) {
                body.writeBytes(GrpcMessages.frame(bytes(random.nextBoolean() ? 3 : 700)));
                ends.add(body.size());
            }
            byte[] bytes = body.toByteArray();
            GrpcMessageScanner scanner = new GrpcMessageScanner();
            for (int start = 0; start < bytes.length; ) {
                int end = Math.min(bytes.length, start + 1 + random.nextInt(random.nextBoolean() ? 4 : 400));
                scanner.scan(Unpooled.wrappedBuffer(bytes).setIndex(start, end));
                assertThat(scanner.wholeMessages())
                        .isEqualTo(ends.stream().filter(each -> each <= end).count());
                assertThat(scanner.isWithinMessage()).isEqualTo(!ends.contains(end));
                start = end;
            }
        }
    }

    @Test
    void aMutatedBodyScansTheSameWholeAndByteByByte() {
        for (int trial = 0; trial < CASES; trial++) {
            byte[] bytes = new byte[40];
            bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
            GrpcMessageScanner whole = new GrpcMessageScanner();
            whole.scan(Unpooled.wrappedBuffer(bytes));
            GrpcMessageScanner split = new GrpcMessageScanner();
            for (int index = 0; index < bytes.length; index++) {
                split.scan(Unpooled.wrappedBuffer(bytes, index, 1));
            }
            assertThat(split).usingRecursiveComparison().isEqualTo(whole);
        }
    }

    @Test
    void aHealthRequestNamesItsService() {
        assertThat(GrpcHealth.request("")).asHexString().isEqualTo("0000000000");
        assertThat(GrpcHealth.request("a.B")).asHexString().isEqualTo("00000000050A03612E42");
        assertThat(GrpcHealth.request("a".repeat(300))).asHexString().startsWith("000000012F0AAC0261");
    }

    @ParameterizedTest
    @CsvSource({
        "'', UNKNOWN",
        "0801, SERVING",
        "0802, NOT_SERVING",
        "0803, SERVICE_UNKNOWN",
        "0809, UNKNOWN",
        "08010802, NOT_SERVING",
        "1202080218ac022501020304290102030405060708 0801, SERVING",
        "0801 12ffffffffffffffffff01, MALFORMED",
        "0801 0b, MALFORMED",
        "08, MALFORMED"
    })
    void aHealthReplyIsItsLastStatusAndACutOneIsMalformed(String hex, Reply reply) {
        byte[] body = GrpcMessages.frame(HexFormat.of().parseHex(hex.replace(" ", "")));
        assertThat(GrpcHealth.read(body)).isEqualTo(reply);
        for (int length = 0; length < body.length; length++) {
            assertThat(GrpcHealth.read(Arrays.copyOf(body, length))).isEqualTo(Reply.MALFORMED);
        }
    }

    @Test
    void aHealthReplyWithoutAStatusFieldNeverServes() {
        for (int trial = 0; trial < CASES; trial++) {
            byte[] message = bytes(12);
            for (int index = 0; index < message.length; index++) {
                message[index] = (message[index] & 0x7F) == 8 ? 1 : message[index];
            }
            assertThat(GrpcHealth.read(GrpcMessages.frame(message))).isIn(Reply.UNKNOWN, Reply.MALFORMED);
        }
    }

    private static HttpHeaders field(String name, String value) {
        return new DefaultHttpHeaders().add(name, value);
    }

    private String text(String alphabet, int maxLength) {
        StringBuilder text = new StringBuilder();
        for (int left = random.nextInt(maxLength + 1); left > 0; left--) {
            text.append(alphabet.charAt(random.nextInt(alphabet.length())));
        }
        return text.toString();
    }

    private byte[] bytes(int maxLength) {
        byte[] bytes = new byte[random.nextInt(maxLength + 1)];
        random.nextBytes(bytes);
        return bytes;
    }
}
