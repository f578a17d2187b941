package dev.hedgerow.dispatcher.pool;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;

import dev.hedgerow.core.Terms;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.wire.Address;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The stable names of one list of workers, and the numbers that they stand for.
 *
 * <p>A worker's name is its listed {@code HOST:PORT}, so it survives a change of the host's IP address. If the host has
 * several addresses, each is a worker and is named {@code IP:PORT}. A name depends neither on the order of the list nor
 * on what was listed before, so all dispatchers that list a worker alike give it the same one. The path of a
 * backend's URL is part of its name.
 */
final class WorkerNames {
    /** How many names an error message gives as examples. */
    private static final int MAX_NAMES_SHOWN = 3;

    private final List<WorkerEndpoint> endpoints;
    private final Map<String, Long> workersPerListing;
    private final Map<String, Integer> numbers = new HashMap<>();

    WorkerNames(Map<Integer, WorkerEndpoint> byNumber) {
        endpoints = List.copyOf(byNumber.values());
        workersPerListing = endpoints.stream().collect(groupingBy(WorkerNames::listedName, counting()));
        byNumber.forEach((number, endpoint) -> numbers.putIfAbsent(nameOf(endpoint), number));
        // A worker also answers to its IP address, which was its name if its host had more addresses before.
        byNumber.forEach((number, endpoint) -> numbers.putIfAbsent(resolvedName(endpoint), number));
    }

    String nameOf(WorkerEndpoint endpoint) {
        String listed = listedName(endpoint);
        return hasSeveralWorkers(listed) ? resolvedName(endpoint) : listed;
    }

    /** Returns the numbers of the named workers. A name that no worker has is left out, like a worker that is down. */
    List<Integer> numbersOf(List<String> names) {
        return names.stream()
                .map(this::numberOf)
                .filter(Objects::nonNull)
                .distinct()
                .toList();
    }

    /** Says why a job cannot have {@code need} answers from the named workers, or returns null if enough are listed. */
    @Nullable
    String refusal(List<String> names, int need) {
        int found = numbersOf(names).size();
        if (found >= need) {
            return null;
        }
        Optional<String> unknown =
                names.stream().filter(name -> numberOf(name) == null).findFirst();
        if (unknown.isEmpty()) {
            return "the job needs " + need + " answers, but its names stand for only " + found + " of the workers";
        }
        String name = unknown.get();
        return "no worker is named '" + name + "'"
                + (hasSeveralWorkers(canonical(name)) ? ", since that host has several addresses" : "")
                + "; the names include "
                + endpoints.stream().limit(MAX_NAMES_SHOWN).map(this::nameOf).collect(joining(", "));
    }

    private boolean hasSeveralWorkers(String listed) {
        return workersPerListing.getOrDefault(listed, 0L) > 1;
    }

    private @Nullable Integer numberOf(String name) {
        Integer number = numbers.get(name);
        number = number != null ? number : numbers.get(canonical(name));
        return number != null && number <= Terms.MAX_WORKER ? number : null;
    }

    private static String listedName(WorkerEndpoint endpoint) {
        return canonical(endpoint.listed()) + endpoint.shownPath();
    }

    private static String resolvedName(WorkerEndpoint endpoint) {
        return canonical(endpoint.address()) + endpoint.shownPath();
    }

    /** Returns the usual spelling of a name that a client wrote, or the name itself if it is not an address. */
    private static String canonical(String name) {
        try {
            return canonical(Address.parse(name));
        } catch (IllegalArgumentException notAnAddress) {
            return name;
        }
    }

    /** Spells an address in one way only: in lower case, and with an IPv6 address in its shortest form. */
    private static String canonical(Address address) {
        InetAddress ip = NetUtil.createInetAddressFromIpAddressString(address.host());
        String host = ip == null ? address.host().toLowerCase(Locale.ROOT) : NetUtil.toAddressString(ip);
        return new Address(host, address.port()).toString();
    }
}
