package dev.hedgerow.config;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.Scenario.WorkerSpec;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.queue.Sharing;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.queue.SpellKind;
import dev.hedgerow.core.schedule.WorkerTraits;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Url;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the {@code workers} section, and the flags that list workers. */
public final class WorkersReader {
    private static final int MAX_WORKERS = 100_000;
    private static final int MAX_PROCESSES = 64;

    private static final String ONE_KIND =
            "a scenario has worker processes or HTTP backends, not both; give urls for all workers or for none";

    private static final double MIN_WEIGHT = 0.001;
    private static final double MAX_WEIGHT = 1_000_000;

    /** The keys of a group that only backends can follow. */
    private static final List<String> BACKEND_KEYS = List.of("host", "headers", "replace_json", "many_servers");

    private static final List<String> KEYS = Stream.concat(
                    Stream.of(
                            "count",
                            "service",
                            "slots",
                            "cores",
                            "sharing",
                            "spells",
                            "addresses",
                            "urls",
                            "weight",
                            "backup"),
                    BACKEND_KEYS.stream())
            .toList();

    /** What a request's target may hold without an escape (RFC 3986, 3.3 and 3.4). */
    private static final Pattern URL_PATH = Pattern.compile("(?:[\\w.~!$&'()*+,;=:@/?-]|%\\p{XDigit}{2})*+");

    private static final Pattern DOT_SEGMENT = Pattern.compile("(?i)^[^?]*/(\\.|%2e){1,2}([/?]|$)");
    private static final Pattern LABEL = Pattern.compile("[\\w.-]{0,64}");
    private static final int MAX_PATH_CHARS = 2048;

    private WorkersReader() {}

    /** Reads workers' addresses, and refuses one that is listed twice, since a job could then get two copies there. */
    public static List<Address> distinctAddresses(List<Setting> settings) {
        return distinct(settings, Setting::remoteAddress, "");
    }

    /** Refuses two URLs that lead to the same host, port and path, unless their labels differ. */
    static void requireDistinctUrls(List<Setting> settings) {
        distinct(
                settings,
                setting -> url(setting).address() + url(setting).shownPath(),
                " or many_servers: true. If the two differ in their headers or bodies, end one URL with a label such as #2");
    }

    /** Reads the number of workers in a group that lists no addresses. */
    static int count(Setting group) {
        return group.get("count").orElse(1, setting -> setting.count(1, MAX_WORKERS));
    }

    /**
     * Reads the groups of the section into one entry for each worker, in order of number.
     *
     * @param reaches the key {@code cancel.reaches}
     * @param folder what the scenario's paths are relative to
     */
    static List<WorkerSpec> read(
            Setting section,
            Setting reaches,
            int dispatchers,
            ScenarioUse use,
            Path folder,
            DistributionParser distributions,
            Consumer<BadInputException> noEffect) {
        List<WorkerSpec> workers = new ArrayList<>();
        for (Setting group : section.items()) {
            group.allowing(KEYS);
            Setting service = group.get("service");
            Setting addresses = group.get("addresses");
            Setting urls = group.get("urls");
            if (use == ScenarioUse.RUN ? !addresses.isGiven() && !urls.isGiven() : use == ScenarioUse.SIMULATE) {
                service.require("give a service time, such as exp(10ms)");
            }
            Distribution distribution = service.isGiven() ? distributions.times(service) : null;
            Slots slots = slots(group);
            Sharing sharing = sharing(group, slots, urls.isGiven() ? dispatchers : 1, noEffect);
            List<SpellKind> spells = SpellsReader.read(group.get("spells"), distributions, noEffect);
            WorkerTraits traits = traits(group);
            if (urls.isGiven()) {
                group.get("count").refuse("the URLs give the count; remove it");
                addresses.refuse(ONE_KIND);
                List<BackendHeader> headers = BackendHeadersReader.read(group.get("headers"), folder, use);
                Map<FieldPointer, String> jsonFields = RequestRewriteReader.jsonFields(group.get("replace_json"));
                for (Setting item : urls.items()) {
                    Url url = url(item);
                    RequestRewrite rewrite =
                            new RequestRewrite(RequestRewriteReader.host(group.get("host"), url), headers, jsonFields);
                    CancelReach reach = reaches.choice(defaultReach(url));
                    workers.add(new WorkerSpec(
                            url.address(), slots, distribution, sharing, spells, url, reach, traits, rewrite));
                }
            } else {
                BACKEND_KEYS.forEach(
                        key -> group.get(key).refuse("this is for HTTP backends; give the group urls, or remove it"));
                CancelReach reach = reaches.choice(CancelReach.RUNNING);
                Function<@Nullable Address, WorkerSpec> processAt = address -> new WorkerSpec(
                        address, slots, distribution, sharing, spells, null, reach, traits, RequestRewrite.NONE);
                if (addresses.isGiven()) {
                    group.get("count").refuse("the addresses give the count; remove it");
                    addresses.items().forEach(address -> workers.add(processAt.apply(address.remoteAddress())));
                } else {
                    workers.addAll(Collections.nCopies(count(group), processAt.apply(null)));
                }
            }
            if (workers.size() > MAX_WORKERS) {
                throw section.fault("there are more than " + MAX_WORKERS + " workers; use fewer");
            }
        }
        if (workers.isEmpty()) {
            throw section.fault("there are none; add some, as in workers: [{count: 4, service: exp(10ms)}]");
        }
        if (workers.stream().map(worker -> worker.url() == null).distinct().count() > 1) {
            throw section.fault(ONE_KIND);
        }
        distinctAddresses(listed(section, "addresses"));
        requireDistinctUrls(listed(section, "urls"));
        if (use == ScenarioUse.RUN
                && workers.stream().filter(worker -> worker.address() == null).count() > MAX_PROCESSES) {
            throw section.fault("run starts at most " + MAX_PROCESSES
                    + " worker processes; use simulate, or addresses of workers on other machines");
        }
        return List.copyOf(workers);
    }

    private static WorkerTraits traits(Setting group) {
        return new WorkerTraits(
                group.get("weight").orElse(WorkerTraits.DEFAULT.weight(), WorkersReader::weight),
                group.get("backup").orElse(false, Setting::trueOrFalse),
                group.get("many_servers").orElse(false, Setting::trueOrFalse));
    }

    private static double weight(Setting setting) {
        double weight = setting.parse(QuantityParser::number);
        if (weight < MIN_WEIGHT || weight > MAX_WEIGHT) {
            throw setting.fault("write a number from 0.001 to 1000000; for no first copies at all, write backup: true");
        }
        return weight;
    }

    /** HTTP/2 tells a server to stop. HTTP/1.1 can only close the connection, which few servers notice. */
    private static CancelReach defaultReach(Url url) {
        return url.http2() ? CancelReach.RUNNING : CancelReach.QUEUED;
    }

    private static Url url(Setting setting) {
        Url url = setting.parse(Url::parse);
        if (url.path().length() > MAX_PATH_CHARS) {
            throw setting.fault("its path has over " + MAX_PATH_CHARS + " characters; shorten it");
        } else if (!URL_PATH.matcher(url.path()).matches()) {
            throw setting.fault("its path has a character that a URL may not have; escape it, as with %20 for a space");
        } else if (!LABEL.matcher(url.label()).matches()) {
            throw setting.fault("what follows # is a label of up to 64 letters, digits, dots, hyphens and underscores");
        } else if (DOT_SEGMENT.matcher(url.path()).find()) {
            throw setting.fault("its path has a . or .. segment; write the path that it leads to");
        }
        return url;
    }

    /** Returns the items that all groups list under one key. */
    private static List<Setting> listed(Setting section, String key) {
        return section.items().stream()
                .flatMap(group -> group.get(key).items().stream())
                .toList();
    }

    private static <T> List<T> distinct(List<Setting> settings, Function<Setting, T> reader, String otherFixes) {
        Set<T> addresses = new LinkedHashSet<>();
        for (Setting setting : settings) {
            T address = reader.apply(setting);
            if (!addresses.add(address)) {
                throw setting.fault(
                        address + " is listed twice; list a worker once, and give it more slots" + otherFixes);
            }
        }
        return List.copyOf(addresses);
    }

    /** Reads how the cores are divided. On a backend each dispatcher has a set of slots of its own. */
    private static Sharing sharing(
            Setting group, @Nullable Slots slots, int slotSets, Consumer<BadInputException> noEffect) {
        Sharing sharing = group.get("sharing").choice(Sharing.IN_ORDER);
        if (sharing != Sharing.IN_ORDER && (slots == null || slots.cores() == (long) slotSets * slots.count())) {
            noEffect.accept(
                    group.get("sharing")
                            .fault(
                                    "every slot has a core of its own, so nothing is shared; give fewer cores than slots, or remove it"));
        }
        return sharing;
    }

    /** Reads a group's slots and cores. It returns null for worker processes that are to keep their own. */
    private static @Nullable Slots slots(Setting group) {
        if (!group.get("slots").isGiven() && !group.get("urls").isGiven()) {
            group.get("cores").refuse("cores are those of the slots that really run at once; give slots too");
            return null;
        }
        int count =
                group.get("slots").orElse(HttpSettings.DEFAULT_BACKEND_SLOTS, slots -> slots.count(1, Slots.MAX_COUNT));
        return new Slots(count, group.get("cores").orElse(count, cores -> cores.count(1, count)));
    }
}
