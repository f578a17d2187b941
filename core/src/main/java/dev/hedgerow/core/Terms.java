package dev.hedgerow.core;

import java.util.List;

/**
 * What one job asks for beyond its policy's settings.
 *
 * @param need how many answers complete it, or {@link #POLICY_NEED}
 * @param workers the numbers of the workers that may serve it, in ascending order; empty for all
 * @param route the number of its route, from 0. Each route learns its own latencies
 */
public record Terms(int need, List<Integer> workers, int route) {
    /** The {@code need} of a job that needs as many answers as its policy says. */
    public static final int POLICY_NEED = 0;

    public static final int MAX_WORKER = 65_535;
    public static final int MAX_ROUTE = 255;
    /** The terms of a job that asks for nothing special. */
    public static final Terms NONE = new Terms(POLICY_NEED, List.of(), 0);

    public Terms {
        requireWithin("need", need, POLICY_NEED, MAX_WORKER);
        requireWithin("route", route, 0, MAX_ROUTE);
        workers = workers.isEmpty()
                ? List.of()
                : workers.stream().distinct().sorted().toList();
        for (int worker : workers) {
            requireWithin("worker number", worker, 1, MAX_WORKER);
        }
    }

    private static void requireWithin(String name, int value, int least, int most) {
        if (value < least || value > most) {
            throw new IllegalArgumentException(
                    "a job's " + name + " must be from " + least + " to " + most + ", but is " + value);
        }
    }
}
