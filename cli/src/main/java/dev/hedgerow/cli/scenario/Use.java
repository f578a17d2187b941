package dev.hedgerow.cli.scenario;

/** What a scenario is read for. Each use needs other keys. */
public enum Use {
    RUN,
    SIMULATE,
    DISPATCH
}
