package dev.hedgerow.core.policy;

import dev.hedgerow.core.schedule.Worker;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What a policy keeps for each worker, made on first use. */
public final class PerWorker<T> {
    private final List<@Nullable T> byNumber = new ArrayList<>();
    private final Function<Worker, T> factory;

    public PerWorker(Function<Worker, T> factory) {
        this.factory = factory;
    }

    public T of(Worker worker) {
        while (byNumber.size() <= worker.number()) {
            byNumber.add(null);
        }
        T value = byNumber.get(worker.number());
        if (value == null) {
            value = factory.apply(worker);
            byNumber.set(worker.number(), value);
        }
        return value;
    }
}
