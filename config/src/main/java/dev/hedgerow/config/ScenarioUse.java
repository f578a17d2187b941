package dev.hedgerow.config;

/** What a scenario is read for. Each use needs other keys. */
public enum ScenarioUse {
    RUN,
    SIMULATE,
    DISPATCH
}
