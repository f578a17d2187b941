package dev.hedgerow.lab.theory;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.config.ScenarioUse;
import dev.hedgerow.config.plugin.PluginFile;
import dev.hedgerow.lab.simulate.ClusterModel;
import dev.hedgerow.lab.study.Study;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Keeps the example scenarios, and the page on them, from going stale. */
class ExamplesTest {
    private static final Path EXAMPLES = Path.of("../examples");

    static List<Path> examples() throws IOException {
        return scenariosIn(EXAMPLES);
    }

    static List<Path> studies() throws IOException {
        return scenariosIn(EXAMPLES.resolve("studies"));
    }

    @ParameterizedTest
    @MethodSource("examples")
    void itsCommandAcceptsEveryPoint(Path file) {
        List<PluginFile> plugins = file.startsWith(EXAMPLES.resolve("plugin"))
                ? List.of(
                        PluginFile.read(file.resolveSibling("SilentWorker.java").toString()))
                : List.of();
        ScenarioSource source = ScenarioSource.read(file.toString(), List.of()).withPlugins(plugins);
        // The demonstrations that have a guide start a dispatcher, and bring their own load.
        ScenarioUse use = Files.exists(file.resolveSibling("README.md")) ? ScenarioUse.DISPATCH : ScenarioUse.RUN;
        assertThat(new Study(source).points(use)).isNotEmpty();
    }

    /** Checks only the first point that theory covers, because the whole sweeps take minutes. */
    @ParameterizedTest
    @MethodSource("studies")
    void theSimulationAgreesWithTheory(Path file) {
        Study study = new Study(ScenarioSource.read(file.toString(), List.of("load.jobs=3000")));
        Theory theory = Theory.forComparison();

        assertThat(study.points(ScenarioUse.SIMULATE).stream()
                        .map(Study.Point::scenario)
                        .flatMap(point ->
                                TheoryTest.check(theory.predict(ClusterModel.of(point), point.load()), point).stream())
                        .findFirst())
                .hasValueSatisfying(verdict -> assertThat(verdict.failures()).isEmpty());
    }

    @Test
    void thePageOnStudiesNamesEachFileAndNoOther() throws IOException {
        assertThat(Pattern.compile("[\\w-]+\\.yaml")
                        .matcher(Files.readString(Path.of("../docs/internals/studies.md")))
                        .results()
                        .map(MatchResult::group))
                .hasSameElementsAs(studies().stream()
                        .map(file -> file.getFileName().toString())
                        .toList());
    }

    private static List<Path> scenariosIn(Path folder) throws IOException {
        try (Stream<Path> files = Files.walk(folder)) {
            return files.filter(file -> file.toString().endsWith(".yaml"))
                    .sorted()
                    .toList();
        }
    }
}
