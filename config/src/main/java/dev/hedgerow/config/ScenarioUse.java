package dev.hedgerow.config;

/** What a scenario is read for, which decides the keys that it must have. */
public enum ScenarioUse {
    /** A live run, which needs a load, and a service time for each worker that it starts. */
    RUN,
    /** A simulation or a prediction, which needs a load and every worker's service time. */
    SIMULATE,
    /** A dispatcher that serves real clients, which needs neither a load nor service times. */
    DISPATCH,
    /** A pool beside the one that gets the load of a simulation or a run. It is only checked, and needs no secrets either. */
    UNLOADED
}
