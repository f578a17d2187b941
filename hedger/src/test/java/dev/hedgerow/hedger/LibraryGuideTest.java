package dev.hedgerow.hedger;

import static java.util.concurrent.TimeUnit.SECONDS;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Holds {@code docs/guides/library.md} and {@code docs/reference/library.md} to the code. */
class LibraryGuideTest {
    private static final Path GUIDE = Path.of("../docs/guides/library.md");
    private static final Path REFERENCE = Path.of("../docs/reference/library.md");

    /** This example counts slow calls in real time, so only the words that it prints are fixed. */
    private static final String TIMED_EXAMPLE = "Stalls";

    private static final Pattern EXAMPLE =
            Pattern.compile("```java\n(.*?public class (\\w+).*?)```\n\n```text\n(.*?)```", Pattern.DOTALL);

    static Stream<Arguments> examples() throws IOException {
        return EXAMPLE.matcher(Files.readString(GUIDE))
                .results()
                .map(match -> Arguments.of(match.group(2), match.group(1), match.group(3)));
    }

    /** Each runs in a JVM of its own, which must end by itself, and which has Micrometer only if the example uses it. */
    @ParameterizedTest(name = "{0}")
    @MethodSource("examples")
    void anExamplePrintsWhatTheGuideShows(String name, String source, String output, @TempDir Path folder)
            throws Exception {
        String classPath = Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                .filter(entry -> !entry.contains("micrometer") || source.contains("micrometer"))
                .collect(joining(File.pathSeparator, folder + File.pathSeparator, ""));
        Path file = Files.writeString(folder.resolve(name + ".java"), source);
        assertThat(ToolProvider.getSystemJavaCompiler()
                        .run(
                                null,
                                null,
                                null,
                                "-proc:none",
                                "-Werror",
                                "-Xlint:unchecked",
                                "-cp",
                                classPath,
                                file.toString()))
                .isZero();

        Path printed = folder.resolve("printed");
        Process process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-cp", classPath, name)
                .redirectOutput(printed.toFile())
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        try {
            assertThat(process.waitFor(60, SECONDS)).isTrue();
        } finally {
            process.destroyForcibly();
        }
        UnaryOperator<String> fixedPart = text -> name.equals(TIMED_EXAMPLE) ? text.replaceAll("\\d+", "N") : text;
        assertThat(fixedPart.apply(Files.readString(printed))).isEqualToNormalizingNewlines(fixedPart.apply(output));
        assertThat(process.exitValue()).isZero();
    }

    @Test
    void everyExampleIsRunAndEverySettingIsNamed() throws IOException {
        String guide = Files.readString(GUIDE);
        String reference = Files.readString(REFERENCE);

        assertThat(examples()).hasSize(guide.split("```java", -1).length - 1);
        assertThat(Stream.of(HedgerBuilder.class, CallOptions.class)
                        .flatMap(type ->
                                Stream.of(type.getDeclaredMethods()).filter(method -> method.getReturnType() == type))
                        .filter(method ->
                                Modifier.isPublic(method.getModifiers()) && !Modifier.isStatic(method.getModifiers()))
                        .map(Method::getName))
                .isNotEmpty()
                .allSatisfy(setting -> assertThat(reference).contains("| `" + setting + "` |"));
    }
}
