package dev.hedgerow.loadgen;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.core.Status;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.result.RunRecorder;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.testing.Certificates;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Tls;
import dev.hedgerow.wire.TlsHandlers;
import dev.hedgerow.wire.Url;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The load generator against a server with TLS, on a real socket. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class HttpsLoadTest {
    @TempDir
    private Path folder;

    private final Loop loop = new Loop("server");

    @AfterEach
    void stop() {
        loop.close();
    }

    @Test
    void theLoadGeneratorVerifiesAnHttpsServer() throws Exception {
        issue("a");
        Access identity = showing("a");
        int port = loop.listen(Address.parse("0"), new Loop.Sockets(WriteBufferWaterMark.DEFAULT, false), channel -> {
                    TlsHandlers.addServer(channel, identity.identity());
                    channel.pipeline().addLast(new HttpServerCodec(), new NoContent());
                })
                .address()
                .port();

        assertThat(completed("https://localhost:" + port, trusting("a"))).isEqualTo(20);
        assertThatThrownBy(() -> completed("https://127.0.0.1:" + port, trusting("a")))
                .cause()
                .hasMessageContainingAll("cannot connect to https://127.0.0.1:" + port, "127.0.0.1 found");
    }

    private static final class NoContent extends SimpleChannelInboundHandler<LastHttpContent> {
        @Override
        protected void channelRead0(ChannelHandlerContext context, LastHttpContent request) {
            var unused = context.writeAndFlush(
                    new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.NO_CONTENT));
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable refusedHandshake) {}
    }

    private static long completed(String url, Access access) {
        try (LoadGenerator generator = new LoadGenerator(
                new LoadTarget.Http(Url.parse(url), access),
                new LoadProfile(1, 200, 0, 20),
                0,
                JobCohorts.NONE,
                job -> {})) {
            return RunRecorder.summarise(List.of(generator.start().join().recorder()))
                    .count(Status.COMPLETED);
        }
    }

    private void issue(String name) throws Exception {
        Certificates.issue(folder.resolve(name));
    }

    private Access showing(String name) throws IOException {
        return Access.OPEN.withIdentity(
                Tls.Identity.read(folder.resolve(name + "/cert.pem"), folder.resolve(name + "/key.pem")));
    }

    private Access trusting(String name) throws IOException {
        return Access.OPEN.withTrust(Tls.Trust.read(folder.resolve(name + "/cert.pem")));
    }
}
