package dev.hedgerow.cli;

import static dev.hedgerow.testing.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Status;
import dev.hedgerow.testing.Certificates;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Client;
import dev.hedgerow.wire.Connection;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.InternalClients;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Tls;
import dev.hedgerow.wire.Token;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

/** The flags for TLS and the token follow their files while a server runs. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class AccessOptionsTest {
    @TempDir
    private Path folder;

    private final Loop loop = new Loop("server");

    @AfterEach
    void stop() {
        loop.close();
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
                .watch()
                .access();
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
    void eachOfSeveralCertificatesIsRenewed() throws Exception {
        Certificates.issue(folder.resolve("default"), "ecparam -genkey -name prime256v1", "DNS:other.test");
        issue("a");
        issue("b");
        Path data = Files.createSymbolicLink(folder.resolve("data"), Path.of("a"));
        Supplier<Access> access = CommandLine.populateCommand(
                        new AccessOptions(),
                        "--tls-cert=" + folder.resolve("default/cert.pem"),
                        "--tls-key=" + folder.resolve("default/key.pem"),
                        "--tls-cert=" + data.resolve("cert.pem"),
                        "--tls-key=" + data.resolve("key.pem"))
                .watch()
                .access();
        Address server = serve(access);
        assertThat(refusal(server, trusting("a"))).isEqualTo("connected");

        Files.move(
                Files.createSymbolicLink(folder.resolve("next"), Path.of("b")), data, StandardCopyOption.ATOMIC_MOVE);

        eventually().until(() -> refusal(server, trusting("b")).equals("connected"));
    }

    @Test
    void eachCertificateNeedsAKey() {
        AccessOptions options =
                CommandLine.populateCommand(new AccessOptions(), "--tls-cert=a", "--tls-key=a", "--tls-cert=b");

        assertThatThrownBy(options::read).hasMessageContaining("one key for each certificate");
    }

    private void issue(String name) throws Exception {
        Certificates.issue(folder.resolve(name));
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
        return InternalClients.connect(server, access, loop).join();
    }

    private String refusal(Address server, Access access) {
        return InternalClients.connect(server, access, loop)
                .handle((client, error) -> error == null ? "connected" : error.getMessage())
                .join();
    }
}
