package dev.hedgerow.dispatcher.proxy;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import dev.hedgerow.testing.RawHttp2Connection;
import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersFrame;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2HeadersFrame;
import io.netty.handler.codec.http2.Http2MultiplexHandler;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Hedging resets streams as often as an attack does. Neither a backend's guard nor the dispatcher's own may take it for one. */
@Tag("slow")
class Http2ResetGuardsTest extends Http2ProxyFixture {
    @BeforeEach
    void answerAtOnce() {
        sampleBuffers();
        y.script = stream -> stream.respond(200, "");
    }

    /** Each GET loses on the Netty server. The POSTs run only there, so a connection that it closed would fail some. */
    @Test
    void aThousandCancelledLosersASecondFailNoRequest() throws Exception {
        startOn(List.of("h2c://127.0.0.1:" + startNetty(), y.url()), BOTH);
        RawHttp2Connection client = http2Client();
        Semaphore ticks = new Semaphore(0);
        ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
        closing(timer::shutdownNow);
        var unused = timer.scheduleAtFixedRate(ticks::release, 0, 10, MILLISECONDS);
        List<RawHttp2Stream> calls = new ArrayList<>();

        for (int tick = 0; tick < 300; tick++) {
            ticks.acquire();
            calls.add(client.request("POST /"));
            for (int count = 0; count < 10; count++) {
                calls.add(client.request("GET /"));
            }
            if (tick >= 50) {
                // On a busy machine this keeps the client within the dispatcher's limit on streams.
                calls.subList(11 * (tick - 50), 11 * (tick - 49)).forEach(Http2ResetGuardsTest::awaitAnswer);
            }
        }

        calls.subList(11 * 250, calls.size()).forEach(Http2ResetGuardsTest::awaitAnswer);
        List<String> fates = logged(calls.size()).stream()
                .flatMap(job -> fates(job).stream())
                .toList();
        assertThat(fates)
                .doesNotContain("failed")
                .filteredOn("cancelled"::equals)
                .hasSizeGreaterThan(2000);
        assertThat(y.requests).hasValueLessThanOrEqualTo(3000);
    }

    @Test
    void aClientThatResetsOneStreamForEachThatItFinishesIsAdmitted() throws Exception {
        startOn(List.of(y.url()), DEFAULTS);
        RawHttp2Connection client = http2Client();

        for (int batch = 0; batch < 150; batch++) {
            List<RawHttp2Stream> winners = new ArrayList<>();
            while (winners.size() < 100) {
                client.open("GET /loser").reset(Http2Error.CANCEL);
                winners.add(client.request("GET /winner"));
            }
            winners.forEach(Http2ResetGuardsTest::awaitAnswer);
        }

        assertThat(client.control.hasNext()).isFalse();
    }

    @Test
    void aClientThatOnlyResetsIsTurnedAwayAndOthersAreServed() throws Exception {
        startOn(List.of(y.url()), DEFAULTS);
        RawHttp2Connection client = http2Client();

        try {
            for (int count = 0; count < 200_000 && !client.control.hasNext(); count++) {
                client.open("GET /").reset(Http2Error.CANCEL);
            }
        } catch (IOException e) {
            // The dispatcher has closed the connection, after its GOAWAY.
        }

        assertThat(client.control.next().error()).isEqualTo(Http2Error.ENHANCE_YOUR_CALM);
        awaitAnswer(http2Client().request("GET /"));
    }

    /** Starts a server with Netty's default guards, which answers every request after 20 ms, and returns its port. */
    private int startNetty() throws IOException {
        Loop loop = closing(new Loop("netty"));
        Loop.Listening listening = loop.listen(
                Address.parse("0"),
                new Loop.Sockets(WriteBufferWaterMark.DEFAULT, false),
                channel -> channel.pipeline()
                        .addLast(
                                Http2FrameCodecBuilder.forServer().build(),
                                new Http2MultiplexHandler(new DelayedAnswer())));
        return listening.address().port();
    }

    @ChannelHandler.Sharable
    private static final class DelayedAnswer extends SimpleChannelInboundHandler<Http2HeadersFrame> {
        @Override
        protected void channelRead0(ChannelHandlerContext stream, Http2HeadersFrame request) {
            Http2HeadersFrame answer = new DefaultHttp2HeadersFrame(new DefaultHttp2Headers().status("200"), true);
            Runnable send = () -> {
                var unused = stream.writeAndFlush(answer);
            };
            var unused = stream.executor().schedule(send, 20, MILLISECONDS);
        }
    }

    private static void awaitAnswer(RawHttp2Stream call) {
        assertThat(assertDoesNotThrow(call::read).status()).isEqualTo(200);
    }
}
