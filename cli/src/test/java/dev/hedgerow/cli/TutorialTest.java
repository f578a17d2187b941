package dev.hedgerow.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Holds {@code docs/tutorial.md} to its promise that the reader's simulations print the figures that it shows. */
class TutorialTest {
    /** Captures a simulation's file, flags and output. It leaves out a final {@code --out}, since saving is slow. */
    private static final Pattern SIMULATION =
            Pattern.compile("(?s)```console\n\\$ \\./hedgerow simulate (\\S+)([^\n]*?)(?: --out \\S+)?\n(.*?)```");

    private static final Pattern SAVED_FILE = Pattern.compile("(?s)Save this as `(\\S+)`:\n\n```yaml\n(.*?)```");

    private static final String ON_STANDARD_ERROR = "(saved in|check passed) .*\n";

    @TempDir
    private Path folder;

    private String page;

    @BeforeEach
    void load() throws IOException {
        page = Files.readString(Path.of("../docs/tutorial.md"));
    }

    @Test
    void itShowsTheFirstScenarioAsItIs() throws IOException {
        assertThat(page).contains("```yaml\n" + Files.readString(Path.of("../examples/first-run.yaml")) + "```");
    }

    @Test
    void eachSimulationPrintsWhatItShows() throws IOException {
        for (MatchResult file : SAVED_FILE.matcher(page).results().toList()) {
            Files.writeString(folder.resolve(file.group(1)), file.group(2));
        }

        assertThat(SIMULATION.matcher(page).results()).isNotEmpty().allSatisfy(shown -> {
            Path scenario = (shown.group(1).startsWith("examples/") ? Path.of("..") : folder).resolve(shown.group(1));
            assertThat(printedBy(HelpTest.words("simulate '" + scenario + "'" + shown.group(2))))
                    .isEqualTo(shown.group(3).replaceAll(ON_STANDARD_ERROR, ""));
        });
    }

    /** Runs a command that must succeed, and returns its standard output. */
    private static String printedBy(List<String> arguments) {
        PrintStream original = System.out;
        ByteArrayOutputStream printed = new ByteArrayOutputStream();
        try (PrintStream out = new PrintStream(printed, true, UTF_8)) {
            System.setOut(out);
            assertThat(Main.commands().execute(arguments.toArray(String[]::new)))
                    .isZero();
        } finally {
            System.setOut(original);
        }
        return printed.toString(UTF_8);
    }
}
