package dev.hedgerow.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.hedgerow.testing.Certificates;
import dev.hedgerow.testing.OutsidePrograms;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.ReferenceCounted;
import io.netty.util.internal.PlatformDependent;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which certificate a client is shown, by which library, and which sessions it may resume. The build runs this with BoringSSL and without. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class TlsServerContextTest {
    private static final String EC = "ecparam -genkey -name prime256v1";
    private static final String GREETING = "hello from the server";
    private static final boolean WITH_BORINGSSL =
            PlatformDependent.normalizedOs().equals("linux") && !Boolean.getBoolean("io.netty.handler.ssl.noOpenSsl");
    private static final String RSA = "genrsa";
    private static final EventLoopGroup GROUP = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());

    @TempDir
    private static Path folder;

    private static int port;
    private static Tls.Identity identity;

    @BeforeAll
    static void serve() throws Exception {
        identity = Tls.Identity.bySni(List.of(
                issue("first", EC, "DNS:first.test"),
                issue("wildcard", EC, "DNS:*.shop.test,DNS:shop.test"),
                issue("exact", RSA, "DNS:API.shop.test"),
                issue("first-rsa", RSA, "DNS:first.test"),
                issue("common.test", EC, "IP:127.0.0.1")));
        port = listen(() -> identity);
    }

    /** Starts a server that writes its greeting at once, and closes when that has been sent. */
    private static int listen(Supplier<Tls.Identity> current) throws Exception {
        Channel server = new ServerBootstrap()
                .group(GROUP)
                .channel(NioServerSocketChannel.class)
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        TlsHandlers.addHttpServer(channel, current.get());
                        var unused = channel.writeAndFlush(Unpooled.copiedBuffer(GREETING, UTF_8))
                                .addListener(sent -> channel.eventLoop().execute(() -> {
                                    var unusedClose = channel.close();
                                }));
                    }
                })
                .bind("127.0.0.1", 0)
                .sync()
                .channel();
        return ((InetSocketAddress) server.localAddress()).getPort();
    }

    @AfterAll
    static void stop() {
        GROUP.shutdownGracefully(0, 1, TimeUnit.SECONDS).syncUninterruptibly();
    }

    @ParameterizedTest
    @CsvSource({
        "-noservername, first",
        "-servername unknown.test, first",
        "-servername shop.test, wildcard",
        "-servername WWW.Shop.test, wildcard",
        "-servername a.b.shop.test, first",
        "-servername api.shop.test, exact",
        "-servername common.test, common.test",
        "-servername first.test -sigalgs ecdsa_secp256r1_sha256, first",
        "-servername first.test -sigalgs rsa_pss_rsae_sha256, first-rsa"
    })
    void theHostPicksTheCertificateAndAlpnStillWorks(String arguments, String certificate) throws Exception {
        for (String version : List.of("-tls1_2", "-tls1_3")) {
            assertThat(handshake(version + " -alpn h2 " + arguments))
                    .containsPattern("subject=CN ?= ?" + certificate + "\\R")
                    .contains("ALPN protocol: h2", GREETING);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"-tls1_2", "-tls1_2 -no_ticket", "-tls1_3"})
    void aSessionIsResumedOnlyForItsOwnHost(String version) throws Exception {
        handshake(version + " -servername shop.test -sess_out session");

        assertThat(handshake(version + " -servername common.test -sess_in session"))
                .contains("New,")
                .containsPattern("subject=CN ?= ?common.test");
        assertThat(handshake(version + " -servername shop.test -sess_in session"))
                .contains("Reused,");
    }

    @ParameterizedTest
    @ValueSource(strings = {"-tls1_2", "-tls1_3"})
    void aRenewalEndsTheSessionsOfTheOldCertificate(String version) throws Exception {
        AtomicReference<Tls.Identity> current = new AtomicReference<>(issue("old", EC, "DNS:localhost"));
        int renewing = listen(current::get);
        handshake(renewing, version + " -sess_out session");
        assertThat(handshake(renewing, version + " -sess_in session -sess_out session"))
                .contains("Reused,");

        current.set(issue("renewed", EC, "DNS:localhost"));

        assertThat(handshake(renewing, version + " -sess_in session"))
                .contains("New,")
                .containsPattern("subject=CN ?= ?renewed");
    }

    @ParameterizedTest
    @CsvSource({
        EC + ", true",
        "ecparam -genkey -name secp384r1, true",
        RSA + ", true",
        "ecparam -genkey -name secp521r1, false",
        "genpkey -algorithm RSA -pkeyopt rsa_keygen_bits:2304, false",
        "genpkey -algorithm ed25519, false"
    })
    void everyKindOfKeyIsServedAndTheQuickOnesByBoringSsl(String keyArguments, boolean isQuick) throws Exception {
        Tls.Identity own = issue("kind", keyArguments, "DNS:localhost");
        int ownPort = listen(() -> own);

        assertThat(handshake(ownPort, "-tls1_2")).contains(GREETING);
        assertThat(handshake(ownPort, "-tls1_3")).contains(GREETING);
        assertThat(dial(ownPort, Tls.Trust.read(folder.resolve("kind/cert.pem"))))
                .startsWith("session of");
        assertThat(own.contexts.forHost(null).context(true) instanceof ReferenceCounted)
                .isEqualTo(isQuick && WITH_BORINGSSL);
    }

    @Test
    void aDiallerResumesItsSessionButNotUnderAnotherTrust() throws Exception {
        Tls.Identity own = issue("dialled", EC, "DNS:localhost");
        int ownPort = listen(() -> own);
        Tls.Trust trust = Tls.Trust.read(folder.resolve("dialled/cert.pem"));

        String session = dial(ownPort, trust);

        assertThat(dial(ownPort, trust)).startsWith("session of").isEqualTo(session);
        assertThat(dial(ownPort, Tls.Trust.read(folder.resolve("dialled/cert.pem"))))
                .startsWith("session of")
                .isNotEqualTo(session);
        assertThat(dial(ownPort, Tls.Trust.read(folder.resolve("first/cert.pem"))))
                .isEqualTo("its certificate is not signed by an authority that is trusted here");
    }

    @Test
    void aNativeContextIsFreedOnceItsIdentityAndItsConnectionsAreGone() throws Exception {
        assumeTrue(WITH_BORINGSSL);
        // A local variable would keep the identity from the collector.
        Deque<Tls.Identity> holder = new ArrayDeque<>(List.of(issue("freed", EC, "DNS:localhost")));
        ReferenceCounted context =
                (ReferenceCounted) holder.element().contexts.forHost(null).context(true);
        EmbeddedChannel connection = new EmbeddedChannel();
        TlsHandlers.addHttpServer(connection, holder.remove());

        await().until(() -> {
            System.gc();
            return context.refCnt() == 1;
        });
        connection.finishAndReleaseAll();

        assertThat(context.refCnt()).isZero();
    }

    @Test
    void nothingLeavesBeforeTheHostIsKnownAndAPartOfAHelloIsCounted() {
        EmbeddedChannel connection = new EmbeddedChannel();
        TlsHandlers.addServer(connection, identity);
        var written = connection.writeAndFlush(Unpooled.copiedBuffer(GREETING, UTF_8));

        connection.writeInbound(
                Unpooled.buffer().writeMedium(0x160301).writeShort(9000).writeZero(5000));

        assertThat(connection.outboundMessages()).isEmpty();
        assertThat(TlsHandlers.bufferedBytes(connection)).isGreaterThan(5000);
        connection.finishAndReleaseAll();
        assertThat(written.cause()).isNotNull();
    }

    @Test
    void anErrorCodeOfBoringSslIsPutInWords() {
        assertThat(Loop.describe(new SSLException("error:100000b8:SSL routines:OPENSSL_internal:NO_SHARED_CIPHER")))
                .isEqualTo("TLS failed: no shared cipher");
    }

    /** Stays until the server closes. Returns when the session was first made, which a resumed one keeps, or else the error. */
    private static String dial(int port, Tls.Trust trust) throws Exception {
        CompletableFuture<String> outcome = new CompletableFuture<>();
        try (Loop loop = new Loop("dialler")) {
            loop.connect(
                    new Address("127.0.0.1", port),
                    new Loop.Sockets(WriteBufferWaterMark.DEFAULT, false),
                    channel -> {
                        TlsHandlers.addClient(channel, trust, new Address("localhost", port));
                        SslHandler tls = channel.pipeline().get(SslHandler.class);
                        var unused = tls.handshakeFuture().addListener(handshake -> {
                            String result = handshake.isSuccess()
                                    ? "session of " + tls.engine().getSession().getCreationTime()
                                    : Loop.describe(handshake.cause());
                            var unusedClose = channel.closeFuture().addListener(closed -> outcome.complete(result));
                        });
                    },
                    outcome::complete);
            return outcome.get();
        }
    }

    private static Tls.Identity issue(String name, String keyArguments, String names) throws Exception {
        Path issued = Certificates.issue(folder.resolve(name), keyArguments, names);
        return Tls.Identity.read(issued.resolve("cert.pem"), issued.resolve("key.pem"));
    }

    private static String handshake(String arguments) throws Exception {
        return handshake(port, arguments);
    }

    private static String handshake(int port, String arguments) throws Exception {
        List<String> command = new ArrayList<>(List.of(
                OutsidePrograms.require("openssl").toString(),
                "s_client",
                "-ign_eof",
                "-connect",
                "127.0.0.1:" + port));
        command.addAll(List.of(arguments.split(" ", -1)));
        Process client = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .start();
        client.getOutputStream().close();
        return new String(client.getInputStream().readAllBytes(), UTF_8);
    }
}
