package dev.hedgerow.config;

import dev.hedgerow.common.BadInputException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * A scenario parsed as YAML, with its overrides worked in. It gives one tree of settings for each point of its sweep,
 * which {@link ScenarioReader} then reads and checks.
 */
public final class ScenarioDocument {
    /**
     * One combination of the sweep's values.
     *
     * @param set the swept keys and their values at this point, without secrets
     * @param root the whole scenario at this point, with its names filled in
     */
    public record PointSettings(Map<String, YamlNode> set, Setting root) {}

    private final YamlNode.Origin origin;
    private final Sweep sweep;
    /** The settings that all points have in common. */
    private final YamlNode base;

    private final SecretRedactor redactor;

    public ScenarioDocument(ScenarioSource source) {
        origin = new YamlNode.Origin(source.name(), false);
        YamlNode file = YamlReader.read(source.text(), line -> new YamlNode.Origin(source.name() + ":" + line, false));
        YamlNode root = new YamlNode.Fields(origin, new Setting("", file).fields());
        List<KeyOverride> overrides = new ArrayList<>();
        for (String text : source.overrides()) {
            KeyOverride override = parseOverride(text, source);
            if (override.path().isInSweep()) {
                root = override.applyTo(root);
            } else {
                overrides.add(override);
            }
        }
        sweep = new Sweep(new Setting("", root).get("sweep"), overrides);
        root = new KeyPath("sweep", origin).set(root, new YamlNode.Absent(origin));
        for (KeyOverride override : overrides) {
            if (!sweep.applyToSweptValues(override)) {
                root = override.applyTo(root);
            }
        }
        base = root;
        redactor = new SecretRedactor(withSweep());
    }

    /** Returns the scenario as it could be written in one file, with its overrides and its sweep but without secrets. */
    public YamlNode resolved() {
        return redactor.redact("", withSweep());
    }

    /** Returns how many points the sweep has, or 1 if there is no sweep. */
    public int pointCount() {
        return sweep.pointCount();
    }

    /**
     * Returns the settings of the point with this index, from 0.
     *
     * @param noEffect receives a fault for each name under {@code let} that nothing uses
     */
    public PointSettings point(int index, Consumer<BadInputException> noEffect) {
        List<KeyOverride> sweptValues = sweep.at(index);
        Map<String, YamlNode> set = new LinkedHashMap<>();
        for (KeyOverride swept : sweptValues) {
            set.put(swept.path().toString(), redactor.redact(swept.path().toString(), swept.value()));
        }
        // Shorter paths first, or a sweep over policy would wipe out one over policy.budget.
        sweptValues.sort(Comparator.comparingInt(override -> override.path().length()));
        YamlNode root = base;
        for (KeyOverride override : sweptValues) {
            root = override.applyTo(root);
        }
        return new PointSettings(set, new Setting("", LetExpander.expand(root, noEffect)));
    }

    /** Returns the settings of a scenario that must have no sweep, because a dispatcher serves one point. */
    public Setting onlyPoint() {
        sweep.firstPath().ifPresent(path -> {
            throw new Setting("", base)
                    .get("sweep")
                    .fault("a dispatcher serves one point; pick it with --set " + path + "=VALUE");
        });
        return new Setting("", LetExpander.expand(base, ScenarioReader.REFUSE_NO_EFFECT));
    }

    private YamlNode withSweep() {
        return new KeyPath("sweep", origin).set(base, sweep.toNode(origin));
    }

    private static KeyOverride parseOverride(String text, ScenarioSource source) {
        String[] pair = text.split("=", 2);
        if (pair.length < 2) {
            throw new BadInputException("--set " + text + ": write PATH=VALUE, as in --set policy.copies=3");
        }
        YamlNode.Origin origin = new YamlNode.Origin(source.name() + " (--set " + pair[0] + ")", true);
        return new KeyOverride(new KeyPath(pair[0].strip(), origin), YamlReader.read(pair[1], line -> origin));
    }
}
