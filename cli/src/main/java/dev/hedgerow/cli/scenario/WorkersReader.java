package dev.hedgerow.cli.scenario;

import dev.hedgerow.cli.scenario.Scenario.WorkerSpec;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.wire.Address;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads the workers, and settings that name them by number. */
public final class WorkersReader {
    private static final int MAX_WORKERS = 100_000;
    private static final int MAX_PROCESSES = 64;

    private WorkersReader() {}

    /** Two names for one worker would put two copies of a job on it. */
    public static List<Address> distinctAddresses(List<Setting> settings) {
        Set<Address> addresses = new LinkedHashSet<>();
        for (Setting setting : settings) {
            if (!addresses.add(setting.remoteAddress())) {
                throw setting.fault(
                        setting.remoteAddress() + " is listed twice; list a worker once, and give it more slots");
            }
        }
        return List.copyOf(addresses);
    }

    static List<WorkerSpec> read(Setting section, Use use, Distributions distributions) {
        List<WorkerSpec> workers = new ArrayList<>();
        for (Setting group : section.items()) {
            group.get("urls").refuse("this version has no HTTP backends; use count or addresses");
            group.allowing(List.of("count", "service", "slots", "cores", "addresses"));
            Setting service = group.get("service");
            Setting addresses = group.get("addresses");
            if (use == Use.SIMULATE || (use == Use.RUN && !addresses.isGiven())) {
                service.require("give a service time, such as exp(10ms)");
            }
            Distribution distribution = service.isGiven() ? distributions.times(service) : null;
            Slots slots = slots(group);
            if (addresses.isGiven()) {
                group.get("count").refuse("the addresses give the count; remove it");
                addresses
                        .items()
                        .forEach(address -> workers.add(new WorkerSpec(address.remoteAddress(), slots, distribution)));
            } else {
                int count = group.get("count").orElse(1, setting -> setting.count(1, MAX_WORKERS));
                workers.addAll(Collections.nCopies(count, new WorkerSpec(null, slots, distribution)));
            }
            if (workers.size() > MAX_WORKERS) {
                throw section.fault("there are more than " + MAX_WORKERS + " workers; use fewer");
            }
        }
        if (workers.isEmpty()) {
            throw section.fault("there are none; add some, as in workers: [{count: 4, service: exp(10ms)}]");
        }
        distinctAddresses(section.items().stream()
                .flatMap(group -> group.get("addresses").items().stream())
                .toList());
        if (use == Use.RUN
                && workers.stream().filter(worker -> worker.address() == null).count() > MAX_PROCESSES) {
            throw section.fault("run starts at most " + MAX_PROCESSES
                    + " worker processes; use simulate, or addresses of workers on other machines");
        }
        return List.copyOf(workers);
    }

    /** A list of distinct worker numbers, with at least one. */
    static List<Integer> numbers(Setting list, int workers) {
        Set<Integer> numbers = new LinkedHashSet<>();
        for (Setting item : list.items()) {
            if (!numbers.add(item.parse(text -> number(text, workers)))) {
                throw item.fault(
                        "worker " + item.text() + " is listed twice, but two copies never share a worker; remove one");
            }
        }
        if (numbers.isEmpty()) {
            throw list.fault("no workers are listed; give their numbers, as in [1, 2]");
        }
        return List.copyOf(numbers);
    }

    static int number(String text, int workers) {
        if (!text.matches("[1-9]\\d{0,8}") || Integer.parseInt(text) > workers) {
            throw new IllegalArgumentException("there is no worker '" + text + "'; use a number from 1 to " + workers);
        }
        return Integer.parseInt(text);
    }

    private static @Nullable Slots slots(Setting group) {
        if (!group.get("slots").isGiven()) {
            group.get("cores").refuse("cores are those of the slots that really run at once; give slots too");
            return null;
        }
        int count = group.get("slots").count(1, Slots.MAX_COUNT);
        return new Slots(count, group.get("cores").orElse(count, cores -> cores.count(1, count)));
    }
}
