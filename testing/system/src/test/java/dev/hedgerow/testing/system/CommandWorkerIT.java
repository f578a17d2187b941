package dev.hedgerow.testing.system;

import static dev.hedgerow.testing.Waiting.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.config.ScenarioUse;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.lab.study.Study;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Client;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Tests {@code worker --exec} as a process. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class CommandWorkerIT {
    @TempDir
    private Path folder;

    @Test
    void itListensBeyondLoopbackOnlyWithAToken() throws IOException {
        try (ProcessFixture processes = new ProcessFixture(folder)) {
            HedgerowProcess worker = processes.start("worker", "--listen", "0.0.0.0:0", "--exec", "--", "cat");

            assertThat(worker.exitStatus()).isEqualTo(2);
            assertThat(worker.err()).contains("--token-file");
        }
    }

    @Test
    void strangersGetOneLineAndSigtermLetsTheCommandFinish() throws Exception {
        try (ProcessFixture processes = new ProcessFixture(folder)) {
            HedgerowProcess worker = processes.start(
                    "worker",
                    "--listen",
                    "0",
                    "--exec",
                    "--",
                    "sh",
                    "-c",
                    "touch started; while [ -e started ]; do sleep 0.02; done; tr a-z A-Z");
            Address address = Address.parse(worker.address("worker"));
            Scenario scenario = new Study(
                            new ScenarioSource("test", "workers: [{count: 1}]\npolicy: {type: norep}", "", List.of()))
                    .scenario(0, ScenarioUse.DISPATCH);
            try (Dispatcher dispatcher = new Dispatcher(
                            Address.parse("0"),
                            ScenarioEndpoints.of(scenario, List.of(address)),
                            scenario.scheduler(),
                            SchedulerListener.NONE);
                    Client client = Client.connect(dispatcher.address()).join();
                    Socket stranger = new Socket(address.host(), address.port())) {
                CompletableFuture<byte[]> answer = client.job("once".getBytes(UTF_8))
                        .timeout(Duration.ofMinutes(2))
                        .call();
                eventually().until(() -> Files.exists(folder.resolve("started")));
                stranger.getOutputStream().write("GET / HTTP/1.1\r\n\r\n".getBytes(UTF_8));
                assertThat(stranger.getInputStream().read()).isEqualTo(-1);

                worker.signal("TERM");
                eventually().until(() -> !dispatcher.isReady());
                Files.delete(folder.resolve("started"));

                assertThat(answer.join()).asString(UTF_8).isEqualTo("ONCE");
                worker.exitStatus();
                assertThat(worker.err().lines())
                        .singleElement()
                        .asString()
                        .endsWith("it does not speak Hedgerow's protocol");
            }
        }
    }
}
