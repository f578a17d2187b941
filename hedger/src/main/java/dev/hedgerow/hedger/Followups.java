package dev.hedgerow.hedger;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Collects, under the lock, the user code that one step of the scheduler calls for, and decides where it will run. The thread that
 * takes a step for a call runs only what belongs to that call. All else is handed to the executor, so no call holds up another.
 */
final class Followups {
    /** What the thread that takes a step may do itself for its own call, besides giving it its outcome. */
    enum Allowance {
        NOTHING_ELSE,
        /** It has made the call, and starts one attempt. Any others must not wait for that one's function to return. */
        FIRST_ATTEMPT,
        /** It has given the call up, and expects its attempts to be cancelled by the time that it returns. */
        CLEAN_UP
    }

    private @Nullable HedgedCall<?, ?, ?> ownCall;
    private Allowance allowance = Allowance.NOTHING_ELSE;
    private @Nullable Runnable own;
    private @Nullable List<Runnable> others;

    /** Starts a step, which is taken for the given call if there is one. */
    void begin(@Nullable HedgedCall<?, ?, ?> call, Allowance allowed) {
        ownCall = call;
        allowance = allowed;
    }

    void start(Attempt<?, ?> attempt) {
        HedgedCall<?, ?, ?> call = attempt.call;
        add(
                attempt,
                call == ownCall
                        && allowance == Allowance.FIRST_ATTEMPT
                        && own == null
                        && call.blockingExecutor == null);
    }

    void deliver(HedgedCall<?, ?, ?> call) {
        add(call, call == ownCall);
    }

    /** Adds a cancel or a discard. */
    void cleanUp(HedgedCall<?, ?, ?> call, Runnable task) {
        add(task, call == ownCall && allowance == Allowance.CLEAN_UP);
    }

    /** Adds a task that the step's own thread runs, whatever its allowance. */
    void addOwn(Runnable task) {
        Runnable earlier = own;
        own = earlier == null
                ? task
                : () -> {
                    earlier.run();
                    task.run();
                };
    }

    /** Ends the step, and returns what its own thread runs. */
    @Nullable
    Runnable takeOwn() {
        Runnable taken = own;
        own = null;
        ownCall = null;
        return taken;
    }

    /** Returns the tasks for the executor, or null if there are none. */
    @Nullable
    List<Runnable> takeOthers() {
        List<Runnable> taken = others;
        others = null;
        return taken;
    }

    private void add(Runnable task, boolean isOwn) {
        if (isOwn) {
            addOwn(task);
            return;
        }
        if (others == null) {
            others = new ArrayList<>();
        }
        others.add(task);
    }
}
