package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.core.schedule.SchedulerListener;

/**
 * Hears of the names of pools as they come and go. It is called on the event loop, or before that has started. A pool that
 * takes over from another of the same name is no event, and gets the same listener, so that counts go on.
 */
public interface PoolObserver {
    /** Returns the listener for every scheduler that serves under this name, from now until it is removed. */
    SchedulerListener poolAdded(String name);

    /** Is called once the last pool of this name has finished its jobs and stopped. */
    default void poolRemoved(String name) {}

    /** Returns the observer for the event loop of this index. By default all loops call this one, and its listeners. */
    default PoolObserver onLoop(int index) {
        return this;
    }

    /** Returns an observer like this one, under which the named pool also has the other listener. */
    default PoolObserver with(String poolName, SchedulerListener other) {
        PoolObserver observer = this;
        return new PoolObserver() {
            @Override
            public PoolObserver onLoop(int index) {
                return observer.onLoop(index).with(poolName, other);
            }

            @Override
            public SchedulerListener poolAdded(String name) {
                SchedulerListener listener = observer.poolAdded(name);
                return name.equals(poolName) ? listener.andThen(other) : listener;
            }

            @Override
            public void poolRemoved(String name) {
                observer.poolRemoved(name);
            }
        };
    }
}
