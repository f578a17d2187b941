package dev.hedgerow.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.testing.Certificates;
import dev.hedgerow.testing.RawHttp2Connection;
import dev.hedgerow.testing.RawHttp2Frame;
import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Tls;
import dev.hedgerow.wire.TlsHandlers;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Settings;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** When the HTTP/2 client opens, shares and closes connections. */
class Http2ConnectionPoolTest extends Http2PeerFixture {
    @Test
    void aBurstRespectsTheFirstSettingsAndOpensAsManyConnectionsAsItNeeds() throws Exception {
        startScriptedServer(new Http2Settings().maxConcurrentStreams(3));
        List<CompletableFuture<ClientStream>> asked = askFor(12);
        List<RawHttp2Stream> arrived = new ArrayList<>();
        for (CompletableFuture<ClientStream> stream : asked) {
            start(stream.join());
            arrived.add(nextRequest());
        }

        assertThat(arrived.stream()
                        .collect(Collectors.groupingBy(stream -> stream.connection, Collectors.counting()))
                        .values())
                .containsExactly(3L, 3L, 3L, 3L);
        assertThat(clientConnections()).isEqualTo(4);
    }

    @Test
    void aServerThatAllowsNoStreamAtFirstIsWaitedForOnOneConnection() throws Exception {
        startScriptedServer(new Http2Settings().maxConcurrentStreams(0));
        CompletableFuture<ClientStream> asked = call(() -> ask(client::openStream));
        eventually().until(() -> accepted.size() == 1);
        roundTrip(accepted.get(0));
        assertThat(asked).isNotDone();

        accepted.get(0).sendSettings(new Http2Settings().maxConcurrentStreams(1));
        start(asked.join());
        assertThat(nextRequest().connection).isSameAs(accepted.get(0));
        assertThat(clientConnections()).isOne();
    }

    @Test
    void aConnectionWhoseIdsHaveRunOutFinishesItsStreamsAndCloses() throws Exception {
        startScriptedServer();
        run(() -> client.multiplexed().setStreamsPerConnection(1));
        Outgoing last = get();
        RawHttp2Stream old = nextRequest();
        get();

        assertThat(nextRequest().connection).isNotSameAs(old.connection);
        old.respond(200, "done");
        assertThat(last.response().awaitBody()).isEqualTo("done");
        assertThat(old.connection.control.next().error()).isEqualTo(Http2Error.NO_ERROR);
        eventually().until(old.connection::hasEnded);
    }

    @Test
    void aGracefulGoAwayLetsLowerStreamsFinishAndSaysThatTheOthersWereNotProcessed() throws Exception {
        startScriptedServer();
        Outgoing lower = get();
        RawHttp2Stream kept = nextRequest();
        Outgoing higher = get();
        nextRequest();
        ClientStream unsent = openStream();
        kept.connection.goAway(Integer.MAX_VALUE, Http2Error.NO_ERROR);
        roundTrip(kept.connection);
        assertThat(higher.response().reset).isNotDone();
        kept.connection.goAway(kept.id, Http2Error.NO_ERROR);

        assertThat(higher.response().awaitReset().unprocessed()).isTrue();
        assertThat(start(unsent).awaitReset().unprocessed()).isTrue();
        get();
        assertThat(nextRequest().connection).isNotSameAs(kept.connection);
        kept.respond(200, "done");
        assertThat(lower.response().awaitBody()).isEqualTo("done");
        eventually().until(kept.connection::hasEnded);
    }

    @Test
    void aConnectionThatEndsFailsItsStreamsWithTheServersReason() throws Exception {
        startScriptedServer();
        Outgoing out = get();
        RawHttp2Stream request = nextRequest();
        request.connection.goAway(request.id, Http2Error.INTERNAL_ERROR);
        roundTrip(request.connection);
        request.connection.close();

        assertThat(out.response().awaitReset())
                .isEqualTo(StreamFailure.error("it closed the connection with INTERNAL_ERROR"));
        assertThat(clientConnections()).isZero();
    }

    @Test
    void aConnectionThatHadIdledAndEndsWithoutAWordIsStale() throws Exception {
        startScriptedServer();
        Outgoing first = get();
        nextRequest().respond(200, "");
        first.response().awaitBody();
        awaitPoll();
        Outgoing second = get();
        nextRequest().connection.close();

        assertThat(second.response().awaitReset().stale()).isTrue();
        assertThat(second.response().awaitReset().unprocessed()).isFalse();
    }

    @Test
    void aConnectionOfItsOwnIsHandedOverAtTheServersSettingsAndClosesWithItsStream() throws Exception {
        ServerSocket listening = startRawServer();
        CompletableFuture<ClientStream> asked = call(() -> ask(client::openOnNewConnection));
        var socket = listening.accept();
        eventually().until(() -> socket.getInputStream().available() > 0);
        assertThat(asked).isNotDone();

        RawHttp2Connection peer = closing(RawHttp2Connection.server(socket, new Http2Settings(), requests::add));
        ClientStream stream = asked.join();
        assertThat(call(client::openOnIdleConnection)).isNull();
        run(stream::release);
        eventually().until(peer::hasEnded);
        assertThat(clientConnections()).isZero();
    }

    @Test
    void idleConnectionsCloseAtTheTimeoutAndBusyOnesWhenTheClientHasClosedAndTheyAreDone() throws Exception {
        startScriptedServer(new Http2Settings().maxConcurrentStreams(1));
        run(() -> client.setIdleTimeout(50 * Nanos.PER_MILLI));
        Outgoing quiet = get();
        RawHttp2Stream busy = nextRequest();
        get();
        RawHttp2Connection idle = nextRequest().respond(200, "").connection;

        eventually().until(idle::hasEnded);
        run(client::close);
        busy.respond(200, "late");
        assertThat(quiet.response().awaitBody()).isEqualTo("late");
        eventually().until(busy.connection::hasEnded);
    }

    @Test
    @Tag("slow")
    void aSilentConnectionIsCheckedWithoutAPingAndGetsNoStreamsUntilItAnswers() throws Exception {
        startScriptedServer();
        Outgoing stuck = get();
        RawHttp2Stream request = nextRequest();
        RawHttp2Connection silent = request.connection;
        roundTrip(silent);
        silent.setMute(true);
        get();
        nextRequest();

        assertThat(silent.control.next())
                .isEqualTo(new RawHttp2Frame(RawHttp2Frame.Type.SETTINGS, false, "", List.of()));
        awaitLoopTime(SilenceDetector.PATIENCE_NANOS);
        get();
        assertThat(nextRequest().connection).isNotSameAs(silent);
        assertThat(silent.control.hasNext()).isFalse();

        request.respond(200, "back");
        assertThat(stuck.response().awaitBody()).isEqualTo("back");
        assertStillUses(silent);
    }

    @Test
    @Tag("slow")
    void aSlowServerThatAcknowledgesTheCheckKeepsItsConnection() throws Exception {
        startScriptedServer();
        get();
        RawHttp2Connection slow = nextRequest().connection;
        awaitLoopTime(3 * SilenceDetector.PATIENCE_NANOS);

        assertStillUses(slow);
        assertThat(slow.control.hasNext()).isFalse();
    }

    @Test
    void aSilentConnectionIsDeadOnlyAWhileAfterItsServerHasAnsweredElsewhere() {
        SilenceDetector silence = new SilenceDetector();
        long thawNanos = 60 * Nanos.PER_SECOND;
        silence.heardElsewhere(0);
        silence.requestSent(0);
        assertThat(silence.startsCheck(SilenceDetector.PATIENCE_NANOS)).isTrue();
        assertThat(silence.startsCheck(thawNanos)).isFalse();
        silence.heardElsewhere(thawNanos);
        silence.heardElsewhere(thawNanos + 1);

        assertThat(silence.isDead(thawNanos + SilenceDetector.DEAD_AFTER_NANOS - 1))
                .isFalse();
        assertThat(silence.isDead(thawNanos + SilenceDetector.DEAD_AFTER_NANOS)).isTrue();
        silence.heard();
        assertThat(silence.isDead(2 * thawNanos)).isFalse();
    }

    @Test
    void aConnectionWhoseWindowAStalledUploadHasUsedUpIsReplaced() throws Exception {
        startScriptedServer();
        Outgoing upload = send(request(HttpMethod.POST, RequestHead.UNKNOWN_LENGTH));
        RawHttp2Connection stalled = nextRequest().setStalled(true).connection;
        stalled.control.setStalled(true);
        run(() -> {
            upload.stream().write(bytes("x".repeat(100_000)));
            upload.stream().flush();
        });

        eventually().until(() -> {
            get();
            return !nextRequest().lastHeaders(":status: 200").connection.equals(stalled);
        });
        assertThat(upload.response().reset).isNotDone();
    }

    @Test
    void aConnectionThatIsStillBeingMadeClosesWithItsClient() throws Exception {
        Address address = new Address("127.0.0.1", startRawServer().getLocalPort());
        // With a second address to fall back on, a connection gets its socket only once that has connected.
        client = new HttpStreamClient(loop, client.url(), List.of(address, address), () -> null, () -> {});
        run(() -> {
            var unused = ask(client::openOnNewConnection);
            client.close();
        });

        assertThat(clientConnections()).isZero();
        assertThat(accept().ends()).isTrue();
    }

    @Test
    void aServerThatSpeaksOnlyHttp2IsNamedAsSuchToAnHttp1Client() throws Exception {
        http2 = false;
        startRawServer();
        Outgoing out = get();
        accept().send("\0\0\0\4\0\0\0\0\0");

        assertThat(out.response().awaitReset().detail()).contains("write h2c:// in place of http://");
    }

    @ParameterizedTest
    @ValueSource(strings = {"HTTP/1.1 400 Bad Request\nConnection: close\n\n", ""})
    void aServerThatSpeaksHttp1InTheClearIsNamedAsSuch(String answer) throws Exception {
        startRawServer();
        CompletableFuture<ClientStream> asked = call(() -> ask(client::openStream));
        RawHttpConnection peer = accept();
        assertThat(peer.head().line()).isEqualTo("PRI * HTTP/2.0");
        peer.send(answer).socket.shutdownOutput();

        assertThatThrownBy(asked::join)
                .hasMessageContaining("it did not answer in HTTP/2")
                .hasMessageContaining("in place of h2c://, write http://");
    }

    @Test
    void aServerThatDoesNotOfferHttp2OverTlsIsNamedAsSuch(@TempDir Path folder) throws Exception {
        Path certificate = Certificates.issue(folder).resolve("cert.pem");
        access = new Access(
                Tls.Identity.read(certificate, folder.resolve("key.pem")), Tls.Trust.read(certificate), null);
        // This is the TLS of Hedgerow's own protocol, which must not offer HTTP/2.
        Loop.Listening listening = loop.listen(
                Address.parse("127.0.0.1:0"),
                new Loop.Sockets(Http1Syntax.WATER_MARKS, false),
                channel -> TlsHandlers.addServer(channel, access.identity()));
        pointClientAt(listening.address().port());

        assertThatThrownBy(this::openStream).hasMessageContaining("write https:// in place of h2://");
    }

    @Test
    void aRefusedConnectionFailsAllWhoWaitInItsOwnWords() throws Exception {
        startRawServer().close();
        List<CompletableFuture<ClientStream>> asked =
                call(() -> List.of(ask(client::openStream), ask(client::openStream)));

        asked.forEach(each -> assertThatThrownBy(each::join).rootCause().hasMessageEndingWith("Connection refused"));
        assertThat(clientConnections()).isZero();
    }

    @Test
    void onlySoManyRequestsWaitForAConnection() throws Exception {
        startRawServer();
        List<CompletableFuture<ClientStream>> asked = askFor(Http2ConnectionPool.MAX_WAITING + 1);

        assertThatThrownBy(asked.get(Http2ConnectionPool.MAX_WAITING)::join).hasMessageContaining("already wait");
        assertThat(asked.get(Http2ConnectionPool.MAX_WAITING - 1)).isNotDone();
        assertThat(clientConnections()).isOne();
    }

    @Test
    void onlySoManyConnectionsAreMadeAtATime() throws Exception {
        ServerSocket listening = startRawServer();
        askFor(100);
        // The first connection shows that each request needs one of its own, and the others never get their SETTINGS.
        closing(RawHttp2Connection.server(
                listening.accept(), new Http2Settings().maxConcurrentStreams(1), requests::add));

        eventually().until(() -> clientConnections() > 1);
        awaitLoopTime(Nanos.PER_SECOND / 4);
        assertThat(clientConnections()).isEqualTo(1 + Http2ConnectionPool.MAX_CONNECTING);
    }

    @Test
    @Tag("slow")
    void requestsBeyondTheMostConnectionsWaitForAStream() throws Exception {
        startScriptedServer(new Http2Settings().maxConcurrentStreams(1));
        List<CompletableFuture<ClientStream>> asked = askFor(Http2ConnectionPool.MAX_CONNECTIONS + 1);
        CompletableFuture<ClientStream> last = asked.remove(Http2ConnectionPool.MAX_CONNECTIONS);
        asked.forEach(CompletableFuture::join);
        awaitLoopTime(Nanos.PER_SECOND / 4);
        assertThat(last).isNotDone();

        run(asked.get(0).join()::release);
        last.join();
        assertThat(clientConnections()).isEqualTo(Http2ConnectionPool.MAX_CONNECTIONS);
    }

    @Test
    @Tag("slow")
    void aStrainedConnectionIsReplacedAheadOfNeedOnlyUpToANumberOfConnections() throws Exception {
        int most = Http2ConnectionPool.MAX_CONNECTIONS_FOR_REPLACING;
        startScriptedServer();
        // With a budget of 16 resets, a connection is strained by its thirteenth stream, and has room for three more.
        run(() -> client.multiplexed().setResetLimit(16));
        askFor(16 * (most - 2) + 14).forEach(CompletableFuture::join);
        eventually().until(() -> accepted.size() == most);

        roundTrip(accepted.get(most - 1));
        askFor(2 + 16).forEach(CompletableFuture::join);
        assertThat(clientConnections()).isEqualTo(most);
    }

    @Test
    void aStrainedConnectionServesOnWhileReplacementsFailAndThoseAreTriedOnlySoFast() throws Exception {
        ServerSocket listening = startRawServer();
        run(() -> client.multiplexed().setResetLimit(16));
        List<CompletableFuture<ClientStream>> asked = askFor(13);
        closing(RawHttp2Connection.server(listening.accept(), new Http2Settings(), requests::add));
        asked.forEach(CompletableFuture::join);
        long startNanos = loop.nowNanos();

        int replacements = 0;
        for (int index = 0; index < 200; index++) {
            run(openStream()::release);
            if (clientConnections() > 1) {
                listening.accept().close();
                replacements++;
                eventually().until(() -> clientConnections() == 1);
            }
        }

        double seconds = (double) (loop.nowNanos() - startNanos) / Nanos.PER_SECOND;
        int perSecond = Http2ConnectionPool.REPLACEMENTS_PER_SECOND;
        assertThat(replacements).isBetween(perSecond, (int) (perSecond * (seconds + 1)));
    }

    @Test
    @Tag("slow")
    void aServerThatAcceptsAndSendsNothingIsGivenUp() throws Exception {
        startRawServer();
        long startNanos = loop.nowNanos();

        assertThatThrownBy(this::openStream).hasMessageContaining("it sent nothing for 10 s");
        assertThat(loop.nowNanos() - startNanos).isGreaterThanOrEqualTo(10 * Nanos.PER_SECOND);
        assertThat(clientConnections()).isZero();
    }
}
