package dev.hedgerow.core.schedule;

/**
 * A policy with its settings. It is immutable, so that any number of schedulers can share one; each of them keeps the
 * policy's changing state in a {@link PolicyInstance}.
 *
 * <p>The methods other than {@link #create} describe the policy, so that only the lab's formulas for particular
 * policies need to know its class. Their defaults fit a policy that keeps jobs in the dispatcher and launches their
 * copies one by one.
 */
public interface Policy {
    /** Creates the state and the rule that one scheduler runs. The context stays valid for as long as that scheduler. */
    PolicyInstance create(PolicyContext context);

    /** Returns how many answers complete a job that does not ask for a number of its own. */
    default int need() {
        return 1;
    }

    /** Returns how many copies of a typical job are launched together. */
    default int copiesAtOnce() {
        return 1;
    }

    /**
     * Returns the most copies of a job that may run at once for its last answer, even under full load. Copies that are
     * launched only when a slot happens to be free do not count.
     */
    default int racingCopies() {
        return 1;
    }

    /** Returns whether a job may get more copies than it needs. If not, a budget or a rollout changes nothing. */
    default boolean launchesExtraCopies() {
        return true;
    }

    /**
     * Returns whether copies are sent to busy workers and wait in their queues. If not, jobs wait in the dispatcher
     * until a slot is free.
     */
    default boolean queuesAtWorkers() {
        return false;
    }

    /** Returns the most queue entries that one waiting job may have. A job that waits in the dispatcher has one. */
    default int queuedCopies() {
        return 1;
    }

    /** Returns the order in which a worker serves the copies in its queue. */
    default QueueDiscipline discipline() {
        return QueueDiscipline.FIFO;
    }

    /** Returns whether an overload makes the policy refuse jobs long before their timeouts. */
    default boolean shedsLoad() {
        return false;
    }

    /** Returns whether a copy that takes too long is replaced, so that a job may get ever more copies on a crowded worker. */
    default boolean restartsCopies() {
        return false;
    }

    /** Returns whether first copies follow the workers' weights. They cannot where jobs go to fixed groups. */
    default boolean followsWeights() {
        return true;
    }

    /** Returns whether the policy calls a user's code, which must see only real jobs. */
    default boolean runsUsersCode() {
        return false;
    }

    /** Returns whether a job may ask for several answers. */
    default boolean servesQuorums() {
        return true;
    }

    /**
     * Returns whether the list of workers must not change, because the policy names workers by number or depends on
     * how many there are.
     */
    default boolean needsFixedWorkers() {
        return false;
    }
}
