package dev.hedgerow.core.policy;

import dev.hedgerow.core.schedule.Worker;
import java.util.Arrays;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Holds one value of a policy's for each worker, in an array indexed by the worker's number. */
public final class PerWorker<T> {
    @SuppressWarnings("unchecked") // The array never leaves this class.
    private @Nullable T[] byNumber = (T[]) new Object[0];

    private final Function<Worker, T> factory;

    public PerWorker(Function<Worker, T> factory) {
        this.factory = factory;
    }

    /** Returns the value of the worker with this number, or null if it has none yet. */
    public @Nullable T find(int number) {
        return number < byNumber.length ? byNumber[number] : null;
    }

    /** Returns the worker's value, and creates it on first use. */
    public T of(Worker worker) {
        T value = find(worker.number());
        return value != null ? value : create(worker);
    }

    private T create(Worker worker) {
        if (worker.number() >= byNumber.length) {
            byNumber = Arrays.copyOf(byNumber, 2 * worker.number());
        }
        T value = factory.apply(worker);
        byNumber[worker.number()] = value;
        return value;
    }
}
