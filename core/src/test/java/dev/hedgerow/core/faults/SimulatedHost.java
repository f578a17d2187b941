package dev.hedgerow.core.faults;

/**
 * The machine on which a worker runs. It outlasts the restarts of the worker's process, and so holds the faults that
 * are in force.
 */
abstract class SimulatedHost {
    /** The worker's number, from 1. */
    final int number;

    final NetworkPath network;
    /** How many {@link Fault#FAILING} faults are in force. */
    int failingFaults;

    SimulatedHost(int number, NetworkPath network) {
        this.number = number;
        this.network = network;
    }

    /** The worker's latest process, which may be dead. */
    abstract SimulatedNode process();

    /** Ends the process. One that is killed resets its connections, and one whose machine loses power does not. */
    abstract void crash(boolean resets);

    /** Starts a new process, unless the last one is alive. */
    abstract void restart();

    /** The number of copies that the process is working on or has queued. */
    abstract int copiesHeld();
}
