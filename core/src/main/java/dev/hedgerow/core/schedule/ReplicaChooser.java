package dev.hedgerow.core.schedule;

import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.draw.Draws;
import dev.hedgerow.core.draw.Purpose;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * Draws the <em>replicas</em> of a job without a key: the workers that hold its data, and so are the only ones that may serve it. The
 * choice follows from the job's draws and the list of workers alone. It ignores their health, since data does not move when
 * a worker is down.
 */
final class ReplicaChooser {
    private final int replicas;

    ReplicaChooser(int replicas) {
        this.replicas = replicas;
    }

    /**
     * Returns the numbers of the job's replicas, in ascending order. Every set is equally likely. This is Floyd's
     * sampling, which takes one draw for each replica however many workers there are.
     */
    List<Integer> choose(DrawKey key, List<Worker> listed) {
        Draws draws = key.draws(Purpose.REPLICAS);
        List<Integer> numbers = new ArrayList<>();
        for (int last = Math.max(0, listed.size() - replicas); last < listed.size(); last++) {
            if (!addInOrder(numbers, listed.get(draws.below(last + 1)).number())) {
                addInOrder(numbers, listed.get(last).number());
            }
        }
        return List.copyOf(numbers);
    }

    /** Adds the number to the sorted list. Returns false if it is there already. */
    private static boolean addInOrder(List<Integer> numbers, int number) {
        int found = Collections.binarySearch(numbers, number);
        if (found < 0) {
            numbers.add(-found - 1, number);
        }
        return found < 0;
    }
}
