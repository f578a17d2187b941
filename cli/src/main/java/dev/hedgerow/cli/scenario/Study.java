package dev.hedgerow.cli.scenario;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** A scenario file with its overrides, and the points that its sweep makes of it. */
public final class Study {

    /** One combination of the sweep's values. Points count from 0. */
    public record Point(int index, Map<String, Node> set, Scenario scenario) {}

    private final Source source;
    private final ScenarioReader reader;
    private final Node.Origin origin;
    private final Sweep sweep;
    /** What all points have in common. */
    private final Node base;

    public Study(Source source) {
        this.source = source;
        reader = new ScenarioReader(Path.of(source.folder()));
        origin = new Node.Origin(source.name(), false);
        Node file = YamlReader.read(source.text(), line -> new Node.Origin(source.name() + ":" + line, false));
        Node root = new Node.Fields(origin, new Setting("", file).fields());
        List<Change> overrides = new ArrayList<>();
        for (String text : source.overrides()) {
            Change change = parseOverride(text, source);
            if (change.path().isInSweep()) {
                root = change.applyTo(root);
            } else {
                overrides.add(change);
            }
        }
        sweep = new Sweep(new Setting("", root).get("sweep"), overrides);
        root = new KeyPath("sweep", origin).set(root, new Node.Absent(origin));
        for (Change change : overrides) {
            if (!sweep.absorb(change)) {
                root = change.applyTo(root);
            }
        }
        base = root;
    }

    public Source source() {
        return source;
    }

    /** The scenario with its overrides worked in. */
    public Node resolved() {
        return new KeyPath("sweep", origin).set(base, sweep.toNode(origin));
    }

    /** Every point, checked before any is run. */
    public List<Point> points(Use use) {
        List<Point> points = new ArrayList<>();
        List<List<BadInput>> idle = new ArrayList<>();
        for (int index = 0; index < sweep.pointCount(); index++) {
            List<BadInput> idleHere = new ArrayList<>();
            points.add(point(index, use, idleHere::add));
            idle.add(idleHere);
        }
        // A setting may have no effect at some points of a sweep, but not at all of them.
        if (idle.stream().noneMatch(List::isEmpty)) {
            throw idle.get(0).get(0);
        }
        return points;
    }

    /** One point of a study whose {@link #points} have been checked. */
    public Scenario scenario(int index, Use use) {
        return point(index, use, idle -> {}).scenario;
    }

    /** The one point that a dispatcher serves, with its names filled in. */
    Setting onlyPoint() {
        sweep.firstPath().ifPresent(path -> {
            throw new Setting("", base)
                    .get("sweep")
                    .fault("a dispatcher serves one point; pick it with --set " + path + "=VALUE");
        });
        return new Setting("", Names.expand(base, idle -> {
            throw idle;
        }));
    }

    private Point point(int index, Use use, Consumer<BadInput> idle) {
        List<Change> changes = sweep.at(index);
        Map<String, Node> set = new LinkedHashMap<>();
        changes.forEach(change -> set.put(change.path().toString(), change.value()));
        // Shorter paths first, or a sweep over policy would wipe out one over policy.budget.
        changes.sort(Comparator.comparingInt(change -> change.path().length()));
        Node root = base;
        for (Change change : changes) {
            root = change.applyTo(root);
        }
        return new Point(index, set, reader.read(new Setting("", Names.expand(root, idle)), use, idle));
    }

    private static Change parseOverride(String text, Source source) {
        String[] pair = text.split("=", 2);
        if (pair.length < 2) {
            throw new BadInput("--set " + text + ": write PATH=VALUE, as in --set policy.copies=3");
        }
        Node.Origin origin = new Node.Origin(source.name() + " (--set " + pair[0] + ")", true);
        return new Change(new KeyPath(pair[0].strip(), origin), YamlReader.read(pair[1], line -> origin));
    }
}
