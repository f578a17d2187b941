package dev.hedgerow.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Status;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
@SuppressWarnings("deprecation") // The overloads that are deprecated must keep working.
class ClientTest {
    @Test
    void aDispatcherThatWouldPassOverAJobsTermsDoesNotGetTheJob() throws IOException {
        List<JobRequest> heard = new CopyOnWriteArrayList<>();
        try (Loop loop = new Loop("test")) {
            Loop.Listening old = loop.listen(Address.parse("0"), () -> new Connection(Frame.Role.CLIENT) {
                @Override
                protected Frame.Hello hello() {
                    return new Frame.Hello(Frame.Role.DISPATCHER).withTraits(Set.of());
                }

                @Override
                protected void received(Frame frame) {
                    if (frame instanceof Frame.Submit submit) {
                        heard.add(submit.request());
                        send(new Frame.Reply(submit.jobId(), Outcome.unanswered(Status.FAILED, "heard")));
                    }
                }
            });
            Submission job = Client.connect(old.address(), loop).join().job(new byte[0]);

            assertThat(job.workers(2).submit().join().status()).isEqualTo(Status.REJECTED);
            assertThat(job.workersNamed("a:1").submit().join().reason()).contains("too old for workers' names");
            assertThat(job.key("alice").submit().join().reason()).contains("too old for a job's key");
            assertThatThrownBy(() -> job.callByWorker().join())
                    .hasCauseInstanceOf(JobException.class)
                    .hasMessageContaining("too old for workers' names");
            assertThatThrownBy(() -> job.workersNamed("a".repeat(200_000)))
                    .hasMessageContaining("the limits are 1000 and 131072");
            assertThat(job.submit().join().reason()).isEqualTo("heard");
            assertThat(job.submit().join().reason()).isEqualTo("heard");

            assertThat(heard)
                    .noneMatch(JobRequest::repeatable)
                    .extracting(JobRequest::key)
                    .hasSize(2)
                    .doesNotHaveDuplicates();
        }
    }
}
