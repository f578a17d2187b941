package dev.hedgerow.hedger.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.hedger.Hedger;
import dev.hedgerow.hedger.http.ManualHttpServers.Received;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.net.http.HttpResponse.BodySubscriber;
import java.net.http.HttpResponse.BodySubscribers;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests that the client keeps the contract of an {@link HttpClient}, and which requests it replicates. */
class HedgingHttpClientTest extends HttpClientFixture {
    @ParameterizedTest
    @CsvSource({"GET,'',2", "HEAD,'',2", "OPTIONS,'',2", "GET,query,1", "PUT,'',1", "DELETE,'',1", "POST,'',1"})
    void onlySafeRequestsWithoutABodyRunTwice(String method, String body, int attempts) throws Exception {
        start(2);
        var response = send(request().method(method, BodyPublishers.ofString(body)));
        Received first = servers.next();
        clock.advance(DELAY);
        first.respond(200, "");

        assertThat(response.get().statusCode()).isEqualTo(200);
        assertThat(first.line()).startsWith(method + " /items/7 ");
        assertThat(hedger.stats().attemptsLaunched()).isEqualTo(attempts);
    }

    @Test
    void optionsCanLetAPostRunTwiceAndChangeWhatFails() throws Exception {
        options = (request, defaults) ->
                defaults.withRepeatable(true).withFailureIf(response -> response.statusCode() == 404);
        start(2);
        String body = "x".repeat(2 << 20);
        var response = send(request().POST(BodyPublishers.ofString(body)));
        Received first = servers.next();
        first.respond(404, "");
        Received second = servers.next();
        second.respond(500, "");

        assertThat(response.get().statusCode()).isEqualTo(500);
        assertThat(List.of(first.body(), second.body())).containsOnly(body);
    }

    @Test
    void anAttemptKeepsTheHeadersAndEscapesBelowTheReplicasPath() throws Exception {
        URI server = servers.start(1).get(0);
        startOver(List.of(server.resolve("/base/")));
        var response = send(HttpRequest.newBuilder(URI.create("HTTP://LocalHost:1/a%2Fb//c%20d?q=%26&r#part"))
                .header("X-Tenant", "blue"));
        Received received = servers.next();
        received.respond(404, "none");

        assertThat(received.line()).isEqualTo("GET /base/a%2Fb//c%20d?q=%26&r HTTP/1.1");
        assertThat(received.headers()).containsEntry("X-Tenant", "blue").containsEntry("Host", server.getAuthority());
        assertThat(response.get().body()).isEqualTo("none");
    }

    @Test
    void aRequestForAnotherAddressPassesUnchanged() throws Exception {
        start(2);
        URI other = servers.start(1).get(0);
        var response = send(HttpRequest.newBuilder(other));
        servers.next().respond(503, "other");

        assertThat(response.get().uri()).isEqualTo(other);
        assertThat(hedger.stats().attemptsLaunched()).isZero();
    }

    @Test
    void aBlockingRequestForAnotherAddressIsTheWrappedClientsOwn() throws Exception {
        start(1);
        try (Socket reserved = reservedPort()) {
            HttpRequest request = HttpRequest.newBuilder(addressOf(reserved)).build();

            // Only the JDK's send gives its exceptions the caller's stack.
            assertThatThrownBy(() -> client.send(request, BodyHandlers.ofString()))
                    .isInstanceOf(ConnectException.class)
                    .hasStackTraceContaining(HedgingHttpClientTest.class.getName());
            client.shutdown();
            assertThatThrownBy(() -> client.send(request, BodyHandlers.ofString()))
                    .hasMessage("the client is closed");
        }
    }

    @Test
    void oneAddressForManyServersGetsBothAttempts() throws Exception {
        settings.manyServers();
        start(1);
        var response = send(request());
        Received first = servers.next();
        hedge().respond(200, "second");

        assertThat(response.get().body()).isEqualTo("second");
        until(first::isAborted);
    }

    @Test
    void aPostMovesOnFromAServerThatRefusesConnections() throws Exception {
        try (Socket reserved = reservedPort()) {
            startOver(List.of(addressOf(reserved), servers.start(1).get(0)));
            servers.answerWith(request -> request.respond(200, request.body()));

            while (hedger.stats().attemptsLaunched() == servers.received()) {
                assertThat(send(request().POST(BodyPublishers.ofString("order")))
                                .get()
                                .body())
                        .isEqualTo("order");
            }
        }
    }

    @Test
    void aPostWhoseRedirectCannotConnectIsNotSentAgain() throws Exception {
        wrapped = HttpClient.newBuilder()
                .followRedirects(HttpClient.Redirect.NORMAL)
                .build();
        start(2);
        try (Socket reserved = reservedPort()) {
            servers.answerWith(request -> request.write(
                    "HTTP/1.1 303 X\r\nLocation: " + addressOf(reserved) + "\r\nContent-Length: 0\r\n\r\n"));
            HttpRequest post = request().POST(BodyPublishers.ofString("order")).build();

            assertThatThrownBy(() -> client.send(post, BodyHandlers.ofString())).isInstanceOf(ConnectException.class);
            assertThat(servers.received()).isOne();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {200, 204, 304})
    void aResponseWithoutABodyCompletes(int status) throws Exception {
        start(1);
        servers.answerWith(request -> request.respond(status, ""));

        assertThat(client.send(request().build(), BodyHandlers.ofString()).body())
                .isEmpty();
    }

    @Test
    void aSubscriberMayBlockUntilItHasReadTheBody() throws Exception {
        start(1);
        servers.answerWith(request -> request.respond(200, "text"));

        HttpResponse<String> response = client.send(
                request().build(),
                head -> BodySubscribers.mapping(BodySubscribers.ofInputStream(), HedgingHttpClientTest::read));

        assertThat(response.body()).isEqualTo("text");
    }

    @Test
    void aBodyThatBreaksOffFailsTheRequest() throws Exception {
        start(2);
        var response = send(request());
        Received winner = servers.next();
        winner.sendHead(200, 1000);
        until(() -> hedger.stats().callsCompleted() == 1);
        winner.hangUp();

        assertThatThrownBy(response::get).cause().isInstanceOf(IOException.class);
    }

    @Test
    void aCancelDuringTheBodyClosesTheConnectionAndTellsTheSubscriber() throws Exception {
        start(1);
        CountDownLatch reading = new CountDownLatch(1);
        BodySubscriber<Void> subscriber =
                BodySubscribers.ofByteArrayConsumer((Optional<byte[]> part) -> reading.countDown());
        var response = client.sendAsync(request().build(), head -> subscriber);
        Received winner = servers.next();
        winner.sendHead(200, 1000);
        winner.write("part");
        reading.await();
        response.cancel(true);

        until(winner::isAborted);
        assertThatThrownBy(subscriber.getBody().toCompletableFuture()::get).isInstanceOf(CancellationException.class);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aHandlerOrSubscriberThatThrowsFailsTheRequestAndFreesItsConnection(boolean inHandler) throws Exception {
        start(1);
        Exception thrown = new IOException("the user's");
        var response = client.sendAsync(request().build(), head -> {
            if (inHandler) {
                throwUndeclared(thrown);
            }
            return BodySubscribers.ofByteArrayConsumer(part -> throwUndeclared(thrown));
        });
        Received winner = servers.next();
        winner.sendHead(200, 1000);
        winner.write("part");

        assertThatThrownBy(response::get).cause().isSameAs(thrown);
        until(winner::isAborted);
    }

    @Test
    void anInterruptAbortsABlockingSend() throws Exception {
        start(2);
        FutureTask<?> sending = new FutureTask<>(() -> client.send(request().build(), BodyHandlers.ofString()));
        Thread caller = new Thread(sending);
        caller.start();
        Received first = servers.next();
        caller.interrupt();

        assertThatThrownBy(sending::get).cause().isInstanceOf(InterruptedException.class);
        until(first::isAborted);
    }

    @Test
    void aRefusalByTheHedgerIsAnIoException() {
        startOver(List.of());

        assertThatThrownBy(() -> client.send(request().build(), BodyHandlers.ofString()))
                .isInstanceOf(IOException.class)
                .hasMessageContaining("no replica");
    }

    @Test
    void afterAShutdownARequestInProgressIsStillHedgedAndNewOnesAreRefused() throws Exception {
        start(2);
        var response = send(request());
        servers.next();
        client.shutdown();

        assertThatThrownBy(send(request())::get).cause().isInstanceOf(IOException.class);
        assertThat(client.awaitTermination(Duration.ZERO)).isFalse();
        hedge().respond(200, "second");
        client.close();
        assertThat(response.get().body()).isEqualTo("second");
        assertThat(client.isTerminated()).isTrue();
    }

    @Test
    void anInterruptedCloseAbortsTheRequestsInProgress() throws Exception {
        start(2);
        CompletableFuture<HttpResponse<String>> response = send(request());
        Received first = servers.next();
        Thread.currentThread().interrupt();
        client.close();

        assertThat(Thread.interrupted()).isTrue();
        assertThatThrownBy(response::get).cause().isInstanceOf(IOException.class);
        until(() -> first.isAborted() && client.isTerminated());
    }

    @ParameterizedTest
    @CsvSource({
        "catalog, http://localhost, the service catalog must be http",
        "http://catalog/v1, http://localhost, must have no path",
        "http://catalog, localhost:80, the replica localhost:80 must be http",
        "http://catalog, http://me:secret@localhost, the replica at localhost must have no user name"
    })
    void aBadAddressIsRefused(URI service, URI replica, String message) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> HedgingHttpClient.wrap(wrapped, service, Hedger.over(List.of(replica))))
                .withMessageContaining(message);
    }

    /** Returns a socket that holds a port of loopback without listening, so that connections to it are refused. */
    private static Socket reservedPort() throws IOException {
        Socket socket = new Socket();
        socket.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
        return socket;
    }

    private static URI addressOf(Socket reserved) {
        return URI.create("http://127.0.0.1:" + reserved.getLocalPort());
    }

    private static String read(InputStream body) {
        try (body) {
            return new String(body.readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Throws any exception without declaring it, as Kotlin's code does. */
    @SuppressWarnings("unchecked")
    private static <E extends Exception> void throwUndeclared(Exception thrown) throws E {
        throw (E) thrown;
    }
}
