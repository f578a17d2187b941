package dev.hedgerow.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.Certificates;
import dev.hedgerow.testing.OutsidePrograms;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which of a port's certificates OpenSSL's client is shown. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class SniKeyManagerTest {
    private static final String EC = "ecparam -genkey -name prime256v1";
    private static final String RSA = "genrsa";
    private static final EventLoopGroup GROUP = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());

    @TempDir
    private static Path folder;

    private static int port;

    @BeforeAll
    static void serve() throws Exception {
        Tls.Identity identity = Tls.Identity.bySni(List.of(
                issue("first", EC, "DNS:first.test"),
                issue("wildcard", EC, "DNS:*.shop.test,DNS:shop.test"),
                issue("exact", RSA, "DNS:API.shop.test"),
                issue("first-rsa", RSA, "DNS:first.test"),
                issue("common.test", EC, "IP:127.0.0.1")));
        Channel server = new ServerBootstrap()
                .group(GROUP)
                .channel(NioServerSocketChannel.class)
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        TlsHandlers.addHttpServer(channel, identity);
                    }
                })
                .bind("127.0.0.1", 0)
                .sync()
                .channel();
        port = ((InetSocketAddress) server.localAddress()).getPort();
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
                    .contains("ALPN protocol: h2");
        }
    }

    @Test
    void aSessionIsResumedOnlyForItsOwnHost() throws Exception {
        handshake("-tls1_2 -servername shop.test -sess_out session");

        assertThat(handshake("-tls1_2 -servername shop.test -sess_in session")).contains("Reused,");
        assertThat(handshake("-tls1_2 -servername common.test -sess_in session"))
                .contains("New,")
                .containsPattern("subject=CN ?= ?common.test");
    }

    private static Tls.Identity issue(String name, String keyArguments, String names) throws Exception {
        Path issued = Certificates.issue(folder.resolve(name), keyArguments, names);
        return Tls.Identity.read(issued.resolve("cert.pem"), issued.resolve("key.pem"));
    }

    private static String handshake(String arguments) throws Exception {
        List<String> command = new ArrayList<>(
                List.of(OutsidePrograms.require("openssl").toString(), "s_client", "-connect", "127.0.0.1:" + port));
        command.addAll(List.of(arguments.split(" ", -1)));
        Process client = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .start();
        client.getOutputStream().close();
        return new String(client.getInputStream().readAllBytes(), UTF_8);
    }
}
