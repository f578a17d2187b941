package dev.hedgerow.config;

import dev.hedgerow.wire.Url;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Hides the secrets in a scenario's settings, so that these can be printed or saved. A secret is the plain value of a
 * backend's header, a key in a backend's URL, or a value under {@code let} from which one of those is made.
 */
final class SecretRedactor {
    private static final Pattern LET_USE = Pattern.compile("\\$(\\w+|\\{[^}]*})");
    private static final Pattern WORD = Pattern.compile("\\w+");

    /** The names under {@code let} that headers or the queries of URLs use, whose values are hidden whole. */
    private final Set<String> secretNames = new HashSet<>();
    /** The names under {@code let} that URLs use. */
    private final Set<String> urlNames = new HashSet<>();

    /** Makes a redactor for this scenario, in which no name has been filled in yet, and for any part of it. */
    SecretRedactor(YamlNode scenario) {
        // Names may use other names, so the scenario is searched until no more turn up.
        int found;
        do {
            found = secretNames.size() + urlNames.size();
            redact(List.of(), scenario);
        } while (secretNames.size() + urlNames.size() > found);
    }

    /** Whether the setting at this dotted path lies within the headers of a group of backends. */
    static boolean isInHeaders(String path) {
        return stepsBelow("headers", steps(path)) > 0;
    }

    /** Returns the value that lies at this dotted path without its secrets. The whole scenario has the empty path. */
    YamlNode redact(String path, YamlNode node) {
        return redact(steps(path), node);
    }

    private YamlNode redact(List<String> path, YamlNode node) {
        if (node instanceof YamlNode.Items list) {
            return new YamlNode.Items(
                    node.origin(),
                    list.items().stream().map(item -> redact(path, item)).toList());
        } else if (node instanceof YamlNode.Fields map) {
            Map<String, YamlNode> fields = new LinkedHashMap<>();
            map.fields().forEach((key, value) -> {
                List<String> below = new ArrayList<>(path);
                below.add(key);
                fields.put(key, path.equals(List.of("sweep")) ? redactAxis(key, value) : redact(below, value));
            });
            return new YamlNode.Fields(node.origin(), fields);
        } else if (node instanceof YamlNode.Text text) {
            String shown = redactText(path, text.text());
            return shown.equals(text.text()) ? text : new YamlNode.Text(node.origin(), shown, true);
        }
        return node;
    }

    /** Redacts an entry of the sweep. If its key lists several paths, each step has a value for each of them. */
    private YamlNode redactAxis(String key, YamlNode steps) {
        String[] paths = key.split(",", -1);
        if (paths.length == 1) {
            return redact(key, steps);
        }
        List<YamlNode> rows = new ArrayList<>();
        for (Setting step : new Setting(key, steps).items()) {
            List<YamlNode> row = new ArrayList<>();
            for (Setting value : step.items()) {
                row.add(redact(paths[row.size()].strip(), value.node()));
            }
            rows.add(new YamlNode.Items(step.node().origin(), row));
        }
        return new YamlNode.Items(steps.origin(), rows);
    }

    private String redactText(List<String> path, String text) {
        String last = path.isEmpty() ? "" : path.get(path.size() - 1);
        boolean isLet = path.size() == 2 && path.get(0).equals("let");
        int depth = stepsBelow("headers", path);
        boolean namesSource = depth > 1 && BackendHeadersReader.SOURCE_KEYS.contains(last);
        if (isLet ? secretNames.contains(last) : depth >= 0 && !namesSource) {
            noteNames(text, secretNames);
            return text.isEmpty() ? text : BackendHeader.HIDDEN;
        } else if (isLet ? urlNames.contains(last) : stepsBelow("urls", path) >= 0) {
            noteNames(text, urlNames);
            if (text.contains("?")) {
                noteNames(text.substring(text.indexOf('?')), secretNames);
            }
            return Url.hideKeys(text);
        }
        return text;
    }

    private static void noteNames(String text, Set<String> names) {
        LET_USE.matcher(text)
                .results()
                .flatMap(use -> WORD.matcher(use.group(1)).results())
                .forEach(name -> names.add(name.group()));
    }

    /** Returns how many steps of the path follow this key of a group of workers, or -1 if the path does not lead there. */
    private static int stepsBelow(String key, List<String> path) {
        for (int index = 1; index < path.size(); index++) {
            if (path.get(index).equals(key) && path.get(index - 1).equals("workers")) {
                return path.size() - 1 - index;
            }
        }
        return -1;
    }

    /** Splits a dotted path into its keys, and leaves out its positions in lists. */
    private static List<String> steps(String path) {
        String keys = path.replaceAll("\\[\\d+]|(?<=workers|urls)\\.\\d+", "");
        return keys.isEmpty() ? List.of() : List.of(keys.split("\\.", -1));
    }
}
