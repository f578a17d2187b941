package dev.hedgerow.cli.scenario;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.wire.Address;
import java.nio.file.Path;
import java.util.ArrayList;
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

    private final Source source;
    private final ScenarioReader reader;
    private final List<Change> overrides = new ArrayList<>();
    private final Map<String, List<Change>> sweep = new LinkedHashMap<>();
    private final Node.Fields file;

    public Study(Source source) {
        this.source = source;
        reader = new ScenarioReader(new Distributions(Path.of(source.folder())));
        Node root = YamlReader.read(source.text(), line -> new Node.Origin(source.name() + ":" + line, false));
        new Setting("", root).keys();
        Node.Fields fields = new Node.Fields(
                new Node.Origin(source.name(), false), root instanceof Node.Fields map ? map.fields() : Map.of());
        Node sweeps = fields;
        for (String text : source.overrides()) {
            Change change = parseOverride(text);
            if (change.path.isInSweep()) {
                sweeps = change.path.set(sweeps, change.value);
            } else {
                overrides.add(change);
            }
        }
        readSweep(new Setting("", sweeps).get("sweep"));
        file = fields.with("sweep", new Node.Absent(fields.origin()));
    }

    public Source source() {
        return source;
    }

    /** The scenario with its overrides worked in. */
    public Node resolved() {
        Map<String, Node> lists = new LinkedHashMap<>();
        sweep.forEach((path, changes) -> lists.put(
                path,
                new Node.Items(
                        file.origin(), changes.stream().map(Change::value).toList())));
        // An override may reach into a value that only the sweep supplies, so it goes into the sweep's values too.
        Node.Fields root = file;
        for (Change change : overrides) {
            String swept = sweep.keySet().stream()
                    .filter(path -> new KeyPath(path, file.origin()).covers(change.path))
                    .findFirst()
                    .orElse(null);
            if (swept == null) {
                root = (Node.Fields) change.path.set(root, change.value);
            } else {
                int depth = new KeyPath(swept, file.origin()).length();
                List<Node> values = ((Node.Items) requireNonNull(lists.get(swept))).items();
                lists.put(
                        swept,
                        new Node.Items(
                                file.origin(),
                                values.stream()
                                        .map(value -> change.path.setBelow(depth, value, change.value))
                                        .toList()));
            }
        }
        return lists.isEmpty() ? root : root.with("sweep", new Node.Fields(file.origin(), lists));
    }

    /** Every point, checked before any is run. */
    public List<Point> points(Use use) {
        int count = sweep.values().stream().mapToInt(List::size).reduce(1, Math::multiplyExact);
        List<Point> points = new ArrayList<>();
        List<List<BadInput>> idle = new ArrayList<>();
        for (int index = 0; index < count; index++) {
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
        Setting root = new Setting("", resolved());
        if (!sweep.isEmpty()) {
            throw root.get("sweep")
                    .fault("a dispatcher serves one point; pick it with --set "
                            + sweep.keySet().iterator().next() + "=VALUE");
        }
        if (!root.get("workers").isGiven()) {
            if (addresses.isEmpty()) {
                throw new BadInput(
                        "the dispatcher has no workers; name each with --worker HOST:PORT, or give a scenario");
            }
            Node count = new Node.Text(file.origin(), Integer.toString(addresses.size()), false);
            root = new Setting("", new KeyPath("workers.count", file.origin()).set(root.node(), count));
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

    /** The last key varies fastest. */
    private Point point(int index, Use use, Consumer<BadInput> idle) {
        Map<String, Node> set = new LinkedHashMap<>();
        Node root = file;
        int stride = sweep.values().stream().mapToInt(List::size).reduce(1, Math::multiplyExact);
        for (Map.Entry<String, List<Change>> axis : sweep.entrySet()) {
            stride /= axis.getValue().size();
            Change change = axis.getValue().get(index / stride % axis.getValue().size());
            set.put(axis.getKey(), change.value);
            root = change.path.set(root, change.value);
        }
        for (Change change : overrides) {
            root = change.path.set(root, change.value);
        }
        return new Point(index, set, reader.read(new Setting("", root), use, idle));
    }

    /** A key that is overridden is no longer swept. */
    private void readSweep(Setting section) {
        long points = 1;
        for (String key : section.keys()) {
            Setting values = section.get(key);
            KeyPath path = new KeyPath(key, values.node().origin());
            if (!(values.node() instanceof Node.Items list) || list.items().isEmpty() || path.isInSweep()) {
                throw values.fault("a sweep needs a dotted path and a list of values, as in policy.copies: [1, 2]");
            }
            if (overrides.stream().noneMatch(change -> change.path.covers(path))) {
                sweep.put(
                        key,
                        list.items().stream()
                                .map(value -> new Change(path, value))
                                .toList());
                points *= list.items().size();
            }
            if (points > MAX_POINTS) {
                throw section.fault("this makes more than " + MAX_POINTS + " points; sweep fewer values");
            }
        }
    }

    private Change parseOverride(String text) {
        String[] pair = text.split("=", 2);
        if (pair.length < 2) {
            throw new BadInput("--set " + text + ": write PATH=VALUE, as in --set policy.copies=3");
        }
        Node.Origin origin = new Node.Origin(source.name() + " (--set " + pair[0] + ")", true);
        return new Change(new KeyPath(pair[0].strip(), origin), YamlReader.read(pair[1], line -> origin));
    }
}
