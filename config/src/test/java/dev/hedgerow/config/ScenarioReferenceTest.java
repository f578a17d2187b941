package dev.hedgerow.config;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * The manual's reference of scenario keys has one row for each key of the JSON Schema, and no other.
 * {@link ScenarioSchemaTest} holds the schema against the reader, so the page agrees with the reader too.
 */
class ScenarioReferenceTest {
    /** Matches a table row whose first cell starts with a key's path in backticks. */
    private static final Pattern KEY_ROW = Pattern.compile("(?m)^\\| `([a-z][\\w.\\[\\]]*)`(.*)$");

    private static final String POOL_PREFIX = "pools.NAME.";

    private JsonNode schema;
    private List<KeyRow> rows;

    /** A row of the page, with the text that follows its key. */
    private record KeyRow(String key, String rest) {}

    @BeforeEach
    void load() throws IOException {
        schema = new ObjectMapper()
                .readTree(Path.of("../docs/scenario.schema.json").toFile());
        rows = KEY_ROW.matcher(Files.readString(Path.of("../docs/reference/scenarios.md")))
                .results()
                .map(row -> new KeyRow(row.group(1), row.group(2)))
                .toList();
    }

    @Test
    void everyKeyHasOneRowAndEveryRowIsAKey() {
        Set<String> keys = new TreeSet<>();
        addKeys(schema, "", keys);
        // The page describes the keys that a pool shares with the top level only once.
        List<String> expected = keys.stream()
                .filter(key -> !key.startsWith(POOL_PREFIX) || !keys.contains(key.substring(POOL_PREFIX.length())))
                .toList();

        assertThat(expected).contains("workers[].slots", "http.routes[].fails_on.status", "pools.NAME.health");
        assertThat(rows).extracting(KeyRow::key).containsExactlyInAnyOrderElementsOf(expected);
    }

    @Test
    void everyRowHasADefaultAndEndsWithASentence() {
        assertThat(rows)
                .isNotEmpty()
                .allSatisfy(row -> assertThat(row.rest()).as(row.key()).matches(" \\| [^|]+ \\| [^|]+\\. \\|"));
    }

    @Test
    void theRowOfPoolsNamesTheKeysThatAPoolSharesWithTheTopLevel() {
        KeyRow pools = rows.stream()
                .filter(row -> row.key().equals("pools"))
                .findFirst()
                .orElseThrow();

        assertThat(Pattern.compile("`(\\w+)`").matcher(pools.rest()).results().map(name -> name.group(1)))
                .containsExactlyInAnyOrderElementsOf(PoolSections.KEYS);
    }

    /** Adds the paths of all keys below a node of the schema, written as the page writes them. */
    private void addKeys(JsonNode node, String path, Set<String> keys) {
        if (node.isMissingNode()) {
            return;
        }
        if (node.has("$ref")) {
            addKeys(schema.at(node.get("$ref").asText().substring(1)), path, keys);
        }
        node.path("properties").forEachEntry((name, value) -> {
            String key = path.isEmpty() ? name : path + "." + name;
            keys.add(key);
            addKeys(value, key, keys);
        });
        addKeys(node.path("items"), path + "[]", keys);
        addKeys(node.path("additionalProperties"), path + ".NAME", keys);
        // A list of one item may be written as the item alone, which gives that item's keys no second path.
        List<JsonNode> listItems =
                node.path("anyOf").valueStream().map(form -> form.path("items")).toList();
        node.path("anyOf")
                .valueStream()
                .filter(form -> !listItems.contains(form))
                .forEach(form -> addKeys(form, path, keys));
    }
}
