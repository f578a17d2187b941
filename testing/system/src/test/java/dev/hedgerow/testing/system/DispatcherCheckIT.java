package dev.hedgerow.testing.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code dispatcher --check} refuses what a start refuses, and touches nothing. */
class DispatcherCheckIT {
    @TempDir
    private Path folder;

    private ProcessFixture processes;

    @BeforeEach
    void prepare() {
        processes = new ProcessFixture(folder);
    }

    @AfterEach
    void stop() {
        processes.close();
    }

    @Test
    void aGoodScenarioPassesBesideARunningDispatcherAndLeavesNoTrace() throws IOException {
        try (ServerSocketChannel taken = ServerSocketChannel.open()) {
            taken.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
                    .configureBlocking(false);
            int port = taken.socket().getLocalPort();
            Files.writeString(folder.resolve("s.yaml"), """
                    workers: [{urls: ["http://127.0.0.1:%d"]}]
                    http: {access_log: access.log, health: /healthz}
                    """.formatted(port));

            HedgerowProcess check = processes.start("dispatcher", "--check", "s.yaml", "--http=" + port, "--out=a/b");

            assertThat(check.exitStatus()).as(check.err()).isZero();
            assertThat(check.out()).isEqualTo("s.yaml is ok\n");
            assertThat(taken.accept()).isNull();
            assertThat(folder.resolve("access.log")).doesNotExist();
            assertThat(folder.resolve("a")).doesNotExist();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "--set=http.timout=1s, http.timout: unknown key",
        "--set=http.access_log=missing/access.log, cannot write missing/access.log: no such file",
        "--out=earlier, holds an earlier result"
    })
    void aMistakeIsReportedInTheWordsOfAStart(String flag, String words) throws IOException {
        Files.createFile(Files.createDirectory(folder.resolve("earlier")).resolve("copies.csv"));

        HedgerowProcess check = processes.start("dispatcher", "--worker=1", "--http=0", flag, "--check");
        HedgerowProcess start = processes.start("dispatcher", "--worker=1", "--http=0", flag);

        assertThat(check.exitStatus()).isEqualTo(start.exitStatus()).isEqualTo(2);
        assertThat(check.err()).contains(words).isEqualTo(start.err());
        assertThat(check.out()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"7000", "0.0.0.0:7000", "[::]:7000"})
    void twoPortsOnOneAddressAreRefused(String admin) throws IOException {
        HedgerowProcess check = processes.start("dispatcher", "--check", "--worker=1", "--admin=" + admin);

        assertThat(check.exitStatus()).isEqualTo(2);
        assertThat(check.err()).contains("--listen and --admin both listen on 127.0.0.1:7000");
    }
}
