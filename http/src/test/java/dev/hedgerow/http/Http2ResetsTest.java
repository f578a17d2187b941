package dev.hedgerow.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.testing.RawHttp2Connection;
import dev.hedgerow.testing.RawHttp2Frame;
import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersFrame;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2HeadersFrame;
import io.netty.handler.codec.http2.Http2MultiplexHandler;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.util.ReferenceCountUtil;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How the HTTP/2 client keeps its resets within what servers take for honest. */
class Http2ResetsTest extends Http2PeerFixture {
    @Test
    @Tag("slow")
    void thousandsOfCancelsFailNoRequestOnADefaultNettyServer() throws Exception {
        AtomicInteger connections = new AtomicInteger();
        AtomicInteger openStreams = new AtomicInteger();
        List<Throwable> errors = new ArrayList<>();
        Loop.Listening netty =
                loop.listen(Address.parse("127.0.0.1:0"), new Loop.Sockets(Http1Syntax.WATER_MARKS, false), channel -> {
                    connections.incrementAndGet();
                    channel.pipeline()
                            .addLast(
                                    Http2FrameCodecBuilder.forServer().build(),
                                    new Http2MultiplexHandler(new AnswersOnlyHead(openStreams)),
                                    new ChannelInboundHandlerAdapter() {
                                        @Override
                                        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
                                            errors.add(cause);
                                        }
                                    });
                });
        pointClientAt(netty.address().port());
        Outgoing watch = get();

        for (int round = 0; round < 200; round++) {
            List<Outgoing> losers = new ArrayList<>();
            for (int index = 0; index < 10; index++) {
                losers.add(get());
            }
            Outgoing winner = send(request(HttpMethod.HEAD, RequestHead.NO_BODY));
            run(() -> losers.forEach(loser -> loser.stream().reset()));
            assertThat(winner.response().awaitBody()).isEmpty();
        }

        eventually().until(() -> openStreams.get() == 1);
        assertThat(watch.response().reset).isNotDone();
        assertThat(call(() -> List.copyOf(errors))).isEmpty();
        assertThat(connections.get()).isBetween(2000 / ResetBudget.DEFAULT_LIMIT, 25);
        eventually().until(() -> clientConnections() <= 3);
    }

    @Test
    void aBurstBeyondTheBudgetIsSpreadSoThatEveryResetLeavesAtOnce() throws Exception {
        startScriptedServer();
        Outgoing winner = get();
        RawHttp2Stream kept = nextRequest();
        // Asked for in one pass of the loop, these streams all come before a replacement can be ready.
        List<CompletableFuture<ClientStream>> asked = askFor(3 * ResetBudget.DEFAULT_LIMIT);
        List<RawHttp2Stream> arrived = new ArrayList<>();
        for (CompletableFuture<ClientStream> loser : asked) {
            start(loser.join());
            arrived.add(nextRequest());
            arrived.get(arrived.size() - 1).next();
        }
        // Each connection has a stream that keeps it open, so only a reset can tell its server.
        Map<RawHttp2Connection, Integer> resets = new HashMap<>();
        List<RawHttp2Stream> cancelled = new ArrayList<>();
        for (int index = 0; index < asked.size(); index++) {
            if (resets.merge(arrived.get(index).connection, 1, Integer::sum) > 1) {
                run(asked.get(index).join()::reset);
                cancelled.add(arrived.get(index));
            }
        }

        for (RawHttp2Stream request : cancelled) {
            assertThat(request.awaitReset()).isEqualTo(Http2Error.CANCEL);
        }
        assertThat(resets.values()).hasSize(4).allMatch(count -> count <= ResetBudget.DEFAULT_LIMIT);
        kept.respond(200, "won");
        assertThat(winner.response().awaitBody()).isEqualTo("won");
    }

    @Test
    void aServerThatObjectsToFewerResetsGetsHalfAsManyOnLaterConnections() throws Exception {
        startScriptedServer();
        RawHttp2Connection first = cancel(40).get(0).connection;
        first.goAway(Integer.MAX_VALUE, Http2Error.ENHANCE_YOUR_CALM);
        eventually().until(first::hasEnded);

        List<RawHttp2Stream> later = cancel(25);
        assertThat(later.stream().filter(stream -> stream.connection.equals(later.get(0).connection)))
                .hasSizeLessThanOrEqualTo(20);
    }

    @Test
    void connectionsWhoseBudgetIsUsedUpAreClosedAndEveryCancelReachesTheServer() throws Exception {
        startScriptedServer();
        run(() -> client.multiplexed().setResetLimit(16));
        List<RawHttp2Stream> seen = cancel(160);

        assertThat(seen.stream().collect(Collectors.groupingBy(stream -> stream.connection, Collectors.counting())))
                .allSatisfy((connection, count) -> assertThat(count).isLessThanOrEqualTo(16));
        eventually().until(() -> clientConnections() <= 2);
    }

    @Test
    void tomcatGetsAResetOnlyOnceRequestsHavePaidForIt() throws Exception {
        RawHttp2Connection tomcat = startAsTomcat();
        Outgoing loser = get();
        RawHttp2Stream request = nextRequest();
        request.next();
        run(loser.stream()::reset);
        roundTrip(tomcat);
        assertThat(request.hasNext()).isFalse();

        assertStillUses(tomcat);
        assertThat(request.next().error()).isEqualTo(Http2Error.CANCEL);
    }

    @Test
    @Tag("slow")
    void fillersPayForAResetThatNoOtherRequestPaysFor() throws Exception {
        RawHttp2Connection tomcat = startAsTomcat();
        Outgoing loser = get();
        RawHttp2Stream request = nextRequest();
        request.next();
        long startNanos = loop.nowNanos();
        run(loser.stream()::reset);

        assertThat(request.awaitReset()).isEqualTo(Http2Error.CANCEL);
        assertThat(loop.nowNanos() - startNanos).isGreaterThanOrEqualTo(Http2ClientPacer.RESET_PATIENCE_NANOS);
        assertThat(takeFillers(tomcat)).isBetween(1, 5);
        assertStillUses(tomcat);
    }

    @Test
    void fillersPayForATinyMessageThatNothingFollows() throws Exception {
        RawHttp2Connection tomcat = startAsTomcat();
        Outgoing out = send(request(HttpMethod.POST, RequestHead.UNKNOWN_LENGTH));
        RawHttp2Stream request = nextRequest();
        request.next();
        say(out, "ping");

        assertThat(request.next().payload()).isEqualTo("ping");
        // Tomcat charges up to 512 for the frame, and the connection has earned 130 with it. A filler earns 20.
        assertThat(takeFillers(tomcat)).isBetween(20, 21);
    }

    @Test
    void unansweredFillersStopAtTheStreamLimitAndKeepNoConnectionOpen() throws Exception {
        startScriptedServer(new Http2Settings().maxConcurrentStreams(4));
        Outgoing out = send(request(HttpMethod.POST, RequestHead.UNKNOWN_LENGTH));
        RawHttp2Stream request = nextRequest();
        ping(request.connection, OverheadCredit.TOMCAT_FIRST_PING);
        say(out, "x");
        eventually().until(() -> requests.size() >= 3);
        awaitLoopTime(Nanos.PER_SECOND / 4);
        assertThat(requests).hasSize(3);

        run(client::close);
        run(out.stream()::reset);
        eventually().until(request.connection::hasEnded);
    }

    @ParameterizedTest
    @CsvSource({"100, 20", "4, 3"})
    void tomcatGetsNoMoreStreamsOnAConnectionThanItRunsAndRoomIsLeftForFillers(int allowed, int used) throws Exception {
        startScriptedServer(new Http2Settings().maxConcurrentStreams(allowed));
        get();
        RawHttp2Connection tomcat = nextRequest().connection;
        ping(tomcat, OverheadCredit.TOMCAT_FIRST_PING);
        for (int open = 1; open < used; open++) {
            get();
            assertThat(nextRequest().connection).isSameAs(tomcat);
        }

        get();
        assertThat(nextRequest().connection).isNotSameAs(tomcat);
    }

    @Test
    void aTinyMessageDoesNotWaitOnceTomcatTakesNoMoreRequests() throws Exception {
        RawHttp2Connection tomcat = startAsTomcat();
        Outgoing out = send(request(HttpMethod.POST, RequestHead.UNKNOWN_LENGTH));
        RawHttp2Stream request = nextRequest();
        request.next();
        tomcat.goAway(request.id, Http2Error.NO_ERROR);
        roundTrip(tomcat);
        say(out, "ping");

        assertThat(request.next().payload()).isEqualTo("ping");
        assertThat(requests).isEmpty();
    }

    @Test
    void tomcatGetsTinyPiecesOfABodyOnlyTogether() throws Exception {
        RawHttp2Connection tomcat = startAsTomcat();
        Outgoing out = send(request(HttpMethod.POST, RequestHead.UNKNOWN_LENGTH));
        RawHttp2Stream request = nextRequest();
        request.next();
        for (int index = 0; index < 200; index++) {
            say(out, "x");
        }
        run(() -> out.stream().end(NO_TRAILERS));

        int charge = 0;
        StringBuilder body = new StringBuilder();
        RawHttp2Frame frame = request.next();
        for (; !frame.endsStream(); frame = request.next()) {
            charge += 1024 / frame.payload().length() - 20;
            body.append(frame.payload());
        }
        assertThat(body).isNotEmpty();
        assertThat(body + frame.payload()).hasSize(200);
        // The connection began with 70, and its two requests and any fillers have earned 20 each.
        assertThat(charge).isLessThanOrEqualTo(70 + 20 * (2 + requests.size()));
        assertThat(request.connection).isSameAs(tomcat);
    }

    @Test
    void aBudgetComesBackAWindowAfterEachReset() {
        ResetBudget budget = new ResetBudget(2);
        budget.spend(0);
        budget.spend(Nanos.PER_SECOND);

        assertThat(budget.available(ResetBudget.WINDOW_NANOS - 1)).isZero();
        assertThat(budget.available(ResetBudget.WINDOW_NANOS)).isOne();
        assertThat(budget.available(ResetBudget.WINDOW_NANOS + Nanos.PER_SECOND))
                .isEqualTo(2);
    }

    @Test
    void theServersLimitAdmitsAThousandResetsASecondForEverAndStopsAFlood() {
        assertThat(resetsAdmitted(Nanos.PER_MILLI)).isEqualTo(1_000_000);
        assertThat(resetsAdmitted(Nanos.PER_MILLI / 100)).isBetween(10_000, 10_300);
    }

    /** Returns how many of a million resets at this interval the server's bucket allows before it first refuses. */
    private static int resetsAdmitted(long intervalNanos) {
        TokenBucket bucket =
                new TokenBucket(Http2ServerConnection.RESET_BURST, Http2ServerConnection.RESETS_PER_SECOND);
        int count = 0;
        while (count < 1_000_000 && bucket.tryTake(count * intervalNanos)) {
            count++;
        }
        return count;
    }

    /** Starts a server that shows Tomcat's first PING on a connection with one open stream, and returns that connection. */
    private RawHttp2Connection startAsTomcat() throws Exception {
        startScriptedServer();
        get();
        RawHttp2Connection connection = nextRequest().connection;
        ping(connection, OverheadCredit.TOMCAT_FIRST_PING);
        return connection;
    }

    private void say(Outgoing out, String message) {
        run(() -> {
            out.stream().write(bytes(message));
            out.stream().flush();
        });
    }

    /** Answers the requests that have come, which must all be fillers on this connection, and returns how many they were. */
    private int takeFillers(RawHttp2Connection connection) throws Exception {
        int count = requests.size();
        for (int index = 0; index < count; index++) {
            RawHttp2Stream filler = nextRequest();
            assertThat(filler.connection).isSameAs(connection);
            assertThat(filler.next().fields()).contains(":method: OPTIONS", ":path: *");
            filler.lastHeaders(":status: 200");
        }
        return count;
    }

    /** Sends and resets requests one after another, and returns them as the server has seen them. */
    private List<RawHttp2Stream> cancel(int count) throws Exception {
        List<RawHttp2Stream> seen = new ArrayList<>();
        for (int index = 0; index < count; index++) {
            Outgoing out = get();
            RawHttp2Stream request = nextRequest();
            request.next();
            run(out.stream()::reset);
            eventually().until(request::hasNext);
            seen.add(request);
        }
        return seen;
    }

    /** Answers a HEAD at once, and leaves any other request open. */
    @ChannelHandler.Sharable
    private static final class AnswersOnlyHead extends ChannelInboundHandlerAdapter {
        private final AtomicInteger openStreams;

        AnswersOnlyHead(AtomicInteger openStreams) {
            this.openStreams = openStreams;
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object frame) {
            if (frame instanceof Http2HeadersFrame head) {
                openStreams.incrementAndGet();
                var unused = context.channel().closeFuture().addListener(closed -> openStreams.decrementAndGet());
                if (HttpMethod.HEAD.asciiName().contentEquals(head.headers().method())) {
                    unused = context.writeAndFlush(
                            new DefaultHttp2HeadersFrame(new DefaultHttp2Headers().status("200"), true));
                }
            }
            ReferenceCountUtil.release(frame);
        }
    }
}
