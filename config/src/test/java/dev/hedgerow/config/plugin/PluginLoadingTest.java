package dev.hedgerow.config.plugin;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.SampleLoader;
import dev.hedgerow.config.ScenarioReader;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.config.ScenarioUse;
import dev.hedgerow.core.schedule.Policy;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.assertj.core.api.AbstractStringAssert;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests how plugin files are compiled, loaded and given their settings, and what each mistake is called. */
class PluginLoadingTest {
    private static final String IMPORT = "import dev.hedgerow.core.plugin.*;\n";

    private static final String SOURCE = IMPORT + """
            public record MyHTTPHedge2(boolean queuesAtWorkers) implements CustomPolicy {
                MyHTTPHedge2(PolicySettings settings) {
                    this(settings.nanos("after", 0) == 5_000_000 && settings.number("chance", 1) == 0.25
                            && settings.text("word", "").equals("né"));
                    settings.require("copies", settings.count("copies", 2) > 1, "give 2 or more");
                }
            }
            class Throws implements CustomPolicy { Throws() { java.util.List.of().get(1); } }
            class Deep implements CustomPolicy { int depth = down(); int down() { return down() + 1; } }
            class Static implements CustomPolicy { static int number = Integer.parseInt("x"); }
            class Reserved implements CustomPolicy { Reserved(PolicySettings all) { all.number("budget", 0); } }
            record Late(PolicySettings all) implements CustomPolicy { public boolean queuesAtWorkers() { return all.count("n", 0) > 0; } }
            """;

    private static final String ALL_KEYS = "{type: my-http-hedge2, after: 5ms, chance: 25%, word: né, budget: 5%}";

    @TempDir
    private static Path folder;

    private static PluginFile plugin;

    @BeforeAll
    static void compile() throws IOException {
        plugin = source("Mine.java", SOURCE.getBytes(UTF_8));
    }

    @Test
    void theConstructorGetsTheScenariosSettingsOrItsFallbacks() {
        assertThat(read(ALL_KEYS, plugin).queuesAtWorkers()).isTrue();
        assertThat(read("{type: my-http-hedge2}", plugin).queuesAtWorkers()).isFalse();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '@', quoteCharacter = '`', textBlock = """
            {type: my-http-hedge2, aftr: 5ms} @ s.yaml:3: policy.aftr: unknown key; did you mean 'after'?
            {type: norep, word: x}            @ s.yaml:3: policy.word: unknown key for norep; if it is a plugin's, give it only where the type is
            {type: fork, copys: 2}            @ s.yaml:3: policy.copys: unknown key for fork; did you mean 'copies'?
            {typ: my-http-hedge2}             @ s.yaml:3: policy.typ: unknown key for auto; did you mean 'type'?
            {type: my-http-hedge2, after: 5}  @ s.yaml:3: policy.after: the time '5' has no unit
            {type: my-http-hedge2, after: 5ms, chance: x} @ s.yaml:3: policy.chance: 'x' is not a plain number
            {type: my-http-hedge2, copies: 1} @ s.yaml:3: policy.copies: give 2 or more
            {type: my-http-hedge}             @ s.yaml:3: policy.type: 'my-http-hedge' is unknown; did you mean 'my-http-hedge2'?
            {}                                @ s.yaml:3: policy.type: this is missing, so --plugin has no effect
            {type: throws}                    @ Mine.java:9: throws failed in the constructor: ArrayIndexOutOfBoundsException
            {type: deep}                      @ Mine.java:10: deep failed in the constructor: StackOverflowError
            {type: static}                    @ Mine.java:11: static failed in the constructor: NumberFormatException
            {type: reserved}                  @ Mine.java:12: reserved failed in the constructor: IllegalArgumentException: every policy has the key 'budget'
            {type: late}                      @ Mine.java:13: late failed in queuesAtWorkers: IllegalStateException: settings can be read only in the constructor
            """)
    void aMistakeNamesItsFileAndLine(String policy, String message) {
        assertThatMessageOf(() -> read(policy, plugin)).startsWith(message).hasLineCount(1);
    }

    @Test
    void aPolicyThatQueuesAtWorkersMayHaveOneReplicaButNoWinnersThatPay() {
        String winnersPay = "\ncancel: {delay: 1ms, paid_by: all}";

        assertThatMessageOf(() -> read(ALL_KEYS + winnersPay, plugin)).startsWith("s.yaml:4: cancel.paid_by: ");
        assertThat(read("{type: my-http-hedge2}" + winnersPay, plugin).queuesAtWorkers())
                .isFalse();
        assertThat(read(ALL_KEYS + "\nreplicas: 1", plugin).queuesAtWorkers()).isTrue();
    }

    @Test
    void aPluginsTypeWithoutThePluginPointsToTheFlag() {
        assertThatMessageOf(() -> read(ALL_KEYS))
                .startsWith("s.yaml:3: policy.type: ")
                .contains("--plugin FILE");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"{type: Mine.java}", "{type: dev.hedgerow.core.plugin.CustomPolicy}", "{plugin: Mine.java}"})
    void aScenarioCannotNameCodeToLoad(String policy) {
        assertThatMessageOf(() -> read(policy.replace("Mine.java", plugin.path())))
                .startsWith("s.yaml:3: policy.")
                .contains("unknown");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '@', quoteCharacter = '`', textBlock = """
            class A implements CustomPolicy { int x = y; }  @ A.java:2: cannot find symbol; symbol: variable y
            abstract class A implements CustomPolicy {}     @ --plugin A.java: it has no policy
            class A implements CustomPolicy { A(int x) {} } @ --plugin A.java: A needs a constructor that takes PolicySettings
            class Fork implements CustomPolicy {}           @ --plugin A.java: the class Fork gives the type 'fork', which a built-in policy has already
            class Deep implements CustomPolicy {}           @ --plugin A.java: the class Deep gives the type 'deep', which a policy in Mine.java has already
            """)
    void aSourceThatWillNotDoIsRefused(String text, String message) {
        assertThatMessageOf(() -> read("{type: auto}", plugin, source("A.java", (IMPORT + text).getBytes(UTF_8))))
                .startsWith(message);
    }

    @ParameterizedTest
    @CsvSource({"Gone.java, no such file", "gone.jar, no such file", "Mine.class, a plugin is a .java file or a .jar"})
    void aFileThatCannotBeReadIsRefused(String name, String reason) {
        assertThatMessageOf(() -> read(
                        "{type: auto}", PluginFile.read(folder.resolve(name).toString())))
                .startsWith("--plugin " + name + ": " + reason);
    }

    @Test
    void aSourceReadsAlikeHoweverItWasSaved() throws IOException {
        String windows = SOURCE.replace("\n", "\r\n");
        for (byte[] bytes : List.of(
                ("\ufeff" + windows).getBytes(UTF_8),
                windows.getBytes(UTF_16),
                ("\ufeff" + windows).getBytes(UTF_16LE),
                windows.getBytes(Charset.forName("windows-1252")))) {
            PluginFile saved = source("my hedge (1).java", bytes);
            assertThat(read(ALL_KEYS, saved).queuesAtWorkers()).isTrue();
            assertThatMessageOf(() -> read("{type: throws}", saved)).startsWith("my hedge (1).java:9: ");
        }
    }

    @Test
    void aJarNeedsNoListOfItsPoliciesAndMayHoldClassesThatDoNotLoad() throws IOException {
        Map<String, byte[]> classes = new HashMap<>(plugin.compiled());
        classes.put("library/Optional", new byte[] {1, 2, 3});
        PluginFile jar = jar("mine.jar", classes);
        assertThat(read(ALL_KEYS, jar).queuesAtWorkers()).isTrue();
        assertThatMessageOf(() -> read("{type: throws}", jar)).startsWith("mine.jar: Mine.java:9: throws failed");
    }

    @Test
    void aJarForANewerJavaSaysHowToBuildIt() throws IOException {
        byte[] newer = plugin.compiled().get("Deep").clone();
        newer[7] = 99 + 44 - 256;
        PluginFile jar = jar("newer.jar", Map.of("Deep", newer));
        assertThatMessageOf(() -> read("{type: deep}", jar))
                .startsWith("--plugin newer.jar: Deep was built for Java 99, but this is Java ")
                .contains("javac --release");
    }

    @Test
    void aDamagedJarLoadsOrIsRefusedWithAMessage() throws IOException {
        byte[] whole =
                Files.readAllBytes(Path.of(jar("whole.jar", plugin.compiled()).path()));
        SplittableRandom random = new SplittableRandom(1);
        int refused = 0;
        for (int trial = 0; trial < 150; trial++) {
            byte[] bytes = Arrays.copyOf(whole, trial % 5 == 0 ? 1 + random.nextInt(whole.length) : whole.length);
            bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
            Path file = Files.write(folder.resolve(trial + ".jar"), bytes);
            try {
                assertThat(PluginLoader.load(List.of(PluginFile.read(file.toString()))))
                        .isNotEmpty();
            } catch (BadInputException e) {
                assertThat(e).hasMessageStartingWith("--plugin " + file + ": ");
                refused++;
            }
        }
        assertThat(refused).isGreaterThanOrEqualTo(30);
    }

    /** Expects bad input, and gives its message without the temporary folder. */
    private static AbstractStringAssert<?> assertThatMessageOf(ThrowingCallable action) {
        Throwable thrown =
                assertThatThrownBy(action).isInstanceOf(BadInputException.class).actual();
        return assertThat(thrown.getMessage().replace(folder + "/", ""));
    }

    private static Policy read(String policy, PluginFile... plugins) {
        String text = "workers: [{count: 2, service: exp(1ms)}]\nload: {rate: 10}\npolicy: " + policy;
        ScenarioSource source = new ScenarioSource("s.yaml", text, "", List.of(), List.of(plugins));
        return ScenarioReader.readOnlyPoint(source, ScenarioUse.SIMULATE, SampleLoader.NONE)
                .scheduler()
                .policy();
    }

    private static PluginFile source(String name, byte[] bytes) throws IOException {
        return PluginFile.read(Files.write(folder.resolve(name), bytes).toString());
    }

    private static PluginFile jar(String name, Map<String, byte[]> classes) throws IOException {
        try (ZipOutputStream jar = new ZipOutputStream(Files.newOutputStream(folder.resolve(name)))) {
            for (Map.Entry<String, byte[]> each : classes.entrySet()) {
                ZipEntry entry = new ZipEntry(each.getKey() + ".class");
                // A fixed time makes the jar's bytes the same in every run.
                entry.setTime(1_000_000_000_000L);
                jar.putNextEntry(entry);
                jar.write(each.getValue());
            }
        }
        return PluginFile.read(folder.resolve(name).toString());
    }
}
