package dev.hedgerow.config;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.plugin.PluginClass;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.wire.Address;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The flags of the {@code dispatcher} command that add to its scenario.
 *
 * @param workers the addresses for those of the scenario's workers that have none, in order
 * @param backends the URLs for those workers, if they are HTTP backends
 * @param slots the text of {@code --slots}, or null if it is not given
 * @param http whether {@code --http} is given
 * @param repeatable whether {@code --repeatable} is given
 * @param plugins the policies of {@code --plugin}. They are loaded already, so a reload of the scenario loads no code
 */
public record DispatcherFlags(
        List<Address> workers,
        List<String> backends,
        @Nullable String slots,
        boolean http,
        boolean repeatable,
        List<PluginClass> plugins) {
    private static final YamlNode.Origin FLAG = new YamlNode.Origin("", true);

    /** Creates flags without plugins. */
    public DispatcherFlags(
            List<Address> workers, List<String> backends, @Nullable String slots, boolean http, boolean repeatable) {
        this(workers, backends, slots, http, repeatable, List.of());
    }

    /** Reads the scenario with these flags worked in. It must have no sweep, and no setting without effect. */
    public Scenario scenario(ScenarioSource source, SampleLoader sampleLoader) {
        Setting given = new ScenarioDocument(source).onlyPoint();
        YamlNode root = withWorkers(given);
        if (slots != null) {
            Setting count = Setting.ofFlag("--slots", slots);
            count.count(1, Slots.MAX_COUNT);
            if (!new Setting("", root).get("workers").isGiven()) {
                throw count.fault(
                        "this is for top-level workers, and there are none; give slots to each pool's workers");
            }
            root = new KeyPath("workers.slots", FLAG).set(root, count.node());
        }
        if (repeatable) {
            root = new KeyPath("http.repeatable", FLAG).set(root, text("true"));
        }
        Scenario scenario = new ScenarioReader(Path.of(source.folder()), sampleLoader, plugins)
                .read(new Setting("", root), ScenarioUse.DISPATCH, workers, ScenarioReader.REFUSE_NO_EFFECT);
        requireAddresses(new Setting("", root), given, scenario);
        if (!http && !scenario.hasBackends()) {
            if (repeatable) {
                throw new BadInputException("--repeatable is for HTTP requests; add --http PORT, or remove it");
            }
            given.get("http").refuse("there is no HTTP front door; add --http PORT, or remove it");
        }
        return scenario;
    }

    /** Refuses a worker that has no address. Only top-level workers can get theirs from the flags. */
    private void requireAddresses(Setting root, Setting given, Scenario scenario) {
        for (PoolSpec pool : scenario.pools()) {
            Setting named = root.get("pools").get(pool.name());
            if (!named.isGiven() && pool.localWorkers() != workers.size()) {
                throw mismatch(given, pool.localWorkers(), "--worker", workers.size());
            }
            if (named.isGiven() && pool.localWorkers() > 0) {
                throw named.get("workers")
                        .fault(pool.localWorkers() + " of these have no address, and flags give those only to top-level"
                                + " workers; list them under urls or addresses");
            }
        }
    }

    /** Returns the scenario with the workers that the flags name, adding a {@code workers} section if it needs one. */
    private YamlNode withWorkers(Setting root) {
        if (!workers.isEmpty() && !backends.isEmpty()) {
            throw new BadInputException(
                    "a dispatcher has worker processes or backends, not both; use --worker or --backend");
        }
        YamlNode node = root.node();
        if (!root.get("workers").isGiven()) {
            int count = workers.size() + backends.size();
            if (count == 0 && !root.get("pools").keys().isEmpty()) {
                return node;
            }
            if (count == 0) {
                throw new BadInputException(
                        "the dispatcher has no workers; name each with --worker HOST:PORT or --backend URL, or give a scenario");
            }
            node = new KeyPath("workers.count", FLAG).set(node, text(Integer.toString(count)));
        }
        return backends.isEmpty() ? node : withBackends(new Setting("", node));
    }

    /** Returns the scenario with each group's {@code count} replaced by that many of the flags' URLs. */
    private YamlNode withBackends(Setting root) {
        List<Setting> urls =
                backends.stream().map(url -> Setting.ofFlag("--backend", url)).toList();
        WorkersReader.requireDistinctUrls(urls);
        List<YamlNode> groups = new ArrayList<>();
        int wanted = 0;
        for (Setting group : root.get("workers").items()) {
            YamlNode.Fields fields = new YamlNode.Fields(group.node().origin(), group.fields());
            if (!group.get("urls").isGiven() && !group.get("addresses").isGiven()) {
                int count = WorkersReader.count(group);
                List<YamlNode> own = urls.stream()
                        .skip(wanted)
                        .limit(count)
                        .map(Setting::node)
                        .toList();
                fields = fields.with("count", new YamlNode.Absent(FLAG)).with("urls", new YamlNode.Items(FLAG, own));
                wanted += count;
            }
            groups.add(fields);
        }
        if (wanted != urls.size()) {
            throw mismatch(root, wanted, "--backend", urls.size());
        }
        return new KeyPath("workers", FLAG)
                .set(root.node(), new YamlNode.Items(root.get("workers").node().origin(), groups));
    }

    private static BadInputException mismatch(Setting root, int wanted, String flag, int given) {
        return root.get("workers")
                .fault(wanted + " of these have no address, but " + flag + " gives " + given + "; give one for each");
    }

    private static YamlNode text(String value) {
        return new YamlNode.Text(FLAG, value, false);
    }
}
