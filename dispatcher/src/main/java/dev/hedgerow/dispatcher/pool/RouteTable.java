package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.config.HttpRoute;
import dev.hedgerow.core.Terms;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The routes in the order in which they are tried, each with the number under which its pool learns about it. At the start
 * that is its position, from 1. A route keeps its number when a reload moves it, and with it what has been learned.
 *
 * @param numbers the number of the route at each index
 */
public record RouteTable(List<HttpRoute> routes, List<Integer> numbers) {
    static final RouteTable EMPTY = new RouteTable(List.of(), List.of());

    /** Returns the route that has this number, or null if none has. */
    public @Nullable HttpRoute route(int number) {
        int index = numbers.indexOf(number);
        return index < 0 ? null : routes.get(index);
    }

    /**
     * Returns what a page calls the route of this number, which is empty for the requests that no route takes. Routes that
     * share a name are told apart by their methods, and failing that by their numbers. A TCP client numbers its routes as
     * it likes, so a number that is not in the table stands for itself.
     */
    public String label(int number) {
        HttpRoute route = route(number);
        if (route == null) {
            return number == 0 ? "" : "route " + number;
        }
        List<HttpRoute> namesakes = routes.stream()
                .filter(other -> other.name().equals(route.name()))
                .toList();
        if (namesakes.size() == 1) {
            return route.name();
        }
        Set<String> methods = route.matcher().methods();
        String label = (String.join(", ", new TreeSet<>(methods)) + " " + route.name()).strip();
        long alike = namesakes.stream()
                .filter(other -> other.matcher().methods().equals(methods))
                .count();
        return alike == 1 ? label : label + " (route " + number + ")";
    }

    /**
     * Returns the table that follows this one. A new route takes the lowest number that is neither in this table nor among
     * those {@code stillInUse} by requests of earlier routes. Only if there is none does it take one of those.
     */
    RouteTable followedBy(List<HttpRoute> next, BitSet stillInUse) {
        List<Integer> nextNumbers = new ArrayList<>(Collections.nCopies(next.size(), 0));
        BitSet given = new BitSet();
        for (int index = 0; index < next.size(); index++) {
            int number = numberOf(next.get(index));
            if (number != 0 && !given.get(number)) {
                nextNumbers.set(index, number);
                given.set(number);
            }
        }
        BitSet avoided = new BitSet();
        avoided.or(stillInUse);
        numbers.forEach(avoided::set);
        for (int index = 0; index < next.size(); index++) {
            if (nextNumbers.get(index) == 0) {
                int unused = avoided.nextClearBit(1);
                int number = unused <= Terms.MAX_ROUTE ? unused : given.nextClearBit(1);
                nextNumbers.set(index, number);
                given.set(number);
                avoided.set(number);
            }
        }
        return new RouteTable(List.copyOf(next), List.copyOf(nextNumbers));
    }

    /** Returns the numbers of this table's routes that the next one no longer has. */
    List<Integer> numbersEndedBy(RouteTable next) {
        List<Integer> ended = new ArrayList<>();
        for (int index = 0; index < routes.size(); index++) {
            HttpRoute successor = next.route(numbers.get(index));
            if (successor == null || !isSameWork(routes.get(index), successor)) {
                ended.add(numbers.get(index));
            }
        }
        return ended;
    }

    /** Returns the number of the route whose learning holds for this one, or 0 if there is none. */
    private int numberOf(HttpRoute route) {
        for (int index = 0; index < routes.size(); index++) {
            if (isSameWork(routes.get(index), route)) {
                return numbers.get(index);
            }
        }
        return 0;
    }

    /** Whether both routes send the same requests to the same pool, and measure their latencies to the same moment. */
    private static boolean isSameWork(HttpRoute one, HttpRoute other) {
        return one.matcher().equals(other.matcher())
                && Objects.equals(one.pool(), other.pool())
                && one.winRules().equals(other.winRules());
    }
}
