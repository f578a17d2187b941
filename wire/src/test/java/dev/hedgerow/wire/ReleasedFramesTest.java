package dev.hedgerow.wire;

import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.Terms;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.wire.Frame.Occupancy;
import dev.hedgerow.wire.Frame.Role;
import dev.hedgerow.wire.Frame.Trait;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;

/** Checks that this version and release 0.2.0 understand each other's frames, against bytes that the release encoded. */
class ReleasedFramesTest {
    private static final String FIXTURE = "src/test/resources/release-0.2.0/frames.txt";

    private static final Occupancy OCCUPANCY = new Occupancy(2, 5);
    private static final Payload PAYLOAD = Payload.of(new byte[] {1, 2, -3});
    private static final JobRequest REQUEST = new JobRequest(new DrawKey(-1, 2, 3), 1.5, 40, true, PAYLOAD);
    private static final JobRequest BARE_REQUEST =
            new JobRequest(new DrawKey(4, 5, 6), 1, Nanos.NEVER, false, Payload.EMPTY);
    private static final Distribution EVERY_DISTRIBUTION = new Distribution.Mix(Stream.of(
                    new Distribution.Constant(1),
                    new Distribution.Uniform(2, 3),
                    new Distribution.Erlang(4, 5),
                    new Distribution.Pareto(6, 7),
                    new Distribution.LogNormal(8, 9),
                    new Distribution.Weibull(10, 11),
                    new Distribution.Shifted(12, new Distribution.Exponential(13)),
                    new Distribution.Samples(15, 14))
            .map(part -> new Distribution.Mix.Part(0.125, part))
            .toList());

    /** What the release was asked to encode, by the name of its line in the fixture. */
    private static final Map<String, Frame> FRAMES = Map.ofEntries(
            entry("hello-client", new Frame.Hello(Role.CLIENT, 0, Occupancy.NONE, Set.of(Trait.PINGS), "a token")),
            entry("hello-dispatcher", new Frame.Hello(Role.DISPATCHER, 0, Occupancy.NONE, Set.of(Trait.TERMS), "")),
            entry("hello-worker", new Frame.Hello(Role.WORKER, 4, OCCUPANCY, Set.of(Trait.REAL_WORK), "")),
            entry(
                    "hello-uninterruptible",
                    new Frame.Hello(Role.WORKER, 1, OCCUPANCY, Set.of(Trait.REAL_WORK, Trait.UNINTERRUPTIBLE), "")),
            entry("refuse", new Frame.Refuse("the token is wrong")),
            entry("submit", new Frame.Submit(7, BARE_REQUEST)),
            entry("submit-terms", new Frame.Submit(7, REQUEST.withTerms(new Terms(2, List.of(1, 65_535), 255)))),
            entry("abort", new Frame.Abort(7)),
            entry(
                    "reply-completed",
                    new Frame.Reply(
                            7,
                            new Outcome(
                                    Status.COMPLETED,
                                    "",
                                    List.of(new Outcome.Answer(1, PAYLOAD), new Outcome.Answer(3, Payload.EMPTY))))),
            entry("reply-failed", new Frame.Reply(7, Outcome.unanswered(Status.FAILED, "outcome unknown"))),
            entry("reply-rejected", new Frame.Reply(7, Outcome.unanswered(Status.REJECTED, "overloaded"))),
            entry("reply-timed-out", new Frame.Reply(7, Outcome.unanswered(Status.TIMED_OUT, "after 5 µs"))),
            entry("reply-aborted", new Frame.Reply(7, Outcome.unanswered(Status.ABORTED, ""))),
            entry("setup", new Frame.Setup(null, null, CancelReach.QUEUED)),
            entry("setup-synthetic", new Frame.Setup(new Slots(8, 2), EVERY_DISTRIBUTION, CancelReach.RUNNING)),
            entry("launch", new Frame.Launch(9, 2, -3, REQUEST)),
            entry("cancel-none", new Frame.Cancel(9, CancelReach.NONE, 0)),
            entry("cancel-queued", new Frame.Cancel(9, CancelReach.QUEUED, 0)),
            entry("cancel-running", new Frame.Cancel(9, CancelReach.RUNNING, 11)),
            entry("hold", new Frame.Hold(9, 11)),
            entry("ping", new Frame.Ping(12)),
            entry("started", new Frame.Started(OCCUPANCY, 9)),
            entry("answered", new Frame.Answered(OCCUPANCY, 9, 13, PAYLOAD)),
            entry("failed", new Frame.Failed(OCCUPANCY, 9, false, "try again")),
            entry("failed-finally", new Frame.Failed(OCCUPANCY, 9, true, "bad job")),
            entry("released", new Frame.Released(OCCUPANCY, 9, new ReleaseReport(true, 14, 45, 16, 17, 18))),
            entry("released-unstarted", new Frame.Released(OCCUPANCY, 9, new ReleaseReport(false, 14, 0, 0, 0, 0))),
            entry("pong", new Frame.Pong(OCCUPANCY, 12)),
            entry("share", new Frame.Share(OCCUPANCY, 3)),
            entry("drain", new Frame.Drain(OCCUPANCY)));

    @ParameterizedTest(name = "{0}")
    @CsvFileSource(files = FIXTURE, delimiter = ' ')
    void theReleasesBytesDecodeToTheSameFrame(String name, String hex) {
        ByteBuf bytes = Unpooled.wrappedBuffer(ByteBufUtil.decodeHexDump(hex));

        assertThat(bytes.readInt()).isEqualTo(bytes.readableBytes());
        assertThat(FrameCodec.read(bytes)).isNotNull().isEqualTo(FRAMES.get(name));
    }

    @ParameterizedTest(name = "{0}")
    @CsvFileSource(files = FIXTURE, delimiter = ' ')
    void theSameFrameEncodesToTheReleasesBytes(String name, String hex) {
        ByteBuf bytes = Unpooled.buffer();

        FrameCodec.write(FRAMES.get(name), bytes);

        assertThat(ByteBufUtil.hexDump(bytes)).isEqualTo(hex);
    }
}
