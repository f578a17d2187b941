package dev.hedgerow.config;

import dev.hedgerow.common.BadInputException;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Fills in the values named under {@code let} wherever a scenario says {@code $name}. That lets a sweep vary a part of
 * a value, such as one parameter of a distribution.
 */
final class LetExpander {
    private static final int MAX_NAMES = 100;
    private static final int MAX_USES = 100_000;
    private static final Pattern NAME = Pattern.compile("[A-Za-z]\\w*");
    private static final Pattern USE = Pattern.compile("\\$(?:\\$|(" + NAME + ")|\\{([^{}]*)}|(\\{))");

    private final Map<String, YamlNode.Text> values = new LinkedHashMap<>();
    private final Set<String> used = new HashSet<>();
    private int uses;

    private LetExpander() {}

    /**
     * Returns the scenario with its names filled in and its {@code let} removed. One that has no {@code let} is left as
     * it is, dollar signs and all.
     *
     * @param noEffect receives a fault for each name that nothing uses
     */
    static YamlNode expand(YamlNode root, Consumer<BadInputException> noEffect) {
        Setting let = new Setting("", root).get("let");
        if (!let.isGiven() || !(root instanceof YamlNode.Fields fields)) {
            return root;
        }
        if (let.keys().size() > MAX_NAMES) {
            throw let.fault("there are more than " + MAX_NAMES + " names; use fewer");
        }
        LetExpander names = new LetExpander();
        for (String name : let.keys()) {
            Setting value = let.get(name);
            if (!NAME.matcher(name).matches()) {
                throw value.fault("a name is a letter, then letters, digits or _");
            }
            names.values.put(name, names.expandText(value));
        }
        YamlNode expanded = names.expand(new Setting("", fields.with("let", new YamlNode.Absent(root.origin()))));
        names.values.keySet().stream()
                .filter(name -> !names.used.contains(name))
                .forEach(name -> noEffect.accept(
                        let.get(name).fault("nothing uses this; write $" + name + " where it belongs, or remove it")));
        return expanded;
    }

    private YamlNode expand(Setting setting) {
        YamlNode node = setting.node();
        if (node instanceof YamlNode.Items) {
            return new YamlNode.Items(
                    node.origin(), setting.items().stream().map(this::expand).toList());
        } else if (node instanceof YamlNode.Fields) {
            Map<String, YamlNode> fields = new LinkedHashMap<>();
            setting.keys().forEach(key -> fields.put(key, expand(setting.get(key))));
            return new YamlNode.Fields(node.origin(), fields);
        }
        return node instanceof YamlNode.Text text && text.text().contains("$") ? expandText(setting) : node;
    }

    private YamlNode.Text expandText(Setting setting) {
        try {
            return new YamlNode.Text(setting.node().origin(), setting.parse(this::fillIn), true);
        } catch (BadInputException e) {
            // The usual message quotes what follows the dollar sign, which may be part of a secret.
            throw SecretRedactor.isInHeaders(setting.path())
                    ? setting.fault("a $ here starts no name that let has; add the name, or write $$ for a dollar sign")
                    : e;
        }
    }

    private String fillIn(String text) {
        StringBuilder filled = new StringBuilder();
        Matcher use = USE.matcher(text);
        while (use.find()) {
            use.appendReplacement(filled, Matcher.quoteReplacement(valueOf(use)));
            // Names may use names, and so double a text again and again.
            if (filled.length() > DistributionParser.MAX_CHARS || ++uses > MAX_USES) {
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
        return NAME.matcher(inner).matches() ? lookUp(inner) : ExpressionEvaluator.evaluate(inner, this::lookUp);
    }

    private String lookUp(String name) {
        YamlNode.Text value = values.get(name);
        if (value == null) {
            throw new IllegalArgumentException(
                    "'" + name + "' is not named under let before this; add it there, or write $$ for a dollar sign");
        }
        used.add(name);
        return value.text();
    }
}
