package dev.hedgerow.dispatcher.content;

import static dev.hedgerow.dispatcher.content.ScannerInputs.pick;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import dev.hedgerow.config.FieldPointer;
import java.io.IOException;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JsonFieldScannerTest {
    private static final ObjectReader TREES = new ObjectMapper().reader(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);
    private static final ObjectReader TREES_WITH_TRAILING_COMMAS = TREES.with(JsonReadFeature.ALLOW_TRAILING_COMMA);

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            /a      | {"b": {"a": "no"}, "c": "\\"a\\": 1", "a": "yes"} | yes
            /a      | {"\\u0061": "\\u0079es"}                          | yes
            /a/1/b  | {"a": [{"b": "no"}, {"b": -32005}]}               | -32005
            /a~1b~0 | {"a/b~": true}                                    | true
            /0/a    | [{"a": "first"}, {"a": "second"}]                 | first
            /a/0    | {"a": {"0": "naïve"}}                             | naïve
            /a      | \uFEFF {"a": "after a mark"}                      | after a mark
            """)
    void itFindsTheOneValueAtThePointer(String pointer, String json, String value) {
        assertThat(scan(pointer, json)).isEqualTo(new FieldValues(Set.of(value), false, true, false, false));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{\"s\": {\"k\": \"read\", \"k\": \"write\"}}",
                "{\"s\": {\"k\": \"read\", \"\\u006b\": null}}",
                "{\"s\": {\"k\": \"read\"}, \"s\": {}}",
                "{\"s\": {\"k\": \"read\", \"K\": \"write\"}}",
                "{\"s\": {\"k\": \"read\", \"\u212a\": \"write\"}}",
                "{\"s\": {\"k\": \"read\"}, \"\u017f\": {\"k\": \"write\"}}",
                "{\"s\": {\"k\": \"read\"}} {\"s\": {\"k\": \"write\"}}",
                "{\"s\": {\"k\": \"read\"}} \"unfinished",
                "{\"s\": {\"k\": \"read\"} /* \"s\": {\"k\": \"write\"} */}",
                "{\"s\": {\"k\": \"read\"}",
                "[{\"s\": {\"k\": \"read\"}}",
                "\"read\""
            })
    void whatAServerMightReadDifferentlyIsAmbiguous(String json) {
        assertThat(scan("/s/k", json).isAmbiguous()).isTrue();
    }

    @Test
    void namesMayRepeatOffThePointersWayAndFromCallToCall() {
        assertThat(scan("/a", "[{\"a\": 1, \"b\": {\"a\": 2, \"a\": 3}, \"b\": 4}, {\"a\": 5}]"))
                .isEqualTo(new FieldValues(Set.of("1", "5"), false, true, false, true));
    }

    @Test
    void aLongNumberIsReadButNestingIsBounded() {
        assertThat(scan("/a", "{\"b\": " + "9".repeat(5000) + ", \"a\": 1}").texts())
                .containsExactly("1");
        assertThat(scan("/a", "{\"a\": 1, \"b\": " + "[".repeat(5000) + "]".repeat(5000) + "}"))
                .isEqualTo(FieldValues.UNKNOWN);
    }

    @Test
    void itAgreesWithATreeParserHoweverTheInputIsSplitCutOrMutated() {
        Random random = new Random(1);
        int withValues = 0;
        int refused = 0;
        for (int round = 0; round < 20_000; round++) {
            String pointer = pick(random, "/a", "/a", "/a/b", "/b/1", "/0/a", "/é");
            byte[] input =
                    ScannerInputs.perhapsDamaged(structure(random, 3).getBytes(UTF_8), random, "{}[]\",:\\ ab1-.n");
            JsonFieldScanner scanner = new JsonFieldScanner(FieldPointer.parse(pointer), true);
            ScannerInputs.feedInParts(input, random, scanner);
            scanner.endOfInput();
            FieldValues found = scanner.values();

            String context = pointer + " in " + new String(input, UTF_8);
            // Jackson's non-blocking parser lets a trailing comma pass where a part ends after it, which hides no
            // field.
            JsonNode tree = treeOf(input, found.isAmbiguous() ? TREES : TREES_WITH_TRAILING_COMMAS);
            if (tree == null) {
                assertThat(found.isAmbiguous()).as(context).isTrue();
                refused++;
            } else if (!found.isAmbiguous()) {
                assertAgrees(found, tree, pointer, context);
                withValues += found.isInEveryCall() ? 1 : 0;
            } else {
                assertThat(found).as(context).isNotSameAs(FieldValues.UNKNOWN);
            }
        }
        assertThat(withValues).isGreaterThan(500);
        assertThat(refused).isGreaterThan(500);
    }

    private static void assertAgrees(FieldValues found, JsonNode tree, String pointer, String context) {
        boolean isBatch = tree.isArray() && !pointer.startsWith("/0");
        List<JsonNode> calls = isBatch ? tree.valueStream().toList() : List.of(tree);
        List<JsonNode> values = calls.stream()
                .map(call -> call.at(pointer))
                .filter(value -> !value.isMissingNode() && !value.isNull())
                .toList();
        // A tree keeps a number's value and not its spelling.
        Set<String> texts = values.stream().anyMatch(JsonNode::isNumber)
                ? found.texts()
                : values.stream()
                        .filter(JsonNode::isValueNode)
                        .map(JsonNode::asText)
                        .collect(Collectors.toSet());
        boolean isInEveryCall = !calls.isEmpty() && values.size() == calls.size();
        boolean hasStructure = values.stream().anyMatch(JsonNode::isContainerNode);
        assertThat(found).as(context).isEqualTo(new FieldValues(texts, hasStructure, isInEveryCall, false, isBatch));
    }

    /** Returns null unless the input is one object or array. */
    private static JsonNode treeOf(byte[] input, ObjectReader reader) {
        try {
            JsonNode tree = reader.readTree(input);
            return tree.isContainerNode() ? tree : null;
        } catch (IOException notJson) {
            return null;
        }
    }

    private static String structure(Random random, int depth) {
        boolean isArray = random.nextInt(3) == 0;
        return Stream.generate(() -> (isArray ? "" : '"' + pick(random, "a", "b", "é", "0", "a long name") + "\": ")
                        + value(random, depth - 1))
                .limit(random.nextInt(4))
                .collect(Collectors.joining(pick(random, ",", ",\n "), isArray ? "[" : "{", isArray ? "]" : "}"));
    }

    private static String value(Random random, int depth) {
        return depth > 0 && random.nextBoolean()
                ? structure(random, depth)
                : pick(random, "null", "true", "0", "-0.5e+3", "12", "\"x\"", "\"\"", "\"\\\"}\\u00e9€😀\"");
    }

    private static FieldValues scan(String pointer, String json) {
        byte[] bytes = json.getBytes(UTF_8);
        JsonFieldScanner scanner = new JsonFieldScanner(FieldPointer.parse(pointer), true);
        scanner.accept(bytes, 0, bytes.length);
        scanner.endOfInput();
        return scanner.values();
    }
}
