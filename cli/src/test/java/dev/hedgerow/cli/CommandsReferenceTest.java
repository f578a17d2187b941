package dev.hedgerow.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

/** Holds {@code docs/reference/commands.md} to the commands' own flags, in both directions. */
class CommandsReferenceTest {
    private static final Path PAGE = Path.of("../docs/reference/commands.md");
    private static final Pattern FLAG = Pattern.compile("(?<=`)--?[a-zA-Z][a-z-]*");

    static Stream<Named<CommandSpec>> commands() {
        return Main.commands().getSubcommands().values().stream()
                .map(CommandLine::getCommandSpec)
                .filter(command -> !command.usageMessage().hidden())
                .map(command -> Named.of(command.name(), command));
    }

    @Test
    void eachCommandHasASectionAndNothingElseLooksLikeOne() throws IOException {
        List<String> sections = Files.readAllLines(PAGE).stream()
                .filter(line -> line.startsWith("## `"))
                .map(line -> line.replaceAll("[# `]", ""))
                .toList();

        assertThat(sections)
                .containsExactlyInAnyOrderElementsOf(
                        commands().map(Named::getName).toList());
    }

    @ParameterizedTest
    @MethodSource("commands")
    void theRowsOfACommandAreExactlyItsFlags(CommandSpec command) throws IOException {
        String own = section("`" + command.name() + "`");
        List<String> documented = new ArrayList<>(flagsInRows(own));
        documented.addAll(flagsInRows(section("Every command")));
        if (own.contains("(#requests-and-payloads)")) {
            documented.addAll(flagsInRows(section("Requests and payloads")));
        }

        assertThat(documented)
                .containsExactlyInAnyOrderElementsOf(command.options().stream()
                        .filter(option -> !option.hidden())
                        .flatMap(option -> Stream.of(option.names()))
                        .toList());
    }

    private static String section(String heading) throws IOException {
        return Pattern.compile("(?m)^## ")
                .splitAsStream(Files.readString(PAGE))
                .filter(section -> section.startsWith(heading + "\n"))
                .findFirst()
                .orElseThrow();
    }

    /** Returns the flags in the first cells of a section's tables. */
    private static List<String> flagsInRows(String section) {
        return section.lines()
                .filter(line -> line.startsWith("| `-"))
                .flatMap(row ->
                        FLAG.matcher(row.substring(0, row.indexOf(" | "))).results())
                .map(MatchResult::group)
                .toList();
    }
}
