package dev.hedgerow.worker;

import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.wire.Frame;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a {@link WorkerServer} does with a copy. */
public final class Work {
    /** The most slots for a handler, which has a thread for each. */
    public static final int MAX_HANDLER_SLOTS = ThreadEngine.MAX_THREADS;

    final Engine.Factory engine;
    /** Null for real work. */
    final @Nullable Distribution service;

    final Set<Frame.Trait> traits;

    private Work(Engine.Factory engine, @Nullable Distribution service, Set<Frame.Trait> traits) {
        this.engine = engine;
        this.service = service;
        this.traits = traits;
    }

    public static Work of(Handler handler) {
        return new Work(
                onThreads(new Task.Handle(handler)),
                null,
                handler.isInterruptible()
                        ? Set.of(Frame.Trait.REAL_WORK)
                        : Set.of(Frame.Trait.REAL_WORK, Frame.Trait.UNINTERRUPTIBLE));
    }

    /** Waits for a drawn time, and answers with the job's bytes. A dispatcher may set the time and the slots. */
    public static Work waiting(Distribution service) {
        return new Work((slots, effects, loop, pump) -> new TimerEngine(slots, effects), service, Set.of());
    }

    /** As {@link #waiting}, but keeps a core busy for that much CPU time. */
    public static Work burning(Distribution service) {
        return new Work(onThreads(new Task.Burn()), service, Set.of());
    }

    private static Engine.Factory onThreads(Task task) {
        return (slots, effects, loop, pump) -> new ThreadEngine(task, slots, effects, loop, pump);
    }
}
