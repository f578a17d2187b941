package dev.hedgerow.http;

import static io.netty.handler.codec.http.HttpMethod.GET;
import static io.netty.handler.codec.http.HttpMethod.POST;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.testing.RawHttpConnection;
import io.netty.handler.codec.http.HttpHeaders;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** When the client keeps a connection for another request, and what it says of one that breaks. */
class HttpStreamClientTest extends StreamClientFixture {
    @Test
    void aRequestThatNamesNoHostGetsTheUrls() throws Exception {
        get();
        assertThat(accept().head().fields()).containsExactly("Host: localhost:" + server.getLocalPort());
    }

    @Test
    void theNewestIdleConnectionIsUsedFirstAndTheOldestExpiresFirst() throws Exception {
        Outgoing first = get();
        RawHttpConnection older = accept();
        Outgoing second = get();
        RawHttpConnection newer = accept();
        complete(first, older);
        complete(second, newer);
        long betweenNanos = call(loop::nowNanos);
        complete(get(), newer);

        run(() -> client.closeIdleSince(betweenNanos));
        assertThat(older.ends()).isTrue();
        assertThat(clientConnections()).isOne();
        complete(get(), newer);
    }

    @Test
    void aConnectionBeyondTheIdleLimitIsClosed() throws Exception {
        run(() -> client.setMaxIdle(1));
        Outgoing first = get();
        RawHttpConnection kept = accept();
        Outgoing second = get();
        RawHttpConnection spare = accept();
        assertThat(clientConnections()).isEqualTo(2);
        complete(first, kept);
        complete(second, spare);

        assertThat(spare.ends()).isTrue();
        assertThat(clientConnections()).isOne();
    }

    @Test
    void theConnectionIsFreeWhenTheListenerHearsOfTheEnd() throws Exception {
        CompletableFuture<ClientStream> next = new CompletableFuture<>();
        Outgoing out = send(request(GET, RequestHead.NO_BODY), new RecordingListener(breaches) {
            @Override
            public void onEnd(HttpHeaders trailers) {
                next.complete(client.openOnIdleConnection());
                super.onEnd(trailers);
            }
        });
        complete(out, accept());
        assertThat(next.join()).isNotNull();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "HTTP/1.1 200 OK\nConnection: close\nContent-Length: 0\n\n",
                "HTTP/1.0 200 OK\nContent-Length: 0\n\n",
                "HTTP/1.1 200 OK\nContent-Length: 0\n\nmore",
                "HTTP/1.1 200 OK\nKeep-Alive: timeout=5, max=1\nContent-Length: 0\n\n",
                "HTTP/1.1 200 OK\nPersistent-Auth: true\nContent-Length: 0\n\n",
                "HTTP/1.1 200 OK\nContent-Length: 7\nTransfer-Encoding: chunked\n\n0\n\n",
                "HTTP/1.0 200 OK\nConnection: keep-alive\nTransfer-Encoding: chunked\n\n0\n\n",
                "HTTP/1.1 204 No Content\nContent-Length: 2\n\n",
                "HTTP/1.1 204 No Content\nTransfer-Encoding: chunked\n\n",
                "HTTP/1.1 101 Switching\nUpgrade: other\n\n"
            })
    void someResponsesAreTheLastOnTheirConnection(String response) throws Exception {
        Outgoing out = get();
        RawHttpConnection wire = accept();
        wire.head();
        wire.send(response);

        assertThat(out.response().awaitBody()).isEmpty();
        assertClosed(wire);
    }

    @Test
    void aRequestThatAsksToCloseIsTheLastOnItsConnection() throws Exception {
        RequestHead head = request(GET, RequestHead.NO_BODY);
        head.headers().add("Connection", "close");
        Outgoing out = send(head);
        RawHttpConnection wire = accept();
        complete(out, wire);
        assertClosed(wire);
    }

    @Test
    void aConnectionWhoseRequestIsUnfinishedIsNotKept() throws Exception {
        Outgoing out = send(request(POST, 9));
        RawHttpConnection wire = accept();
        complete(out, wire);
        assertClosed(wire);
    }

    @Test
    void aConnectionThatHasCarriedNoRequestIsNotKept() throws Exception {
        run(openStream()::release);
        assertClosed(accept());
    }

    @Test
    void aReleasedStreamLeavesItsConnectionForAnotherOnlyIfItWasNeverStarted() throws Exception {
        RawHttpConnection wire = idleConnection();
        run(openStream()::release);
        Outgoing started = get();
        assertThat(wire.head().line()).isEqualTo("GET / HTTP/1.1");

        run(started.stream()::release);
        assertClosed(wire);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anIdleConnectionIsDroppedIfTheServerClosesItOrSpeaks(boolean closes) throws Exception {
        RawHttpConnection wire = idleConnection();
        if (closes) {
            wire.close();
        } else {
            wire.respond(408, "idle for too long");
        }

        eventually().until(() -> clientConnections() == 0);
        assertThat(call(client::openOnIdleConnection)).isNull();
    }

    @ParameterizedTest
    @ValueSource(strings = {"{\"late\": 1}", "HTTP/1.1 200 OK\n"})
    void anIdleConnectionIsDroppedAtBytesThatAreNotYetAWholeHead(String bytes) throws Exception {
        RawHttpConnection wire = idleConnection().send(bytes);

        eventually().until(() -> clientConnections() == 0);
        assertThat(wire.ends()).isTrue();
        assertThat(call(client::strayByteCloses)).isOne();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aReusedConnectionThatEndsWithoutAWordIsStale(boolean resets) throws Exception {
        RawHttpConnection wire = idleConnection();
        Outgoing out = get();
        wire.head();
        if (resets) {
            wire.reset();
        } else {
            wire.close();
        }

        StreamFailure failure = out.response().awaitReset();
        assertThat(failure.stale()).isTrue();
        assertThat(failure.cause()).isEqualTo(resets ? StreamFailure.Cause.ERROR : StreamFailure.Cause.CLOSED);
        assertThat(clientConnections()).isZero();
    }

    @ParameterizedTest
    @ValueSource(strings = {"HTTP/1.1 100 Continue\n\n", "HTTP/1.1 200 OK\nContent-", "no HTTP\n"})
    void aReusedConnectionOnWhichTheServerHasSpokenIsNotStale(String words) throws Exception {
        RawHttpConnection wire = idleConnection();
        Outgoing out = get();
        wire.head();
        wire.send(words).close();
        assertThat(out.response().awaitReset().stale()).isFalse();
    }

    @Test
    void aNewConnectionIsNeverStale() throws Exception {
        Outgoing out = get();
        accept().close();
        assertThat(out.response().awaitReset().stale()).isFalse();
    }

    @Test
    void aResetDoesNotEndABodyThatHasNoLength() throws Exception {
        Outgoing out = get();
        RawHttpConnection wire = accept().send("HTTP/1.1 200 OK\n\npart");
        out.response().awaitHead();
        wire.reset();

        assertThat(out.response().awaitReset().cause()).isEqualTo(StreamFailure.Cause.ERROR);
        assertThat(out.response().end).isNotDone();
    }

    @Test
    void aConnectionThatCannotBeMadeIsReportedAndNotCounted() throws Exception {
        server.close();
        assertThatThrownBy(this::openStream).hasMessageContaining("Connection refused");
        assertThat(clientConnections()).isZero();
    }

    @Test
    void aClosedClientLetsItsStreamsFinishKeepsNoConnectionAndReportsNoFailure() throws Exception {
        Outgoing finishing = get();
        RawHttpConnection busy = accept();
        Outgoing failing = get();
        RawHttpConnection breaking = accept();
        RawHttpConnection idle = idleConnection();

        run(client::close);
        assertThat(idle.ends()).isTrue();
        complete(finishing, busy);
        assertThat(busy.ends()).isTrue();
        breaking.reset();
        eventually().until(() -> clientConnections() == 0);
        assertThat(failing.response().reset).isNotDone();
    }

    @Test
    void aReservedConnectionServesOnlyItsHolderAndIgnoresTheLimitsOfTheSharedPool() throws Exception {
        ReservedConnection reservation = new ReservedConnection();
        run(() -> client.setMaxIdle(0));
        run(() -> client.setIdleTimeout(1));
        Outgoing first = start(openStream(), reservation);
        RawHttpConnection wire = accept();
        complete(first, wire);
        run(client::closeExpired);

        assertThat(call(client::openOnIdleConnection)).isNull();
        assertThat(call(() -> client.openOnReservedConnection(new ReservedConnection())))
                .isNull();
        complete(start(call(() -> client.openOnReservedConnection(reservation)), reservation), wire);
        run(reservation::close);
        assertClosed(wire);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aBusyConnectionThatItsHolderClosesOrReplacesFinishesAndIsNotKept(boolean closes) throws Exception {
        ReservedConnection reservation = new ReservedConnection();
        Outgoing out = start(openStream(), reservation);
        RawHttpConnection wire = accept();
        if (closes) {
            run(reservation::close);
        } else {
            start(openStream(), reservation);
        }

        complete(out, wire);
        assertThat(wire.ends()).isTrue();
        assertThat(call(reservation::isHeld)).isEqualTo(!closes);
    }

    @Test
    void aStreamThatIsShedForTheBufferBoundFailsLocallyAndTeachesNothing() throws Exception {
        RawHttpConnection wire = idleConnection();
        Outgoing out = get();
        wire.head();
        run(() -> ((Http1ClientStream) out.stream()).connection().shed());

        assertThat(out.response().awaitReset()).isEqualTo(StreamFailure.BUFFERS_EXHAUSTED);
        assertClosed(wire);
    }

    @Test
    void interimResponsesReachTheListenerBeforeTheFinalOne() throws Exception {
        List<String> interim = new CopyOnWriteArrayList<>();
        Outgoing out = send(request(GET, RequestHead.NO_BODY), new RecordingListener(breaches) {
            @Override
            public void onInterim(ResponseHead early) {
                interim.add(early.code() + " " + early.headers().get("Link"));
            }
        });
        complete(out, accept().send("HTTP/1.1 103 Hints\nLink: </a>\n\nHTTP/1.1 103 Hints\nLink: </b>\n\n"));
        assertThat(interim).containsExactly("103 </a>", "103 </b>");
    }
}
