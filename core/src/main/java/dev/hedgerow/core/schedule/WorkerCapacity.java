package dev.hedgerow.core.schedule;

/** How many copies a policy takes a worker to run at once without slowing any, and what that figure rests on. */
public record WorkerCapacity(int copies, Basis basis) {
    /** Where a capacity comes from. */
    public enum Basis {
        /** It is the worker's slots. */
        SLOTS,
        /** The policy has found no limit yet, and the worker may run more than this. */
        LOWER_BOUND,
        /** The policy has seen that more copies than this slow the worker down. */
        LEARNED
    }

    public static WorkerCapacity ofSlots(int slots) {
        return new WorkerCapacity(slots, Basis.SLOTS);
    }
}
