package dev.hedgerow.config;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.Error;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaLocation;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.hedgerow.common.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.snakeyaml.engine.v2.api.Load;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.schema.CoreSchema;

/**
 * The published JSON Schema agrees with the examples and with the reader. Given a key or a word that it does not know, the
 * reader lists those that it does, so each list is compared with the schema's at the same place.
 */
class ScenarioSchemaTest {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final SchemaRegistry REGISTRY = SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_7);
    private static final String UNKNOWN = "qqqqqq";

    @TempDir
    private Path folder;

    private JsonNode published;
    private Schema schema;

    @BeforeEach
    void load() throws IOException {
        published = JSON.readTree(Path.of("../docs/scenario.schema.json").toFile());
        schema = REGISTRY.getSchema(published);
        Files.writeString(folder.resolve("secret.txt"), "secret");
    }

    @Test
    void itIsAValidSchemaThatDescribesEveryKey() {
        // The validator has this document among its resources.
        Schema draft = REGISTRY.getSchema(SchemaLocation.of(SpecificationVersion.DRAFT_7.getDialectId()));

        assertThat(draft.validate(published)).isEmpty();
        assertThat(nodes(published).values().stream()
                        .flatMap(node -> node.path("properties").valueStream()))
                .isNotEmpty()
                .allSatisfy(key -> assertThat(key.path("description").asText()).endsWith("."));
    }

    @Test
    void everyScenarioInTheRepositoryIsValid() throws IOException {
        List<Path> files = new ArrayList<>(find("../examples", "(?!application).*\\.yaml"));
        files.addAll(find("../deploy", "scenario\\.yaml"));
        files.addAll(find("src/test/resources", ".*\\.yaml|classes\\.json"));

        assertThat(files).hasSizeGreaterThan(50);
        for (Path file : files) {
            for (JsonNode scenario : parse(Files.readString(file))) {
                assertThat(schema.validate(scenario)).as(file.toString()).isEmpty();
            }
        }
    }

    @Test
    void theSchemaAndTheReaderKnowTheSameKeys() throws IOException {
        Map<String, Set<String>> usedKeys = new HashMap<>();
        for (JsonNode scenario : everyKey()) {
            nodes(scenario).forEach((place, node) -> {
                if (!node.isObject()) {
                    return;
                }
                JsonNode changed = scenario.deepCopy();
                ((ObjectNode) changed.at(place)).put(UNKNOWN, 1);
                List<String> closedMaps = rejections(changed, place, "additionalProperties");
                List<String> schemaKeys = closedMaps.stream()
                        .flatMap(map -> keys(published.at(map + "/properties")).stream())
                        .toList();
                assertThat(schemaKeys)
                        .as("the keys at '%s'", place)
                        .containsExactlyInAnyOrderElementsOf(choicesOfReader(changed, "unknown key"));
                closedMaps.forEach(map ->
                        usedKeys.computeIfAbsent(map, any -> new HashSet<>()).addAll(keys(node)));
            });
        }
        nodes(published).forEach((place, node) -> {
            if (node.path("additionalProperties").isBoolean()) {
                assertThat(usedKeys.getOrDefault(place.toString(), Set.of()))
                        .as("the keys of '%s' that every-key.yaml uses", place)
                        .containsAll(keys(node.get("properties")));
            }
        });
    }

    @Test
    void theSchemaAndTheReaderKnowTheSameWords() throws IOException {
        Set<String> compared = new HashSet<>();
        for (JsonNode scenario : everyKey()) {
            nodes(scenario).forEach((place, node) -> {
                if (!node.isTextual() || !scenario.at(place.head()).isObject()) {
                    return;
                }
                JsonNode changed = scenario.deepCopy();
                ((ObjectNode) changed.at(place.head())).put(place.last().getMatchingProperty(), UNKNOWN);
                if (place.toString().endsWith("/policy/type")) {
                    // A type that is unknown is a plugin's, so the schema rejects none.
                    assertThat(words("/definitions/builtInType"))
                            .containsExactlyInAnyOrderElementsOf(choicesOfReader(changed, "is unknown"));
                    compared.add("/definitions/builtInType");
                }
                for (String choice : rejections(changed, place, "enum")) {
                    assertThat(words(choice))
                            .as("the words at '%s'", place)
                            .containsExactlyInAnyOrderElementsOf(choicesOfReader(changed, "is unknown"));
                    compared.add(choice);
                }
            });
        }
        assertThat(compared)
                .containsExactlyInAnyOrderElementsOf(nodes(published).entrySet().stream()
                        .filter(node -> node.getValue().has("enum"))
                        .map(node -> node.getKey().toString())
                        .toList());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "workers: [{count: 0}]",
                "workers: [{urls: [localhost:80]}]",
                "workers: [{service: 10ms}]",
                "workers: [{count: 2}]\npolicy: {budget: 10}",
                "workers: [{count: 2}]\npolicy: {type: fork, delays: [10]}",
                "workers: [{count: 2}]\nhttp: {timeout: 30}",
                "workers: [{count: 2}]\nhttp: {repeatable: yes}",
                "workers: [{count: 2}]\nhttp: {routes: [{path: search}]}",
                "workers: [{urls: [http://a]}]\nhttp: {replay_limit: 1MB}",
                "workers: [{urls: [http://a]}]\nhttp: {health: none}",
                "pools: {my pool: {workers: [{urls: [http://a]}]}}"
            })
    void bothRefuseAValueOfTheWrongForm(String text) {
        JsonNode scenario = parse(text).get(0);

        assertThat(schema.validate(scenario)).isNotEmpty();
        assertThat(refusal(scenario)).isNotEmpty();
    }

    private List<JsonNode> everyKey() throws IOException {
        List<JsonNode> scenarios = parse(Files.readString(Path.of("src/test/resources/every-key.yaml")));
        assertThat(scenarios)
                .allSatisfy(scenario -> assertThat(refusal(scenario)).isEmpty());
        return scenarios;
    }

    /** Returns the places in the schema whose keyword rejects the scenario's value at this place. */
    private List<String> rejections(JsonNode scenario, JsonPointer place, String keyword) {
        return schema.validate(scenario).stream()
                .filter(error -> keyword.equals(error.getKeyword())
                        && error.getInstanceLocation().toString().equals(place.toString()))
                .map(Error::getSchemaLocation)
                .map(location -> location.getFragment().getParent().toString())
                .distinct()
                .toList();
    }

    /** Returns what the reader offers in place of the unknown key or word, or nothing if it has no such list there. */
    private List<String> choicesOfReader(JsonNode scenario, String complaint) {
        Matcher list = Pattern.compile(complaint + "; use one of ([^(]+)").matcher(refusal(scenario));
        List<String> choices =
                new ArrayList<>(list.find() ? List.of(list.group(1).strip().split(", ", -1)) : List.of());
        // This policy is on the class path of the tests alone.
        PinnedPolicy.Provider pinned = new PinnedPolicy.Provider();
        choices.remove(pinned.name());
        choices.removeAll(pinned.keys());
        return choices;
    }

    /** Returns the reader's error, or an empty text if it takes the scenario. */
    private String refusal(JsonNode scenario) {
        try {
            ScenarioReader.readOnlyPoint(
                    new ScenarioSource("test", scenario.toString(), folder.toString(), List.of()),
                    ScenarioUse.DISPATCH,
                    SampleLoader.NONE);
            return "";
        } catch (BadInputException e) {
            return e.getMessage();
        }
    }

    private List<String> words(String place) {
        return published.at(place + "/enum").valueStream().map(JsonNode::asText).toList();
    }

    private static List<String> keys(JsonNode map) {
        return map.propertyStream().map(Map.Entry::getKey).toList();
    }

    /** Returns every node of a tree by its place. */
    private static Map<JsonPointer, JsonNode> nodes(JsonNode root) {
        Map<JsonPointer, JsonNode> nodes = new LinkedHashMap<>();
        addNodes(JsonPointer.empty(), root, nodes);
        return nodes;
    }

    private static void addNodes(JsonPointer place, JsonNode node, Map<JsonPointer, JsonNode> nodes) {
        nodes.put(place, node);
        node.forEachEntry((key, value) -> addNodes(place.appendProperty(key), value, nodes));
        for (int index = 0; node.isArray() && index < node.size(); index++) {
            addNodes(place.appendIndex(index), node.get(index), nodes);
        }
    }

    /** Parses the documents of a text as plain YAML 1.2, which is how an editor sees them. */
    private static List<JsonNode> parse(String text) {
        List<JsonNode> documents = new ArrayList<>();
        new Load(LoadSettings.builder().setSchema(new CoreSchema()).build())
                .loadAllFromString(text)
                .forEach(document -> documents.add(JSON.valueToTree(document)));
        return documents;
    }

    private static List<Path> find(String root, String name) throws IOException {
        try (Stream<Path> files = Files.walk(Path.of(root))) {
            return files.filter(file -> file.getFileName().toString().matches(name))
                    .toList();
        }
    }
}
