package dev.hedgerow.cli;

import static dev.hedgerow.testing.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.config.FileWatcher;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.result.RunRecorder;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.loadgen.LoadGenerator;
import dev.hedgerow.loadgen.LoadTarget;
import dev.hedgerow.testing.Certificates;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Client;
import dev.hedgerow.wire.Connection;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Tls;
import dev.hedgerow.wire.Token;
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
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

/** TLS and the token on real sockets, with certificates and keys as openssl writes them. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
@SuppressWarnings("deprecation") // The overloads that are deprecated must keep working.
class AccessTest {
    @TempDir
    private Path folder;

    private final Loop loop = new Loop("server");

    @AfterEach
    void stop() {
        loop.close();
    }

    @ParameterizedTest
    @CsvSource({
        "genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256",
        "ecparam -genkey -name secp384r1",
        "genrsa -traditional",
        "genpkey -algorithm ED25519"
    })
    void keysInEveryCommonFormWork(String generate) throws Exception {
        Certificates.issue(folder.resolve("a"), generate);
        Access identity = showing("a");

        assertThat(dial(serve(() -> identity), trusting("a")).isOpen()).isTrue();
    }

    @Test
    void whatKeepsAPeerOutIsNamed() throws Exception {
        issue("a");
        issue("b");
        Access guarded = showing("a").withToken(Token.of("secret"));
        Address server = serve(() -> guarded);

        assertThat(refusal(server, trusting("b"))).endsWith("not signed by an authority that is trusted here");
        assertThat(refusal(new Address("127.0.0.1", server.port()), trusting("a")))
                .contains("127.0.0.1 found");
        assertThat(refusal(server, Access.OPEN)).contains("TLS");
        assertThat(refusal(serve(() -> Access.OPEN), trusting("a"))).contains("TLS");
        assertThat(refusal(server, trusting("a"))).endsWith("it refused: a token is needed, and none was given");
        assertThat(dial(server, trusting("a").withToken(Token.of("secret"))).isOpen())
                .isTrue();
    }

    @Test
    void filesThatCannotWorkAreRefusedByName() throws Exception {
        issue("a");
        issue("b");
        Certificates.openssl(folder, "pkey -in a/key.pem -aes128 -passout pass:x -out locked.pem");
        Path certificate = folder.resolve("a/cert.pem");

        Map.of(
                        "b/key.pem", "is not the key of the first certificate",
                        "locked.pem", "is encrypted",
                        "a/cert.pem", "has no line -----BEGIN PRIVATE KEY-----",
                        "none.pem", "no such file")
                .forEach((key, why) -> assertThatThrownBy(() -> Tls.Identity.read(certificate, folder.resolve(key)))
                        .hasMessageContainingAll(key, why));
    }

    @Test
    void swappingALinkChangesCertificateAndTokenAndDropsNoConnection() throws Exception {
        issue("a");
        issue("b");
        Files.writeString(folder.resolve("a/token"), "first\n");
        Files.writeString(folder.resolve("b/token"), "\ufeffsecond\r\n");
        Path data = Files.createSymbolicLink(folder.resolve("data"), Path.of("a"));
        Supplier<Access> access = CommandLine.populateCommand(
                        new AccessOptions(),
                        "--tls-cert=" + data.resolve("cert.pem"),
                        "--tls-key=" + data.resolve("key.pem"),
                        "--token-file=" + data.resolve("token"))
                .watch();
        Address server = serve(access);
        Client early = dial(server, trusting("a").withToken(Token.of("first")));

        Files.move(
                Files.createSymbolicLink(folder.resolve("next"), Path.of("b")), data, StandardCopyOption.ATOMIC_MOVE);
        eventually().until(() -> access.get().admits("second"));

        assertThat(dial(server, trusting("b").withToken(Token.of("second"))).isOpen())
                .isTrue();
        assertThat(refusal(server, trusting("b").withToken(Token.of("first")))).endsWith("the token is wrong");
        assertThat(early.job(new byte[0]).submit().join().reason()).isEqualTo("heard");
    }

    @Test
    void theWatcherWaitsUntilAFileHasSettled() throws IOException {
        Path file = Files.writeString(folder.resolve("file"), "a");
        try (FileWatcher watcher = new FileWatcher(List.of(file))) {
            assertThat(watcher.poll()).isFalse();
            Files.writeString(file, "");
            assertThat(watcher.poll()).isFalse();
            Files.writeString(file, "whole");

            assertThat(List.of(watcher.poll(), watcher.poll(), watcher.poll())).containsExactly(false, true, false);
        }
    }

    @Test
    void theLoadGeneratorVerifiesAnHttpsServer() throws Exception {
        issue("a");
        Access identity = showing("a");
        int port = loop.listen(Address.parse("0"), new Loop.Sockets(WriteBufferWaterMark.DEFAULT, false), channel -> {
                    identity.secureAccepted(channel);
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

    private Address serve(Supplier<Access> access) throws IOException {
        return loop.listen(Address.parse("localhost:0"), access, () -> new Connection(Frame.Role.CLIENT) {
                    @Override
                    protected Frame.Hello hello() {
                        return new Frame.Hello(Frame.Role.DISPATCHER);
                    }

                    @Override
                    protected void received(Frame frame) {
                        if (frame instanceof Frame.Submit submit) {
                            send(new Frame.Reply(submit.jobId(), Outcome.unanswered(Status.FAILED, "heard")));
                        }
                    }
                })
                .address();
    }

    private Client dial(Address server, Access access) {
        return Client.connect(server, access, loop).join();
    }

    private String refusal(Address server, Access access) {
        return Client.connect(server, access, loop)
                .handle((client, error) -> error == null ? "connected" : error.getMessage())
                .join();
    }
}
