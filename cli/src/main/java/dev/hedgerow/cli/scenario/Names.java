package dev.hedgerow.cli.scenario;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The values named under {@code let}, put in wherever a scenario says {@code $name}. It lets a sweep reach inside a value. */
final class Names {
    private static final int MAX_NAMES = 100;
    private static final int MAX_USES = 100_000;
    private static final Pattern NAME = Pattern.compile("[A-Za-z]\\w*");
    private static final Pattern USE = Pattern.compile("\\$(?:\\$|(" + NAME + ")|\\{([^{}]*)}|(\\{))");

    private final Map<String, Node.Text> values = new LinkedHashMap<>();
    private final Set<String> used = new HashSet<>();
    private int uses;

    private Names() {}

    /** The scenario without its {@code let}. One that has none is left as it is, dollar signs and all. */
    static Node expand(Node root, Consumer<BadInput> idle) {
        Setting let = new Setting("", root).get("let");
        if (!let.isGiven() || !(root instanceof Node.Fields fields)) {
            return root;
        }
        if (let.keys().size() > MAX_NAMES) {
            throw let.fault("there are more than " + MAX_NAMES + " names; use fewer");
        }
        Names names = new Names();
        for (String name : let.keys()) {
            Setting value = let.get(name);
            if (!NAME.matcher(name).matches()) {
                throw value.fault("a name is a letter, then letters, digits or _");
            }
            names.values.put(name, names.expandText(value));
        }
        Node expanded = names.expand(new Setting("", fields.with("let", new Node.Absent(root.origin()))));
        names.values.keySet().stream()
                .filter(name -> !names.used.contains(name))
                .forEach(name -> idle.accept(
                        let.get(name).fault("nothing uses this; write $" + name + " where it belongs, or remove it")));
        return expanded;
    }

    private Node expand(Setting setting) {
        Node node = setting.node();
        if (node instanceof Node.Items) {
            return new Node.Items(
                    node.origin(), setting.items().stream().map(this::expand).toList());
        } else if (node instanceof Node.Fields) {
            Map<String, Node> fields = new LinkedHashMap<>();
            setting.keys().forEach(key -> fields.put(key, expand(setting.get(key))));
            return new Node.Fields(node.origin(), fields);
        }
        return node instanceof Node.Text text && text.text().contains("$") ? expandText(setting) : node;
    }

    private Node.Text expandText(Setting setting) {
        return new Node.Text(setting.node().origin(), setting.parse(this::fillIn), true);
    }

    private String fillIn(String text) {
        StringBuilder filled = new StringBuilder();
        Matcher use = USE.matcher(text);
        while (use.find()) {
            use.appendReplacement(filled, Matcher.quoteReplacement(valueOf(use)));
            // Names may use names, and so double a text again and again.
            if (filled.length() > Distributions.MAX_CHARS || ++uses > MAX_USES) {
                throw new IllegalArgumentException("its names expand to more than any scenario needs; use fewer");
            }
        }
        return use.appendTail(filled).toString();
    }

    private String valueOf(MatchResult use) {
        if (use.group(3) != null) {
            throw new IllegalArgumentException("a ${ has no }; close it, and put the value in quotes");
        }
        String inner = use.group(1) != null ? use.group(1) : use.group(2);
        if (inner == null) {
            return "$";
        }
        return NAME.matcher(inner).matches() ? lookUp(inner) : Arithmetic.evaluate(inner, this::lookUp);
    }

    private String lookUp(String name) {
        Node.Text value = values.get(name);
        if (value == null) {
            throw new IllegalArgumentException(
                    "'" + name + "' is not named under let before this; add it there, or write $$ for a dollar sign");
        }
        used.add(name);
        return value.text();
    }
}
