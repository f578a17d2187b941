package dev.hedgerow.dispatcher.content;

import static dev.hedgerow.dispatcher.content.ScannerInputs.pick;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FirstEventScannerTest {
    /** The bytes of a byte order mark, one to a character. */
    private static final String MARK = "\u00ef\u00bb\u00bf";

    /** In the table, N is a line feed and R a carriage return. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            data: aNNdata: bNN                  | a
            : pingNNevent: xNid: 1NNdata:aNN    | a
            data: aRN: commentRNdata:  bRNRN    | aN b
            data: aRR                           | a
            dataNN                              | ''
            data: aRN                           |
            : data: aNNdatas: aNN data: aNN     |
            """)
    void theFirstWholeEventWithDataCounts(String stream, String data) {
        assertThat(scan(stream.replace('N', '\n').replace('R', '\r').getBytes(ISO_8859_1), new Random(1)))
                .isEqualTo(data == null ? null : data.replace('N', '\n'));
    }

    @Test
    void itAgreesWithAReaderOfWholeLinesHoweverTheInputIsSplitCutOrMutated() {
        Random random = new Random(2);
        int events = 0;
        for (int round = 0; round < 20_000; round++) {
            StringBuilder text = new StringBuilder(pick(random, "", "", MARK));
            for (int lines = random.nextInt(9); lines > 0; lines--) {
                text.append(pick(random, "", "", "", ": c", "data", "data:", "data: x", "data:y: z", "dat", "id: 1"))
                        .append(pick(random, "\n", "\r", "\r\n"));
            }
            byte[] input = ScannerInputs.perhapsDamaged(text.toString().getBytes(ISO_8859_1), random, "\r\n: da\uFEFF");
            String expected = firstData(new String(input, ISO_8859_1));

            assertThat(scan(input, random)).as("%s", input).isEqualTo(expected);
            events += expected == null ? 0 : 1;
        }
        assertThat(events).isBetween(2000, 18_000);
    }

    /** Returns the data of the first event, or null if none is whole. */
    private static String scan(byte[] input, Random random) {
        ByteArrayOutputStream data = new ByteArrayOutputStream();
        FirstEventScanner scanner = new FirstEventScanner((bytes, start, end) -> data.write(bytes, start, end - start));
        ScannerInputs.feedInParts(input, random, scanner);
        return scanner.isComplete() ? data.toString(ISO_8859_1) : null;
    }

    private static String firstData(String stream) {
        String[] lines = stream.replaceFirst("^" + MARK, "").split("\r\n|\r|\n", -1);
        List<String> data = new ArrayList<>();
        for (String line : List.of(lines).subList(0, lines.length - 1)) {
            if (line.isEmpty() && !data.isEmpty()) {
                return String.join("\n", data);
            }
            if (line.equals("data") || line.startsWith("data:")) {
                data.add(line.replaceFirst("^data:? ?", ""));
            }
        }
        return null;
    }
}
