package dev.hedgerow.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.testing.Certificates;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Tls;
import dev.hedgerow.wire.Url;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.InputStream;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the server and the client make of close_notify, and which names the client sends and accepts. */
@Tag("slow")
class HttpOverTlsTest extends StreamFixture {
    private static final char[] PASSWORD = "test".toCharArray();

    private static Access bothSides;
    /** The same certificate, for the JDK's own sockets. */
    private static SSLContext peer;

    @BeforeAll
    static void issueCertificate(@TempDir Path folder) throws Exception {
        Certificates.openssl(
                folder,
                "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=common_name -addext"
                        + " subjectAltName=DNS:localhost,DNS:my_app,DNS:*.svc.test -keyout key.pem -out cert.pem");
        Certificates.openssl(folder, "pkcs12 -export -inkey key.pem -in cert.pem -passout pass:test -out all.p12");
        Path certificate = folder.resolve("cert.pem");
        bothSides = new Access(
                Tls.Identity.read(certificate, folder.resolve("key.pem")), Tls.Trust.read(certificate), null);
        KeyStore store = KeyStore.getInstance("PKCS12");
        try (InputStream file = Files.newInputStream(folder.resolve("all.p12"))) {
            store.load(file, PASSWORD);
        }
        KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(store, PASSWORD);
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(store);
        peer = SSLContext.getInstance("TLS");
        peer.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
    }

    @BeforeEach
    void useTls() {
        access = bothSides;
    }

    @ParameterizedTest
    @CsvSource({"TLSv1.2, true", "TLSv1.3, true", "TLSv1.3, false"})
    void aServersCloseNotifyEndsItsConnectionAndABodyWithoutALength(String protocol, boolean hasLength)
            throws Exception {
        startRawServer();
        CompletableFuture<Outgoing> out = inBackground(this::get);
        Socket plain = accept().socket;
        SSLSocket tls = secure(plain, protocol, false);
        RawHttpConnection wire = new RawHttpConnection(tls);
        wire.head();
        wire.send("HTTP/1.1 200 OK\n" + (hasLength ? "Content-Length: 2\n" : "") + "\nhi");
        tls.shutdownOutput();

        assertThat(out.join().response().awaitBody()).isEqualTo("hi");
        eventually().until(() -> clientConnections() == 0);
        assertThat(plain.isOutputShutdown()).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"TLSv1.2", "TLSv1.3"})
    void anIdleClientsCloseNotifyIsAnswered(String protocol) throws Exception {
        SSLSocket tls = connectToServer(protocol);
        RawHttpConnection wire = new RawHttpConnection(tls).request("GET /");
        ServerStream stream = take().stream();
        run(() -> respond(stream, HttpResponseStatus.OK, "hi"));
        wire.read();

        tls.shutdownOutput();
        eventually().until(() -> serverConnections == 0);
        assertThat(wire.ends()).isTrue();
    }

    @Test
    void aClientThatSendsCloseNotifyAfterItsRequestIsStillAnswered() throws Exception {
        SSLSocket tls = connectToServer("TLSv1.3");
        RawHttpConnection wire = new RawHttpConnection(tls).request("GET /");
        tls.shutdownOutput();
        ServerStream stream = take().stream();
        awaitPoll();
        run(() -> respond(stream, HttpResponseStatus.OK, "hi"));

        assertThat(wire.read().body()).isEqualTo("hi");
        assertThat(wire.ends()).isTrue();
    }

    @ParameterizedTest
    @CsvSource({"b, b", "my_app, my_app", "a.svc.test., a.svc.test"})
    void theHandshakeNamesTheHost(String host, String sent) throws Exception {
        ServerSocket server = startRawServer();
        dialAs(host, server.getLocalPort());
        var unused = inBackground(this::openStream);

        InputStream in = accept().in;
        byte[] header = in.readNBytes(5);
        String hello = new String(in.readNBytes((header[3] & 0xff) << 8 | (header[4] & 0xff)), ISO_8859_1);
        // An entry of the server_name extension is its type, which is 0, a length of two bytes, and the name.
        assertThat(hello).contains("\0\0" + (char) sent.length() + sent);
    }

    @ParameterizedTest
    @ValueSource(strings = {"my_app", "my_pod.svc.test"})
    void aServerThatRefusesAnUnderscoreInTheHandshakeIsReachedWithoutIt(String host, @TempDir Path own)
            throws Exception {
        // The JDK's TLS refuses such a name, and only it serves this kind of key.
        Path certificate = Certificates.issue(own, "genpkey -algorithm ed25519", "DNS:my_app,DNS:*.svc.test")
                .resolve("cert.pem");
        access = Access.OPEN
                .withIdentity(Tls.Identity.read(certificate, own.resolve("key.pem")))
                .withTrust(Tls.Trust.read(certificate));
        dialAs(host, startServerAndGetPort());
        assertThatThrownBy(this::openStream).hasMessageContaining("TLS failed");
        get();
        assertThat(take().head().authority()).startsWith(host);
    }

    @ParameterizedTest
    @ValueSource(strings = {"other_app", "common_name", "my_pod.deep.svc.test", "other"})
    void aCertificateForAnotherNameIsRefused(String host) throws Exception {
        dialAs(host, startServerAndGetPort());
        assertThatThrownBy(this::openStream).hasMessageContaining("TLS failed");
        assertThatThrownBy(this::openStream).hasMessageContainingAll("TLS failed", host);
    }

    private int startServerAndGetPort() throws Exception {
        startServer();
        return Url.parse("https://" + client.defaultAuthority()).address().port();
    }

    private void dialAs(String host, int port) {
        client = new HttpStreamClient(
                loop,
                Url.parse("https://" + host + ":" + port),
                new Address("127.0.0.1", port),
                access::trust,
                () -> {});
    }

    private SSLSocket connectToServer(String protocol) throws Exception {
        return secure(connectRaw(new Address("127.0.0.1", startServerAndGetPort())).socket, protocol, true);
    }

    /** Puts TLS on the socket in such a way that shutting it down sends close_notify, and no FIN. */
    private static SSLSocket secure(Socket plain, String protocol, boolean asClient) throws Exception {
        SSLSocket tls = (SSLSocket) peer.getSocketFactory().createSocket(plain, "localhost", plain.getPort(), false);
        tls.setUseClientMode(asClient);
        tls.setEnabledProtocols(new String[] {protocol});
        return tls;
    }

    /** Runs something that waits for a handshake, whose other side the test must play. */
    private static <T> CompletableFuture<T> inBackground(Callable<T> task) {
        CompletableFuture<T> result = new CompletableFuture<>();
        Thread thread = new Thread(() -> {
            try {
                result.complete(task.call());
            } catch (Exception e) {
                result.completeExceptionally(e);
            }
        });
        thread.setDaemon(true);
        thread.start();
        return result;
    }
}
