package dev.hedgerow.hedger;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Collects, under the lock, the user code that one step of the scheduler calls for, and decides where it will run. The thread that
 * takes a step for a call runs only what belongs to that call. All else is handed to the executor, so no call holds up another.
 */
final class FollowupTasks {
    /** What the thread that takes a step may do itself for its own call, besides giving it its outcome. */
    enum Allowance {
        NOTHING_ELSE,
        /** It has made the call, and starts one attempt. Any others must not wait for that one's function to return. */
        FIRST_ATTEMPT,
        /** It has given the call up, and expects its attempts to be cancelled by the time that it returns. */
        CLEAN_UP
    }

    private @Nullable List<Runnable> others;

    /** Starts a step that is taken for the call. */
    void begin(HedgedCall<?, ?, ?> call, Allowance allowed) {
        call.allowance = allowed;
    }

    void start(Attempt<?, ?> attempt) {
        HedgedCall<?, ?, ?> call = attempt.call;
        add(
                call,
                attempt,
                call.allowance == Allowance.FIRST_ATTEMPT && call.ownTask == null && call.blockingExecutor == null);
    }

    void deliver(HedgedCall<?, ?, ?> call) {
        add(call, call, call.allowance != null);
    }

    /** Adds a cancel or a discard. */
    void cleanUp(HedgedCall<?, ?, ?> call, Runnable task) {
        add(call, task, call.allowance == Allowance.CLEAN_UP);
    }

    /** Adds a task that the thread which takes a step for this call runs, whatever its allowance. */
    void addOwn(HedgedCall<?, ?, ?> call, Runnable task) {
        Runnable earlier = call.ownTask;
        call.ownTask = earlier == null
                ? task
                : () -> {
                    earlier.run();
                    task.run();
                };
    }

    /** Ends a step that was taken for the call, and returns what its own thread runs. */
    @Nullable
    Runnable takeOwn(HedgedCall<?, ?, ?> call) {
        Runnable taken = call.ownTask;
        call.ownTask = null;
        call.allowance = null;
        return taken;
    }

    /** Returns the tasks for the executor, or null if there are none. */
    @Nullable
    List<Runnable> takeOthers() {
        List<Runnable> taken = others;
        others = null;
        return taken;
    }

    private void add(HedgedCall<?, ?, ?> call, Runnable task, boolean isOwn) {
        if (isOwn) {
            addOwn(call, task);
            return;
        }
        if (others == null) {
            others = new ArrayList<>();
        }
        others.add(task);
    }
}
