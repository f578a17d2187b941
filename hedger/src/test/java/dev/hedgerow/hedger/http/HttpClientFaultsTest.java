package dev.hedgerow.hedger.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.hedger.CancelEffect;
import dev.hedgerow.hedger.Hedger;
import dev.hedgerow.hedger.HedgerStats;
import dev.hedgerow.hedger.http.ManualHttpServers.Received;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the client against faults that users of other hedging clients have reported. */
class HttpClientFaultsTest extends HttpClientFixture {
    private static final int RACES = Boolean.getBoolean("hedgerow.allTests") ? 5000 : 300;

    private final List<Integer> handledStatuses = new CopyOnWriteArrayList<>();

    @Test
    void aHedgeGoesToAnotherServerAndTheLoserIsAbortedWithoutBeingAwaited() throws Exception {
        start(2);
        var response = sendAndRecord();
        Received first = servers.next();
        Received second = hedge();
        second.respond(200, "second");

        assertThat(second.server()).isNotEqualTo(first.server());
        assertThat(response.get().body()).isEqualTo("second");
        assertThat(response.get().uri()).isEqualTo(second.server().resolve("/items/7"));
        until(first::isAborted);
        assertThat(second.isAborted()).isFalse();
        assertThat(handledStatuses).containsExactly(200);
    }

    @Test
    void aLoserThatAnswersLateIsClosedAndNeverReachesTheHandler() throws Exception {
        settings.cancelEffect(CancelEffect.NONE);
        start(2);
        var response = sendAndRecord();
        Received first = servers.next();
        hedge().respond(200, "second");
        response.get();
        first.sendHead(203, 1000);

        until(first::isAborted);
        assertThat(hedger.stats().attemptsLost()).isOne();
        assertThat(handledStatuses).containsExactly(200);
    }

    @ParameterizedTest
    @ValueSource(strings = {"cancel", "cancel a dependent stage", "time out"})
    void givingUpAbortsEveryAttempt(String how) throws Exception {
        start(2);
        var response = send(request());
        Received first = servers.next();
        Received second = hedge();
        switch (how) {
            case "cancel" -> response.cancel(true);
            case "time out" -> response.completeExceptionally(new IOException("as orTimeout does"));
            default ->
                response.thenApply(HttpResponse::body).thenApply(String::length).cancel(true);
        }

        until(() -> first.isAborted() && second.isAborted());
        assertThat(hedger.stats().callsCancelled()).isOne();
    }

    @ParameterizedTest
    @ValueSource(ints = {429, 500, 503})
    void aFastFailureIsRetriedAtOnceAndLosesToASlowSuccess(int status) throws Exception {
        start(2);
        var response = sendAndRecord();
        Received first = servers.next();
        first.sendHead(status, 1000);
        servers.next().respond(200, "good");

        assertThat(response.get().body()).isEqualTo("good");
        assertThat(handledStatuses).containsExactly(200);
        until(first::isAborted);
    }

    @Test
    void aFailedHedgeLeavesTheSlowFirstAttemptToSucceed() throws Exception {
        start(2);
        var response = send(request());
        Received first = servers.next();
        hedge().respond(503, "busy");
        until(() -> hedger.stats().attemptsFailed() == 1);
        first.respond(200, "slow");

        assertThat(response.get().body()).isEqualTo("slow");
    }

    @Test
    void ifAllFailTheCallerGetsOneServersWholeResponse() throws Exception {
        start(3);
        servers.answerWith(request -> request.respond(503, "busy at " + request.server()));

        HttpResponse<String> response = sendAndRecord().get();

        assertThat(servers.received()).isGreaterThan(1);
        assertThat(response.body())
                .isEqualTo("busy at " + response.headers().firstValue("Server").orElseThrow());
        assertThat(handledStatuses).containsExactly(503);
    }

    @Test
    void aServersResponseIsPreferredToALaterBrokenConnection() throws Exception {
        start(2);
        var response = send(request());
        Received first = servers.next();
        servers.answerWith(Received::hangUp);
        first.respond(503, "busy");

        assertThat(response.get().body()).isEqualTo("busy");
        assertThat(servers.received()).isGreaterThan(1);
    }

    @Test
    void withNoBudgetTheOnlyAttemptsFailureComesAtOnce() throws Exception {
        settings.budget(0).retryBudget(0);
        start(2);
        var response = send(request());
        servers.next().respond(503, "busy");

        assertThat(response.get().statusCode()).isEqualTo(503);
        assertThat(hedger.stats().attemptsLaunched()).isOne();
    }

    @Test
    void aSlowAttemptOnTheOnlyServerStillSucceeds() throws Exception {
        start(1);
        var response = send(request());
        Received only = servers.next();
        clock.advance(DELAY.multipliedBy(3));
        only.respond(200, "slow");

        assertThat(response.get().body()).isEqualTo("slow");
        assertThat(hedger.stats().attemptsLaunched()).isOne();
    }

    @Test
    void aLargeAnswerThatComesSlowlyIsStreamedWhole() throws Exception {
        start(2);
        var response = client.sendAsync(request().build(), BodyHandlers.ofInputStream());
        Received loser = servers.next();
        Received winner = hedge();
        String part = "0123456789".repeat(5000);
        winner.sendHead(200, 100 * part.length());

        try (InputStream body = response.get().body()) {
            until(loser::isAborted);
            for (int sent = 0; sent < 100; sent++) {
                winner.write(part);
                assertThat(body.readNBytes(part.length())).asString().isEqualTo(part);
            }
            assertThat(body.read()).isEqualTo(-1);
        }
    }

    @Test
    void theTimeoutCoversAllAttemptsAndNoneStartsAfterIt() throws Exception {
        settings.hedgeAfter(Duration.ofSeconds(80), Duration.ofSeconds(160));
        start(3);
        var response = send(request().timeout(Duration.ofSeconds(100)));
        Received first = servers.next();
        clock.advance(Duration.ofSeconds(80));
        Received second = servers.next();
        clock.advance(Duration.ofSeconds(100));

        assertThatThrownBy(response::get).cause().isInstanceOf(HttpTimeoutException.class);
        until(() -> first.isAborted() && second.isAborted());
        assertThat(hedger.stats().attemptsLaunched()).isEqualTo(2);
    }

    @Test
    void aSlowPostRunsOnceAlsoWhenItsConnectionBreaks() throws Exception {
        start(2);
        var response = send(request().POST(BodyPublishers.ofString("order")));
        Received only = servers.next();
        clock.advance(DELAY.multipliedBy(3));
        only.hangUp();

        assertThatThrownBy(response::get).cause().isInstanceOf(IOException.class);
        assertThat(only.body()).isEqualTo("order");
        assertThat(servers.received()).isOne();
        assertThat(hedger.stats().attemptsLaunched()).isOne();
    }

    /** Each body is left unfinished, so a connection stays open unless its response is closed, whichever way its race went. */
    @Test
    void racesOfAnswersFailuresAndCancelsLeaveNoConnectionOrAttemptBehind() throws Exception {
        hedger = Hedger.builder().hedgeAfter(Duration.ZERO).build(servers.start(3));
        client = HedgingHttpClient.wrap(wrapped, SERVICE, hedger);
        Random random = new Random(1);
        servers.answerWith(request -> request.sendHead(random.nextInt(5) == 0 ? 503 : 200, 1000));
        AtomicInteger handled = new AtomicInteger();

        for (int sent = 0; sent < RACES; sent += 10) {
            List<CompletableFuture<HttpResponse<InputStream>>> batch = new ArrayList<>();
            for (int i = 0; i < 10; i++) {
                batch.add(client.sendAsync(request().build(), head -> {
                    handled.incrementAndGet();
                    return BodyHandlers.ofInputStream().apply(head);
                }));
            }
            for (int i = 0; i < batch.size(); i++) {
                if (i % 3 != 1 || !batch.get(i).cancel(true)) {
                    batch.get(i).get().body().close();
                }
            }
        }

        until(() -> servers.openConnections() == 0 && hedger.stats().attemptsInFlight() == 0);
        HedgerStats stats = hedger.stats();
        assertThat(stats.hedges()).isGreaterThan(RACES / 2);
        assertThat(stats.callsCompleted() + stats.callsFailed() + stats.callsCancelled())
                .isEqualTo(RACES);
        assertThat(handled).hasValueBetween(RACES * 7 / 10, RACES);
        client.shutdown();
        assertThat(client.awaitTermination(Duration.ofSeconds(60))).isTrue();
    }

    /** An empty response frees its connection at once, so a late abort would hit whichever request has it next. */
    @Test
    void abortingLosersBreaksNoOtherRequest() throws Exception {
        hedger = Hedger.builder().hedgeAfter(Duration.ZERO).build(servers.start(2));
        client = HedgingHttpClient.wrap(wrapped, SERVICE, hedger);
        servers.answerWith(request -> request.respond(200, ""));

        for (int sent = 0; sent < RACES; sent += 10) {
            List<CompletableFuture<HttpResponse<String>>> batch = new ArrayList<>();
            for (int i = 0; i < 10; i++) {
                batch.add(send(i % 2 == 0 ? request() : request().POST(BodyPublishers.noBody())));
            }
            for (CompletableFuture<HttpResponse<String>> response : batch) {
                assertThat(response.get().statusCode()).isEqualTo(200);
            }
        }

        assertThat(hedger.stats().attemptsFailed()).isZero();
        assertThat(hedger.stats().attemptsCancelled()).isGreaterThan(RACES / 4);
    }

    private CompletableFuture<HttpResponse<String>> sendAndRecord() {
        return client.sendAsync(request().build(), head -> {
            handledStatuses.add(head.statusCode());
            return BodyHandlers.ofString().apply(head);
        });
    }
}
