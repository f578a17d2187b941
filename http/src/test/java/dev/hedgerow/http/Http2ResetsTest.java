package dev.hedgerow.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.testing.RawHttp2Connection;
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
import io.netty.util.ReferenceCountUtil;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** How the HTTP/2 client keeps its resets within what servers take for honest. */
class Http2ResetsTest extends Http2Fixture {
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
    void losersBeyondTheBudgetAreLeftUntilNobodyElseUsesTheirConnection() throws Exception {
        startScriptedServer();
        Outgoing winner = get();
        RawHttp2Stream kept = nextRequest();
        // Taken in one pass of the loop, these streams all come before a replacement can be ready.
        List<ClientStream> losers = new ArrayList<>();
        run(() -> {
            for (int index = 0; index < ResetBudget.DEFAULT_LIMIT + 20; index++) {
                ClientStream stream = client.openOnIdleConnection();
                stream.start(request(HttpMethod.GET, RequestHead.NO_BODY), new RecordingListener(breaches));
                stream.end(NO_TRAILERS);
                losers.add(stream);
            }
        });
        List<RawHttp2Stream> arrived = new ArrayList<>();
        while (arrived.size() < losers.size()) {
            arrived.add(nextRequest());
            arrived.get(arrived.size() - 1).next();
        }
        run(() -> losers.forEach(ClientStream::reset));
        assertThat(arrived.get(ResetBudget.DEFAULT_LIMIT - 1).awaitReset()).isEqualTo(Http2Error.CANCEL);
        roundTrip(kept.connection);

        assertThat(arrived.subList(ResetBudget.DEFAULT_LIMIT, losers.size())).noneMatch(RawHttp2Stream::hasNext);
        eventually().until(() -> accepted.size() == 2);
        roundTrip(accepted.get(1));
        assertStillUses(accepted.get(1));
        kept.respond(200, "won");
        assertThat(winner.response().awaitBody()).isEqualTo("won");
        eventually().until(kept.connection::hasEnded);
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
    @Tag("slow")
    void connectionsAreReplacedOnlySoFastAndEveryRequestIsStillSent() throws Exception {
        startScriptedServer();
        // With the least budget, these resets would use up more than a hundred connections.
        run(() -> client.multiplexed().resetsWereTooMany(16));
        long startNanos = loop.nowNanos();
        for (int index = 0; index < 2000; index++) {
            Outgoing out = get();
            nextRequest();
            run(out.stream()::reset);
        }

        // The first connection and a burst come at once, and one with overdue resets may be reopened each second.
        long seconds = (loop.nowNanos() - startNanos) / Nanos.PER_SECOND + 1;
        int perSecond = Http2ConnectionPool.REPLACEMENTS_PER_SECOND;
        assertThat((long) accepted.size()).isBetween((long) perSecond, (perSecond + 1) * (seconds + 1));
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
    void tomcatGetsTinyPiecesOfABodyOnlyTogether() throws Exception {
        RawHttp2Connection tomcat = startAsTomcat();
        Outgoing out = send(request(HttpMethod.POST, RequestHead.UNKNOWN_LENGTH));
        RawHttp2Stream request = nextRequest();
        request.next();
        for (int index = 0; index < 200; index++) {
            run(() -> {
                out.stream().write(bytes("x"));
                out.stream().flush();
            });
        }
        run(() -> out.stream().end(NO_TRAILERS));

        List<Integer> sizes = new ArrayList<>();
        for (int total = 0; total < 200; total += sizes.get(sizes.size() - 1)) {
            sizes.add(request.next().payload().length());
        }
        assertThat(sizes.subList(0, sizes.size() - 1)).isNotEmpty().allMatch(size -> size >= 16);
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
