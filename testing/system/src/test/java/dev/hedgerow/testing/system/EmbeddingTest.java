package dev.hedgerow.testing.system;

import static dev.hedgerow.testing.Waiting.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.config.ScenarioUse;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.CopyRecord;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.dispatcher.frontend.TcpFrontend;
import dev.hedgerow.lab.study.Study;
import dev.hedgerow.testing.Certificates;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Client;
import dev.hedgerow.wire.JobException;
import dev.hedgerow.wire.Submission;
import dev.hedgerow.wire.Tls;
import dev.hedgerow.wire.Token;
import dev.hedgerow.worker.Call;
import dev.hedgerow.worker.Handler;
import dev.hedgerow.worker.WorkerServer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Tests the Java API, from client to handler. It compiles and runs the examples of docs/embedding.md as they stand. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class EmbeddingTest {
    private static final Address ANY_PORT = Address.parse("localhost:0");
    private static final byte[] JOB = {1};

    @TempDir
    private static Path folder;

    private static String page;

    private final PrintStream standardOut = System.out;
    private final ByteArrayOutputStream printed = new ByteArrayOutputStream();
    private final Deque<AutoCloseable> running = new ArrayDeque<>();
    private final Queue<CopyRecord> copies = new ConcurrentLinkedQueue<>();

    @BeforeAll
    static void compileExamples() throws IOException {
        page = Files.readString(Path.of("../../docs/embedding.md"));
        List<String> args = new ArrayList<>(List.of("-proc:none", "-cp", System.getProperty("java.class.path")));
        for (String source : blocks("java")) {
            String name = source.replaceFirst("(?s).*public class (\\w+).*", "$1.java");
            args.add(Files.writeString(folder.resolve(name), source).toString());
        }
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, args.toArray(String[]::new)))
                .isZero();
    }

    @AfterEach
    void stop() throws Exception {
        System.setOut(standardOut);
        for (AutoCloseable each : running) {
            each.close();
        }
    }

    @Test
    void theExamplesPrintWhatThePageSays() throws Exception {
        List<Address> workers = shouters(3);

        String output = run("Asker", dispatcher(workers, Access.OPEN).toString());

        assertThat(output).isEqualTo(blocks("text").get(0));
    }

    @Test
    void theGuardedExampleGetsIn() throws Exception {
        Path certificate = Certificates.issue(folder.resolve("tls")).resolve("cert.pem");
        Path token = Files.writeString(folder.resolve("token"), "secret\n");
        Access frontendAccess = Access.OPEN
                .withIdentity(Tls.Identity.read(certificate, certificate.resolveSibling("key.pem")))
                .withToken(Token.of("secret"));

        assertThat(run(
                        "GuardedAsker",
                        dispatcher(shouters(2), frontendAccess).toString(),
                        certificate.toString(),
                        token.toString()))
                .isEqualTo("COMPLETED\n");
    }

    @Test
    void cancellingTheFutureReachesEveryHandler() throws Exception {
        CountDownLatch started = new CountDownLatch(2);
        Client client = cluster(2, Handler.interruptible(call -> {
            started.countDown();
            new CountDownLatch(1).await();
            return JOB;
        }));
        CompletableFuture<byte[]> answer =
                client.job(JOB).repeatable().timeout(Duration.ofDays(1)).call();
        started.await();

        answer.cancel(true);

        eventually().until(() -> copies.size() == 2);
        assertThat(copies).allMatch(copy -> copy.fate() == Copy.Fate.CANCELLED);
    }

    @Test
    void aJobRunsOnceUnlessItIsRepeatable() throws Exception {
        AtomicInteger runs = new AtomicInteger();
        Client client = cluster(2, call -> {
            runs.incrementAndGet();
            throw new IOException("disk full");
        });

        assertThatThrownBy(client.job(JOB).call()::join)
                .cause()
                .isInstanceOf(JobException.class)
                .hasMessage("disk full");
        assertThat(runs).hasValue(1);

        assertThat(client.job(JOB).repeatable().submit().join().status()).isEqualTo(Status.FAILED);
        assertThat(runs).hasValue(3);
    }

    @Test
    void aQuorumOutOfReachFailsWithoutWaitingForItsTimeout() throws Exception {
        Submission job = cluster(3, Call::bytes).job(JOB).repeatable().timeout(Duration.ofDays(1));
        assertThat(job.need(2).workers(1, 2, 3).submit().join().answers()).hasSize(2);

        running.removeLast().close();

        assertThat(job.need(2).workers(1, 2).submit().join().status()).isEqualTo(Status.FAILED);
        assertThat(job.need(2).workers(1, 2, 3).submit().join().answers())
                .extracting(Outcome.Answer::worker)
                .containsExactlyInAnyOrder(2, 3);
    }

    private Client cluster(int size, Handler handler) throws IOException {
        List<Address> workers = new ArrayList<>();
        while (workers.size() < size) {
            WorkerServer worker = WorkerServer.start(ANY_PORT, 1, handler);
            running.push(worker);
            workers.add(worker.address());
        }
        Client client = Client.connect(dispatcher(workers, Access.OPEN)).join();
        running.push(client);
        return client;
    }

    private Address dispatcher(List<Address> workers, Access frontendAccess) throws IOException {
        String yaml = "workers: [{count: " + workers.size() + "}]\npolicy: {type: fork, copies: 2}";
        Scenario scenario =
                new Study(new ScenarioSource("test", yaml, "", List.of())).scenario(0, ScenarioUse.DISPATCH);
        Dispatcher dispatcher = new Dispatcher(
                ScenarioEndpoints.of(scenario, workers), scenario.scheduler(), CopyRecord.listener(copies::add));
        running.push(dispatcher);
        Address address = dispatcher.open(new TcpFrontend(ANY_PORT, () -> frontendAccess));
        dispatcher.start();
        assertThat(dispatcher.awaitWorkers(Duration.ofSeconds(30))).isEmpty();
        return address;
    }

    private List<Address> shouters(int count) {
        System.setOut(new PrintStream(printed, true, UTF_8));
        ExecutorService threads = Executors.newCachedThreadPool();
        running.push(threads::shutdownNow);
        IntStream.range(0, count).forEach(each -> {
            var unused = threads.submit(() -> main("Shouter", "0"));
        });
        eventually()
                .until(() ->
                        printed.toString(UTF_8).chars().filter(c -> c == '\n').count() == count);
        return printed.toString(UTF_8)
                .lines()
                .map(line -> Address.parse(line.replace("listening on ", "")))
                .toList();
    }

    private String run(String example, String... args) throws Exception {
        printed.reset();
        main(example, args);
        return printed.toString(UTF_8);
    }

    private static Object main(String example, String... args) throws Exception {
        try (URLClassLoader loader =
                new URLClassLoader(new URL[] {folder.toUri().toURL()}, EmbeddingTest.class.getClassLoader())) {
            return loader.loadClass(example).getMethod("main", String[].class).invoke(null, (Object) args);
        }
    }

    private static List<String> blocks(String language) {
        return Pattern.compile("(?s)```" + language + "\n(.*?)```")
                .matcher(page)
                .results()
                .map(block -> block.group(1))
                .toList();
    }
}
