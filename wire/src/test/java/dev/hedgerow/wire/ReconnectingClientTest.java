package dev.hedgerow.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class ReconnectingClientTest {
    private final List<Frame.Submit> heard = new CopyOnWriteArrayList<>();
    private final List<Frame.Abort> aborts = new CopyOnWriteArrayList<>();
    private Loop dispatcher;
    private Address address = Address.parse("0");
    private Client client;

    /** What a dispatcher does with each job. */
    private enum Behaviour {
        ANSWERS,
        HOLDS,
        DISCONNECTS
    }

    @BeforeEach
    void connect() throws IOException {
        startDispatcher(Behaviour.HOLDS);
        client = Client.reconnecting(address).join();
    }

    @AfterEach
    void close() {
        client.close();
        dispatcher.close();
    }

    @Test
    void onlyJobsThatMayRunTwiceOrWereNeverSentReachTheNextDispatcher() throws IOException {
        CompletableFuture<Outcome> once = job("once").submit();
        CompletableFuture<Outcome> numbered =
                job("numbered").repeatable().workers(1).submit();
        CompletableFuture<Outcome> again = job("again").repeatable().submit();
        await().until(() -> heard.size() == 3);
        stopDispatcher();
        CompletableFuture<Outcome> waiting = job("waiting").submit();
        job("cancelled").submit().cancel(true);
        assertThat(client.isOpen()).isTrue();

        startDispatcher(Behaviour.ANSWERS);

        assertThat(List.of(once, numbered)).allMatch(job -> job.join().reason().startsWith("outcome unknown"));
        assertThat(List.of(again, waiting, job("later").submit()))
                .allMatch(job -> job.join().status() == Status.COMPLETED);
        assertThat(heard)
                .extracting(submit -> new String(submit.request().payload().toByteArray(), UTF_8))
                .containsExactly("again", "waiting", "later");
        assertThat(heard.get(0).request().timeoutNanos()).isLessThan(30 * Nanos.PER_SECOND - 20 * Nanos.PER_MILLI);
    }

    @Test
    void aJobThatCostsEveryConnectionIsSentThreeTimes() throws IOException {
        stopDispatcher();
        startDispatcher(Behaviour.DISCONNECTS);

        assertThat(job("fatal").repeatable().submit().join().reason()).startsWith("outcome unknown");
        assertThat(heard).hasSize(3);
    }

    @Test
    void aJobThatFindsNoConnectionInTimeIsUnsent() {
        stopDispatcher();

        assertThat(job("late").timeout(Duration.ofMillis(50)).submit().join().status())
                .isEqualTo(Status.UNSENT);
    }

    @Test
    void waitingJobsAreBoundedAndEndWhenTheClientIsClosed() {
        stopDispatcher();
        Submission large = client.job(new byte[Payload.MAX_BYTES]);
        List<CompletableFuture<Outcome>> jobs =
                Stream.generate(large::submit).limit(JobOutbox.MAX_MIB).toList();
        assertThat(jobs).noneMatch(CompletableFuture::isDone);
        assertThat(large.submit().join().reason()).contains("limit of 64 MiB");
        jobs.get(0).cancel(true);
        await().until(client::hasRoom);

        client.close();

        assertThat(jobs.subList(1, jobs.size())).allMatch(job -> job.join().status() == Status.FAILED);
        assertThat(client.isOpen()).isFalse();
    }

    @Test
    void aCancelReachesTheDispatcher() {
        job("unwanted").submit().cancel(true);

        await().until(() -> aborts.size() == 1);
        assertThat(aborts.get(0).jobId()).isEqualTo(heard.get(0).jobId());
    }

    @Test
    void theFirstConnectionIsNotRetried() {
        stopDispatcher();

        assertThatThrownBy(() -> Client.reconnecting(address).join()).hasMessageContaining("cannot connect to");
    }

    private Submission job(String text) {
        return client.job(text.getBytes(UTF_8));
    }

    private void stopDispatcher() {
        dispatcher.close();
        await().until(() -> !client.isConnected());
        heard.clear();
    }

    private void startDispatcher(Behaviour behaviour) throws IOException {
        dispatcher = new Loop("test");
        address =
                dispatcher.listen(address, () -> new FakeDispatcher(behaviour)).address();
    }

    private final class FakeDispatcher extends Connection {
        private final Behaviour behaviour;

        FakeDispatcher(Behaviour behaviour) {
            super(Frame.Role.CLIENT);
            this.behaviour = behaviour;
        }

        @Override
        protected Frame.Hello hello() {
            return new Frame.Hello(Frame.Role.DISPATCHER);
        }

        @Override
        protected void received(Frame frame) {
            if (frame instanceof Frame.Abort abort) {
                aborts.add(abort);
            } else if (frame instanceof Frame.Submit submit) {
                heard.add(submit);
                if (behaviour == Behaviour.ANSWERS) {
                    send(new Frame.Reply(submit.jobId(), Outcome.unanswered(Status.COMPLETED, "")));
                } else if (behaviour == Behaviour.DISCONNECTS) {
                    close("it has failed");
                }
            }
        }
    }
}
