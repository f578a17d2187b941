package dev.hedgerow.dispatcher.content;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.hedgerow.config.FieldPointer;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JsonFieldReplacerTest {
    private static final List<String> VALUES =
            List.of("\"a\\\"é😀\"", "\"\"", "-1.50e3", "7", "true", "null", "[1, {\"model\": 2}]", "{\"model\":{}}");

    private final JsonFieldReplacer replacer = new JsonFieldReplacer(
            Map.of(FieldPointer.parse("/model"), "\"new\"", FieldPointer.parse("/list/1/a~1b"), "0"));

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {"model":"old","n":1.10}                  | {"model":"new","n":1.10}
            {"mod\\u0065l" : 1 , "model":[2]}          | {"mod\\u0065l" : "new" , "model":"new"}
            {"list":[{"a/b":1},{"a/b":1}],"model":2}  | {"list":[{"a/b":1},{"a/b":0}],"model":"new"}
            {"t":NaN,"model":null}                    | {"t":NaN,"model":"new"}
            {"inner":{"model":1},"text":"model"}      |
            [{"model":1}]                             |
            {"model":"old","cut":                     |
            model=old                                 |
            ``                                        |
            """)
    void onlyTheValuesAtThePointersChange(String body, String expected) {
        byte[] replaced = replace(body.getBytes(UTF_8));

        assertThat(replaced == null ? null : new String(replaced, UTF_8)).isEqualTo(expected);
    }

    /** The padding moves the value across the ends of the parser's buffer. */
    @Test
    void everyOtherByteStaysWhereverTheValueLies() {
        Random random = new Random(1);
        for (int padding = 7940; padding < 8010; padding++) {
            for (String value : VALUES) {
                String before = (random.nextBoolean() ? "\ufeff" : "") + "{\"é\":\"" + "x".repeat(padding)
                        + "\",\"model\":" + blanks(random);
                String after = blanks(random) + (random.nextBoolean() ? "}" : ",\"z\":" + value + "}\n");

                assertThat(replace((before + value + after).getBytes(UTF_8)))
                        .as("%s after %d bytes", value, padding)
                        .isEqualTo((before + "\"new\"" + after).getBytes(UTF_8));
            }
        }
    }

    @Test
    void aCutOrMutatedBodyIsLeftAloneOrStaysJson() throws IOException {
        Random random = new Random(2);
        ObjectMapper json = new ObjectMapper();
        int changed = 0;
        for (int round = 0; round < 3000; round++) {
            String value = VALUES.get(random.nextInt(VALUES.size()));
            byte[] body = ("{\"list\":[" + value + ",{\"a/b\":5}],\"model\":" + value + "}").getBytes(UTF_8);
            assertThat(replace(Arrays.copyOf(body, random.nextInt(body.length))))
                    .isNull();

            body[random.nextInt(body.length)] = (byte) random.nextInt(' ', 0x7f);
            byte[] replaced = replace(body);
            if (replaced != null) {
                assertThat(json.readTree(replaced).path("model").asText("new")).isEqualTo("new");
                changed++;
            }
        }
        assertThat(changed).isGreaterThan(300);
    }

    @Test
    void everyStartOfADocumentMayBeOneButNotThatOfOtherBodies() {
        byte[] document = "\ufeff \n{\"a\":1}".getBytes(UTF_8);
        for (int length = 0; length <= document.length; length++) {
            assertThat(JsonFieldReplacer.mayBeDocument(Unpooled.wrappedBuffer(document, 0, length)))
                    .isTrue();
        }
        assertThat(JsonFieldReplacer.mayBeDocument(Unpooled.wrappedBuffer("\r\n--part".getBytes(UTF_8))))
                .isFalse();
    }

    private static String blanks(Random random) {
        return " \n\t".substring(random.nextInt(4));
    }

    private byte[] replace(byte[] bytes) {
        ByteBuf body = Unpooled.buffer().writeByte('x').writeBytes(bytes).skipBytes(1);
        ByteBuf replaced = replacer.replaceIn(body);
        byte[] result = replaced == null ? null : ByteBufUtil.getBytes(replaced);
        if (replaced != null) {
            replaced.release();
        }
        assertThat(body.readableBytes()).isEqualTo(bytes.length);
        assertThat(body.release()).as("the last reference is the caller's").isTrue();
        return result;
    }
}
