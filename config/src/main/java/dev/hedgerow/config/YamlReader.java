package dev.hedgerow.config;

import dev.hedgerow.common.BadInputException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.api.lowlevel.Parse;
import org.snakeyaml.engine.v2.events.AliasEvent;
import org.snakeyaml.engine.v2.events.Event;
import org.snakeyaml.engine.v2.events.NodeEvent;
import org.snakeyaml.engine.v2.events.ScalarEvent;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;

/** Builds {@link YamlNode}s from a YAML parser's events, within limits on depth and on what aliases expand to. */
final class YamlReader {
    private static final int MAX_DEPTH = 32;
    private static final int MAX_NODES = 1_000_000;
    private static final Set<String> NULLS = Set.of("", "~", "null", "Null", "NULL");

    /** The node that an anchor names, and how many nodes each alias of it adds. */
    private record Anchored(YamlNode node, int size) {}

    private final Iterator<Event> events;
    private final IntFunction<YamlNode.Origin> origins;
    private final Map<String, Anchored> anchors = new HashMap<>();
    private int nodes;

    private YamlReader(String text, IntFunction<YamlNode.Origin> origins) {
        // JSON may be indented with tabs, which YAML forbids.
        String yaml = (text.stripLeading().startsWith("{") ? text.replace('\t', ' ') : text).replace('\u00a0', ' ');
        events = new Parse(LoadSettings.builder().build()).parseString(yaml).iterator();
        this.origins = origins;
    }

    /** Parses one YAML or JSON document. {@code origins} gives the place to report for each line number. */
    static YamlNode read(String text, IntFunction<YamlNode.Origin> origins) {
        try {
            return new YamlReader(text, origins).document();
        } catch (MarkedYamlEngineException e) {
            String problem = String.valueOf(e.getProblem()).lines().findFirst().orElse("");
            String fix = problem.contains("TAB") ? "indent with spaces" : "check the indentation, brackets and quotes";
            throw new BadInputException(origins.apply(line(e.getProblemMark())).where() + ": this is not valid YAML ("
                    + problem + "); " + fix);
        } catch (YamlEngineException e) {
            throw new BadInputException(origins.apply(1).where() + ": this is not valid YAML (" + e.getMessage() + ")");
        }
    }

    private YamlNode document() {
        YamlNode root = new YamlNode.Absent(origins.apply(1));
        while (events.hasNext()) {
            Event event = events.next();
            if (event instanceof NodeEvent) {
                YamlNode next = node(event, originOf(event), 0);
                if (root instanceof YamlNode.Absent) {
                    root = next;
                } else if (!(next instanceof YamlNode.Absent)) {
                    throw fault(
                            next.origin(),
                            "a second document starts here; keep one scenario in a file, and vary it with sweep");
                }
            }
        }
        return root;
    }

    private YamlNode node(Event event, YamlNode.Origin origin, int depth) {
        int before = nodes++;
        if (depth > MAX_DEPTH || nodes > MAX_NODES) {
            throw fault(
                    origin,
                    "this is nested over " + MAX_DEPTH + " deep or has over a million values, which no scenario needs");
        }
        if (event instanceof AliasEvent alias) {
            Anchored anchored = anchors.get(alias.getAlias().getValue());
            if (anchored == null) {
                throw fault(origin, "*" + alias.getAlias().getValue() + " refers to no anchor above it");
            }
            nodes += anchored.size;
            return anchored.node;
        }
        YamlNode node;
        if (event instanceof ScalarEvent scalar) {
            node = scalar.isPlain() && NULLS.contains(scalar.getValue())
                    ? new YamlNode.Absent(origin)
                    : new YamlNode.Text(origin, scalar.getValue().strip(), !scalar.isPlain());
        } else {
            node = event.getEventId() == Event.ID.SequenceStart ? items(origin, depth) : fields(origin, depth);
        }
        ((NodeEvent) event)
                .getAnchor()
                .ifPresent(anchor -> anchors.put(anchor.getValue(), new Anchored(node, nodes - before)));
        return node;
    }

    private YamlNode items(YamlNode.Origin origin, int depth) {
        List<YamlNode> items = new ArrayList<>();
        for (Event event = events.next(); event instanceof NodeEvent; event = events.next()) {
            YamlNode item = node(event, originOf(event), depth + 1);
            YamlNode joined = items.isEmpty() ? null : rejoin(items.get(items.size() - 1), item);
            if (joined == null) {
                items.add(item);
            } else {
                items.set(items.size() - 1, joined);
            }
        }
        return new YamlNode.Items(origin, items);
    }

    private YamlNode fields(YamlNode.Origin origin, int depth) {
        Map<String, YamlNode> fields = new LinkedHashMap<>();
        Map<String, YamlNode> merged = new LinkedHashMap<>();
        String lastKey = "";
        for (Event event = events.next(); event instanceof NodeEvent; event = events.next()) {
            YamlNode key = node(event, originOf(event), depth + 1);
            YamlNode value = node(events.next(), key.origin(), depth + 1);
            YamlNode joined = value instanceof YamlNode.Absent ? rejoin(fields.get(lastKey), key) : null;
            if (joined != null) {
                fields.put(lastKey, joined);
            } else if (key.brief().equals("<<") && value instanceof YamlNode.Fields base) {
                merged.putAll(base.fields());
            } else {
                lastKey = key.brief();
                if (fields.put(lastKey, value) != null) {
                    throw fault(key.origin(), "'" + lastKey + "' is given twice; remove one");
                }
            }
        }
        merged.forEach(fields::putIfAbsent);
        return new YamlNode.Fields(origin, fields);
    }

    /**
     * Joins two values if the first has a bracket open, and otherwise returns null. Within [] or {} YAML cuts
     * {@code pareto(5ms, 2.2)} in two at the comma, which nobody means.
     */
    private static @Nullable YamlNode rejoin(@Nullable YamlNode left, YamlNode right) {
        if (left instanceof YamlNode.Text head
                && !head.quoted()
                && right instanceof YamlNode.Text tail
                && head.text().length() < DistributionParser.MAX_CHARS
                && head.text()
                                .chars()
                                .map(c -> c == '(' ? 1 : c == ')' ? -1 : 0)
                                .sum()
                        > 0) {
            return new YamlNode.Text(head.origin(), head.text() + ", " + tail.text(), false);
        }
        return null;
    }

    private YamlNode.Origin originOf(Event event) {
        return origins.apply(line(event.getStartMark()));
    }

    private static int line(Optional<Mark> mark) {
        return mark.map(Mark::getLine).orElse(0) + 1;
    }

    private static BadInputException fault(YamlNode.Origin origin, String what) {
        return new BadInputException(origin.where() + ": " + what);
    }
}
