package dev.hedgerow.testing.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Checks that the manual's links lead to files and headings that exist, and that its index lists every page. */
class ManualLinksTest {
    private static final Path ROOT = Path.of("../..").toAbsolutePath().normalize();
    private static final Pattern CODE_BLOCK = Pattern.compile("(?ms)^ *```.*?^ *```");
    private static final Pattern RELATIVE_LINK = Pattern.compile("]\\((?!\\w+:)([^)#\\s]*)#?([^)\\s]*)\\)");
    private static final Pattern HEADING = Pattern.compile("(?m)^#+ (.*)");

    @Test
    void everyLinkLeadsSomewhere() throws IOException {
        List<Path> pages = new ArrayList<>(List.of(ROOT.resolve("README.md"), ROOT.resolve("CONTRIBUTING.md")));
        pages.addAll(pagesIn("docs"));
        pages.addAll(pagesIn("examples"));
        List<String> broken = new ArrayList<>();
        for (Path page : pages) {
            brokenLinks(page).forEach(link -> broken.add(ROOT.relativize(page) + ": " + link));
        }

        assertThat(broken).isEmpty();
    }

    @Test
    void aLinkToAMissingFileOrHeadingIsBroken(@TempDir Path folder) throws IOException {
        Files.writeString(folder.resolve("b.md"), """
                # What `auto` does, and why
                ## Limits
                ## Limits
                ```sh
                # a comment
                ```
                """);
        Path page = Files.writeString(folder.resolve("a.md"), """
                # Top
                [a](#top) [b](b.md#what-auto-does-and-why) [c](b.md#limits-1) [d](https://example.com/c.md)
                [e](c.md) [f](#limits) [g](b.md#a-comment)
                """);

        assertThat(brokenLinks(page)).containsExactly("](c.md)", "](#limits)", "](b.md#a-comment)");
    }

    @Test
    void theIndexListsEveryPage() throws IOException {
        Path index = ROOT.resolve("docs/README.md");
        List<Path> listed =
                links(index).stream().map(link -> target(index, link)).toList();

        assertThat(pagesIn("docs"))
                .filteredOn(page -> !page.equals(index))
                .isNotEmpty()
                .isSubsetOf(listed);
    }

    private static List<Path> pagesIn(String folder) throws IOException {
        try (Stream<Path> files = Files.walk(ROOT.resolve(folder))) {
            return files.filter(file -> file.toString().endsWith(".md")).toList();
        }
    }

    private static List<String> brokenLinks(Path page) throws IOException {
        List<String> broken = new ArrayList<>();
        for (MatchResult link : links(page)) {
            Path target = target(page, link);
            String anchor = link.group(2);
            if (!Files.exists(target) || (!anchor.isEmpty() && !anchors(target).contains(anchor))) {
                broken.add(link.group());
            }
        }
        return broken;
    }

    private static List<MatchResult> links(Path page) throws IOException {
        return RELATIVE_LINK.matcher(prose(page)).results().toList();
    }

    private static Path target(Path page, MatchResult link) {
        return link.group(1).isEmpty()
                ? page
                : page.resolveSibling(link.group(1)).normalize();
    }

    /** Returns the anchors that GitHub gives a page's headings. It numbers those that repeat an earlier one. */
    private static Set<String> anchors(Path page) throws IOException {
        Set<String> anchors = new HashSet<>();
        HEADING.matcher(prose(page)).results().forEach(heading -> {
            String plain = heading.group(1)
                    .toLowerCase(Locale.ROOT)
                    .replaceAll("[^\\p{L}\\p{N}_\\- ]", "")
                    .replace(' ', '-');
            String anchor = plain;
            for (int repeat = 1; !anchors.add(anchor); repeat++) {
                anchor = plain + "-" + repeat;
            }
        });
        return anchors;
    }

    private static String prose(Path page) throws IOException {
        return CODE_BLOCK.matcher(Files.readString(page)).replaceAll("");
    }
}
