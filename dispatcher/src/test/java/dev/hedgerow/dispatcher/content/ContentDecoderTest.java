package dev.hedgerow.dispatcher.content;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.http.RequestHead;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.util.ResourceLeakDetector;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Random;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ContentDecoderTest {
    private static final int LIMIT_BYTES = 400;

    private final ByteArrayOutputStream decoded = new ByteArrayOutputStream();
    private final ByteSink sink = (bytes, start, end) -> decoded.write(bytes, start, end - start);

    private boolean isReadable;

    @ParameterizedTest
    @ValueSource(strings = {"identity", "gzip", "zlib", "raw"})
    void itPassesOnTheStartOfTheContentHoweverTheBodyIsSplitCutOrMutated(String form) throws IOException {
        Random random = new Random(3);
        for (int round = 0; round < 300; round++) {
            byte[] content = new byte[1 + random.nextInt(LIMIT_BYTES * 3 / 2)];
            for (int index = 0; index < content.length; index++) {
                content[index] = (byte) ('a' + random.nextInt(3));
            }
            byte[] body = compress(form, content);
            byte[] input = ScannerInputs.perhapsDamaged(body, random, "\0\1xyzé€");

            decodeInParts(form, input, random);

            assertThat(decoded.size()).isLessThanOrEqualTo(LIMIT_BYTES);
            if (Arrays.equals(input, body)) {
                assertThat(decoded.size()).isEqualTo(Math.min(content.length, LIMIT_BYTES));
                assertThat(isReadable).isEqualTo(content.length <= LIMIT_BYTES);
            }
            if (Arrays.equals(input, Arrays.copyOf(body, input.length))) {
                assertThat(decoded.toByteArray()).isEqualTo(Arrays.copyOf(content, decoded.size()));
            }
        }
    }

    @Test
    void everyMemberOfAGzipFileIsRead() throws IOException {
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        body.write(compress("gzip", new byte[] {1}));
        body.write(compress("gzip", new byte[] {2}));

        decodeInParts("gzip", body.toByteArray(), new Random(1));

        assertThat(decoded.toByteArray()).containsExactly(1, 2);
    }

    @Test
    void aBombAndABodyThatIsNotWhatItSaysBecomeUnreadable() throws IOException {
        decodeInParts("gzip", compress("gzip", new byte[16 << 20]), new Random(1));
        assertThat(isReadable).isFalse();
        assertThat(decoded.size()).isEqualTo(LIMIT_BYTES);

        decodeInParts("gzip", new byte[100], new Random(1));
        assertThat(isReadable).isFalse();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            GZip           | GZIP
            identity, x-gzip | GZIP
            deflate        | DEFLATE
            ''             | IDENTITY
            br             | UNREADABLE
            gzip, gzip     | UNREADABLE
            """)
    void theCodingIsReadFromTheFields(String field, ContentCoding coding) {
        assertThat(ContentCoding.of(new DefaultHttpHeaders().add("Content-Encoding", field)))
                .isEqualTo(coding);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            br;q=1, GZIP;q=0.5, zstd, * | /                                          |                               | GZIP;q=0.5
            br                          | /                                          | Bearer x                      | identity
            gzip,deflate                | /                                          |                               | gzip,deflate
            br                          | /                                          | SignedHeaders=accept-encoding | br
            br                          | /?X-Amz-SignedHeaders=accept-encoding%3Bhost |                             | br
            """)
    void backendsAreOfferedOnlyWhatCanBeReadUnlessTheOfferIsSigned(
            String offered, String target, String authorization, String sent) {
        HttpHeaders headers = new DefaultHttpHeaders().add("Accept-Encoding", offered);
        if (authorization != null) {
            headers.add("Authorization", authorization);
        }
        ContentCoding.acceptOnlyReadable(new RequestHead(HttpMethod.GET, target, "a", headers, 0));
        assertThat(headers.getAll("Accept-Encoding")).containsExactly(sent);
    }

    private void decodeInParts(String form, byte[] body, Random random) {
        ContentCoding coding = switch (form) {
            case "identity" -> ContentCoding.IDENTITY;
            case "gzip" -> ContentCoding.GZIP;
            default -> ContentCoding.DEFLATE;
        };
        decoded.reset();
        ResourceLeakDetector.Level usual = ResourceLeakDetector.getLevel();
        ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.SIMPLE);
        try (ContentDecoder decoder = new ContentDecoder(coding, LIMIT_BYTES, sink)) {
            ScannerInputs.feedInParts(body, random, (bytes, start, end) -> {
                ByteBuf part = Unpooled.wrappedBuffer(bytes).setIndex(start, end);
                isReadable = decoder.decode(part);
                assertThat(part.readableBytes()).isEqualTo(end - start);
            });
        } finally {
            ResourceLeakDetector.setLevel(usual);
        }
    }

    private static byte[] compress(String form, byte[] content) throws IOException {
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        Deflater deflater = new Deflater(Deflater.DEFAULT_COMPRESSION, form.equals("raw"));
        try (OutputStream out = switch (form) {
            case "identity" -> body;
            case "gzip" -> new GZIPOutputStream(body);
            default -> new DeflaterOutputStream(body, deflater);
        }) {
            out.write(content);
        } finally {
            deflater.end();
        }
        return body.toByteArray();
    }
}
