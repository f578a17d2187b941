package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.config.DispatcherFlags;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The base of the HTTP tests that are not about one policy. Each test runs with the default settings. With {@code
 * -Dhedgerow.allTests=true}, which the profile {@code all-tests} sets, it runs under both {@code auto} and {@code
 * fork}, each with both reaches of a cancel, and with the default settings over HTTP/2 on one side and on both.
 */
@ParameterizedClass
@MethodSource("combinations")
abstract class PolicyMatrixFixture extends ProxyFixture {
    /** A policy, a value of {@code cancel.reaches}, and the sides on which the dispatcher speaks HTTP/2. */
    record Combination(String policy, String reach, Set<Side> http2) {
        /** The scenario for two workers. Its {@code fork} waits too long to hedge, and adds a copy only for a failed one. */
        String scenario() {
            return scenario("delays: [1h]");
        }

        String scenarioForOneWorker() {
            return scenario("copies: 1");
        }

        private String scenario(String forkKeys) {
            String keys = policy.equals("fork") ? "type: fork, " + forkKeys : "type: auto";
            return "policy: {" + keys + "}\ncancel: {reaches: " + reach + "}\n";
        }

        boolean cancelsRunningCopies() {
            return reach.equals("running");
        }
    }

    @Parameter
    Combination combination;

    static Stream<Combination> combinations() {
        Stream<Combination> all = Stream.of(
                new Combination("auto", "queued", Set.of()),
                new Combination("auto", "running", Set.of()),
                new Combination("fork", "queued", Set.of()),
                new Combination("fork", "running", Set.of()),
                new Combination("auto", "queued", Set.of(Side.FRONT)),
                new Combination("auto", "running", Set.of(Side.BACK)),
                new Combination("auto", "running", Set.of(Side.values())));
        return Boolean.getBoolean("hedgerow.allTests") ? all : all.limit(1);
    }

    @Override
    Set<Side> http2Sides() {
        return combination.http2();
    }

    /** Starts the dispatcher on backend {@link #a} alone, and waits until that is up. */
    void startOnOneBackend(String... overrides) throws IOException {
        launch(
                combination.scenarioForOneWorker(),
                new DispatcherFlags(List.of(), List.of(a.url()), null, true, false),
                overrides);
        awaitWorkers();
    }

    /**
     * Starts the dispatcher on both backends, and waits until they are up. The policy chooses which of them gets a
     * request, so take it with {@link #takeAsA}.
     */
    void startOnBothBackends(String... overrides) throws IOException {
        start(combination.scenario(), overrides);
    }

    /**
     * Takes the next request from whichever backend gets it. From then on {@link #a} is that backend, and {@link #b}
     * the other.
     */
    ScriptedBackend.Arrival takeAsA() throws InterruptedException {
        eventually().until(() -> a.hasArrival() || b.hasArrival());
        if (!a.hasArrival()) {
            ScriptedBackend other = a;
            a = b;
            b = other;
        }
        return a.take();
    }
}
