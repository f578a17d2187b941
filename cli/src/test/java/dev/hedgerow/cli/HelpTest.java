package dev.hedgerow.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;

class HelpTest {
    private static final String HEADING = "\nFor example:\n";
    private static final Pattern WORD = Pattern.compile("'([^']*)'|([^\\s'()*;&|<>$]+)|\\S");

    static Stream<Named<CommandLine>> commands() {
        CommandLine top = Main.commands();
        return Stream.concat(Stream.of(top), top.getSubcommands().values().stream())
                .filter(command -> !command.getCommandSpec().usageMessage().hidden())
                .map(command -> Named.of(command.getCommandName(), command));
    }

    @ParameterizedTest
    @MethodSource("commands")
    void helpEndsWithExamplesThatTheCommandAccepts(CommandLine command) {
        String help = command.getUsageMessage(CommandLine.Help.Ansi.OFF);
        assertThat(help).containsOnlyOnce(HEADING);
        String examples = help.substring(help.indexOf(HEADING) + HEADING.length());

        assertThat(examples.replace("\\\n", "").lines()).isNotEmpty().allSatisfy(example -> {
            assertThat(example).startsWith("  " + command.getCommandSpec().qualifiedName() + " ");
            List<String> words = words(example);
            Main.commands().parseArgs(words.stream().skip(1).toArray(String[]::new));
            assertThat(words)
                    .filteredOn(word -> word.startsWith("examples/"))
                    .allSatisfy(file -> assertThat(Path.of("..", file)).exists());
        });
    }

    @ParameterizedTest
    @CsvSource({"loadgen, --tls-cert", "loadgen, --tls-key", "worker, --tls-ca"})
    void aFlagThatACommandRefusesIsNotInItsHelpButStillReachesTheRefusal(String name, String flag) {
        CommandLine top = Main.commands();
        CommandLine command = top.getSubcommands().get(name);
        assertThat(command.getUsageMessage(CommandLine.Help.Ansi.OFF))
                .contains("--token-file")
                .doesNotContain(flag);

        top.parseArgs(name, name.equals("worker") ? "--listen=0" : "7000", flag + "=file.pem");
        AccessOptions access = command.getMixins().values().stream()
                .filter(AccessOptions.class::isInstance)
                .map(AccessOptions.class::cast)
                .findFirst()
                .orElseThrow();
        assertThatThrownBy(name.equals("worker") ? access::onlyListening : access::onlyConnecting)
                .hasMessageContaining(flag);
    }

    /** Splits a command line into words, as a shell would. */
    static List<String> words(String line) {
        return WORD.matcher(line)
                .results()
                .map(word -> {
                    String text = word.group(1) != null ? word.group(1) : word.group(2);
                    assertThat(text)
                            .as("%s needs quotes in %s", word.group(), line)
                            .isNotNull();
                    return text;
                })
                .toList();
    }
}
