package dev.hedgerow.core.policy.spi;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Reads settings that name workers by their numbers, which count from 1. */
public final class WorkerNumbers {
    private WorkerNumbers() {}

    /** Reads a list of one or more distinct workers, in the order in which they were written. */
    public static List<Integer> readList(ConfigValue list, int workerCount) {
        Set<Integer> numbers = new LinkedHashSet<>();
        for (ConfigValue item : list.items()) {
            if (!numbers.add(parse(item, item.text(), workerCount))) {
                throw item.fault(
                        "worker " + item.text() + " is listed twice, but two copies never share a worker; remove one");
            }
        }
        if (numbers.isEmpty()) {
            throw list.fault("no workers are listed; give their numbers, as in [1, 2]");
        }
        return List.copyOf(numbers);
    }

    /** Parses one worker's number, and throws a fault of {@code blamed} if there is no such worker. */
    public static int parse(ConfigValue blamed, String text, int workerCount) {
        if (!text.matches("[1-9]\\d{0,8}") || Integer.parseInt(text) > workerCount) {
            throw blamed.fault("there is no worker '" + text + "'; use a number from 1 to " + workerCount);
        }
        return Integer.parseInt(text);
    }
}
