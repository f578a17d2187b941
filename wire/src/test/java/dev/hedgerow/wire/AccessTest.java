package dev.hedgerow.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Status;
import dev.hedgerow.testing.Certificates;
import io.netty.channel.Channel;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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
    @SuppressWarnings("deprecation")
    void theDeprecatedMembersStillSecureChannelsAndTimeRoundTrips() throws Exception {
        issue("a");
        Address peer = Address.parse("localhost:1");
        Access trusting = trusting("a");
        List<Consumer<Channel>> ways = List.of(
                showing("a")::secureAccepted,
                showing("a").identity()::secure,
                channel -> trusting.secureDialled(channel, peer),
                channel -> trusting.trust().secure(channel, peer));

        assertThat(ways)
                .map(way -> {
                    EmbeddedChannel channel = new EmbeddedChannel();
                    way.accept(channel);
                    boolean isClient =
                            channel.pipeline().get(SslHandler.class).engine().getUseClientMode();
                    channel.finishAndReleaseAll();
                    return isClient;
                })
                .containsExactly(false, false, true, true);

        CompletableFuture<Long> roundTrip = new CompletableFuture<>();
        dial(serve(() -> Access.OPEN), Access.OPEN).timeRoundTrips(Duration.ofMillis(1), roundTrip::complete);
        assertThat(roundTrip.get(30, TimeUnit.SECONDS)).isPositive();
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
                        } else if (frame instanceof Frame.Ping ping) {
                            send(new Frame.Pong(Frame.Occupancy.NONE, ping.token()));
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
