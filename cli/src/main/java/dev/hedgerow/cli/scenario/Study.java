package dev.hedgerow.cli.scenario;

import dev.hedgerow.wire.Address;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** A scenario file with its overrides, and the points that its sweep makes of it. */
public final class Study {
    private static final int MAX_POINTS = 1000;

    /** One combination of the sweep's values. Points count from 0. */
    public record Point(int index, Map<String, Node> set, Scenario scenario) {}

    private record Change(KeyPath path, Node value) {}

    /** A swept key and its values. */
    private record Axis(KeyPath path, List<Node> values) {}

    private final Source source;
    private final ScenarioReader reader;
    private final Node.Origin origin;
    private final List<Axis> sweep;
    /** What all points have in common. */
    private final Node base;

    public Study(Source source) {
        this.source = source;
        reader = new ScenarioReader(new Distributions(Path.of(source.folder())));
        origin = new Node.Origin(source.name(), false);
        Node file = YamlReader.read(source.text(), line -> new Node.Origin(source.name() + ":" + line, false));
        Node root = new Node.Fields(origin, new Setting("", file).fields());
        List<Change> overrides = new ArrayList<>();
        for (String text : source.overrides()) {
            Change change = parseOverride(text, source);
            if (change.path.isInSweep()) {
                root = change.path.set(root, change.value);
            } else {
                overrides.add(change);
            }
        }
        sweep = readSweep(new Setting("", root).get("sweep"), overrides);
        root = new KeyPath("sweep", origin).set(root, new Node.Absent(origin));
        for (Change change : overrides) {
            // An override below a swept key goes into each of that key's values.
            Axis above = sweep.stream()
                    .filter(axis -> axis.path.covers(change.path))
                    .findFirst()
                    .orElse(null);
            if (above == null) {
                root = change.path.set(root, change.value);
            } else {
                above.values.replaceAll(value -> change.path.setBelow(above.path.length(), value, change.value));
            }
        }
        base = root;
    }

    public Source source() {
        return source;
    }

    /** The scenario with its overrides worked in. */
    public Node resolved() {
        Node root = base;
        for (Axis axis : sweep) {
            root = new KeyPath("sweep." + axis.path, origin).set(root, new Node.Items(origin, axis.values));
        }
        return root;
    }

    /** Every point, checked before any is run. */
    public List<Point> points(Use use) {
        List<Point> points = new ArrayList<>();
        List<List<BadInput>> idle = new ArrayList<>();
        for (int index = 0; index < pointCount(); index++) {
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

    /** The one scenario that a dispatcher serves. {@code addresses} are for the workers that have none. */
    public Scenario forDispatcher(List<Address> addresses) {
        Setting root = new Setting("", base);
        if (!sweep.isEmpty()) {
            throw root.get("sweep")
                    .fault("a dispatcher serves one point; pick it with --set " + sweep.get(0).path + "=VALUE");
        }
        if (!root.get("workers").isGiven()) {
            if (addresses.isEmpty()) {
                throw new BadInput(
                        "the dispatcher has no workers; name each with --worker HOST:PORT, or give a scenario");
            }
            Node count = new Node.Text(origin, Integer.toString(addresses.size()), false);
            root = new Setting("", new KeyPath("workers.count", origin).set(base, count));
        }
        Scenario scenario = reader.read(root, Use.DISPATCH, idle -> {
            throw idle;
        });
        if (scenario.localWorkers() != addresses.size()) {
            throw root.get("workers")
                    .fault(scenario.localWorkers() + " of these have no address, but --worker gives " + addresses.size()
                            + "; give one for each");
        }
        return scenario;
    }

    private int pointCount() {
        return sweep.stream().mapToInt(axis -> axis.values.size()).reduce(1, Math::multiplyExact);
    }

    /** The last key varies fastest. */
    private Point point(int index, Use use, Consumer<BadInput> idle) {
        Map<String, Node> set = new LinkedHashMap<>();
        List<Change> changes = new ArrayList<>();
        int stride = pointCount();
        for (Axis axis : sweep) {
            stride /= axis.values.size();
            Node value = axis.values.get(index / stride % axis.values.size());
            set.put(axis.path.toString(), value);
            changes.add(new Change(axis.path, value));
        }
        // Shorter paths first, or a sweep over policy would wipe out one over policy.budget.
        changes.sort(Comparator.comparingInt(change -> change.path.length()));
        Node root = base;
        for (Change change : changes) {
            root = change.path.set(root, change.value);
        }
        return new Point(index, set, reader.read(new Setting("", root), use, idle));
    }

    /** A key that is set is no longer swept. Nor is one that the file sweeps within a section that is set. */
    private static List<Axis> readSweep(Setting section, List<Change> overrides) {
        List<Axis> sweep = new ArrayList<>();
        long points = 1;
        for (String key : section.keys()) {
            Setting values = section.get(key);
            Node.Origin origin = values.node().origin();
            KeyPath path = new KeyPath(key, origin);
            if (!(values.node() instanceof Node.Items list) || list.items().isEmpty() || path.isInSweep()) {
                throw values.fault("a sweep needs a dotted path and a list of values, as in policy.copies: [1, 2]");
            }
            if (overrides.stream()
                    .noneMatch(change ->
                            change.path.covers(path) && (!origin.commandLine() || path.covers(change.path)))) {
                sweep.add(new Axis(path, new ArrayList<>(list.items())));
                points *= list.items().size();
            }
            if (points > MAX_POINTS) {
                throw section.fault("this makes more than " + MAX_POINTS + " points; sweep fewer values");
            }
        }
        return sweep;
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
