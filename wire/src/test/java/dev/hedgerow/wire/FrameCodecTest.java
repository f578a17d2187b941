package dev.hedgerow.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.Terms;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.queue.Sharing;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.queue.SpellKind;
import dev.hedgerow.wire.Frame.Occupancy;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.CorruptedFrameException;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class FrameCodecTest {
    private static final Occupancy OCCUPANCY = new Occupancy(2, 5);
    private static final Payload PAYLOAD = Payload.of(new byte[] {1, 2, 3});
    private static final JobRequest REQUEST = new JobRequest(new DrawKey(-1, 2, 3), 1.5, Nanos.NEVER, true, PAYLOAD);
    private static final Distribution EVERY_KIND = new Distribution.Mix(Stream.of(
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
    private static final SpellKind PAUSES =
            new SpellKind(new Distribution.Exponential(0x1p30), new Distribution.Constant(0x1p20), 0);
    private static final Outcome ONE_ANSWER =
            new Outcome(Status.COMPLETED, "", List.of(new Outcome.Answer(1, PAYLOAD)));
    private static final String HELLO =
            "00000014" + "01" + "48444752" + "0001" + "00" + "00000000" + "00000000" + "00000000";

    private final EmbeddedChannel channel = new EmbeddedChannel(new FrameDecoder(4096));

    static Stream<Frame> frames() {
        return Stream.of(
                new Frame.Hello(Frame.Role.WORKER, 4, OCCUPANCY, Set.of(Frame.Trait.values()), "secret"),
                new Frame.Refuse("no"),
                new Frame.Submit(7, REQUEST.withTerms(new Terms(2, List.of(1, 65_535), 255))),
                new Frame.Submit(7, REQUEST, List.of(), false, new JobKey(0)),
                new Frame.Submit(7, REQUEST, List.of("a:1"), true, JobKey.of("é")),
                new Frame.Setup(null, null, CancelReach.QUEUED),
                new Frame.Submit(7, REQUEST),
                new Frame.Submit(7, REQUEST, List.of("a:1", "[::1]:2"), false),
                new Frame.Submit(7, REQUEST, List.of(), true),
                new Frame.Reply(7, ONE_ANSWER, List.of("a:1")),
                new Frame.Abort(7),
                new Frame.Reply(
                        7,
                        new Outcome(
                                Status.COMPLETED,
                                "",
                                List.of(new Outcome.Answer(1, PAYLOAD), new Outcome.Answer(3, Payload.EMPTY)))),
                new Frame.Reply(7, Outcome.unanswered(Status.TIMED_OUT, "zu spät")),
                new Frame.Setup(null, null),
                new Frame.Setup(new Slots(8, 2), EVERY_KIND),
                new Frame.Setup(new Slots(8, 2), null, CancelReach.QUEUED, Sharing.EQUAL),
                setupWith(List.of(PAUSES, new SpellKind(PAUSES.gap(), EVERY_KIND, 0.25))),
                new Frame.Setup(new Slots(8, 2), EVERY_KIND, CancelReach.NONE, Sharing.EQUAL, List.of(PAUSES)),
                new Frame.StartSpells(-1, 3, 11),
                new Frame.Launch(9, 2, -3, REQUEST),
                new Frame.Cancel(9, CancelReach.QUEUED, 11),
                new Frame.Hold(9, 11),
                new Frame.Ping(12),
                new Frame.Pong(OCCUPANCY, 12),
                new Frame.Share(OCCUPANCY, 3),
                new Frame.Drain(OCCUPANCY),
                new Frame.Started(OCCUPANCY, 9),
                new Frame.Answered(OCCUPANCY, 9, 13, PAYLOAD),
                new Frame.Failed(OCCUPANCY, 9, true, "no"),
                new Frame.Released(OCCUPANCY, 9, new ReleaseReport(true, 14, 15, 16, 17, 18)));
    }

    static Stream<Frame> framesThatNeedTheirLastByte() {
        return frames().filter(frame ->
                !(frame instanceof Frame.Setup setup && setup.spells().isEmpty()));
    }

    /** Leaves out the frames that end before their names or spells, since whatever was added would be read as those. */
    static Stream<Frame> framesWithAllTheirFields() {
        return frames().filter(frame -> !(frame instanceof Frame.Submit submit && submit.key() == null)
                && !(frame instanceof Frame.Setup setup && setup.spells().isEmpty())
                && !(frame instanceof Frame.Reply reply && reply.workerNames().isEmpty()));
    }

    @ParameterizedTest
    @MethodSource("framesWithAllTheirFields")
    void survivesBeingSplitAndHavingFieldsAdded(Frame frame) {
        ByteBuf bytes = encode(frame).writeLong(-1);
        bytes.setInt(0, bytes.getInt(0) + Long.BYTES);
        greet();

        while (bytes.isReadable()) {
            channel.writeInbound(bytes.readRetainedSlice(1));
        }

        assertThat(channel.inboundMessages()).containsExactly(frame);
    }

    @ParameterizedTest
    @MethodSource("framesThatNeedTheirLastByte")
    void isRefusedWhenCutShort(Frame frame) {
        ByteBuf bytes = encode(frame);

        assertThatThrownBy(() -> FrameCodec.read(bytes.slice(4, bytes.readableBytes() - 5)))
                .isInstanceOf(CorruptedFrameException.class);
    }

    /** The bytes are spelled out as in the protocol's tables, since programs outside this project depend on every byte. */
    @Test
    void bytesAreThoseOfTheProtocol() {
        String job = "ffffffffffffffff 00000002 0000000000000003 3ff8000000000000 7fffffffffffffff 01 00000003 010203";
        String occupancy = "00000002 00000005 ";
        Map<Frame, String> expected = Map.ofEntries(
                Map.entry(
                        new Frame.Hello(Frame.Role.CLIENT)
                                .withTraits(Set.of(Frame.Trait.PINGS))
                                .withToken("no"),
                        HELLO.substring(8) + "00000002 0002 6e6f"),
                Map.entry(new Frame.Refuse("no"), "02 0002 6e6f"),
                Map.entry(
                        new Frame.Submit(7, REQUEST.withTerms(new Terms(2, List.of(1, 3), 4))),
                        "10 0000000000000007 " + job + "0002 00000002 0001 0003 04"),
                Map.entry(
                        new Frame.Submit(7, REQUEST, List.of("a:1"), true),
                        "10 0000000000000007 " + job + "0000 00000000 00 00000001 0003 613a31 01"),
                Map.entry(
                        new Frame.Reply(7, ONE_ANSWER, List.of("a:1")),
                        "12 0000000000000007 00 0000 00000001 00000001 00000003 010203 00000001 0003 613a31"),
                Map.entry(new Frame.Abort(7), "11 0000000000000007"),
                Map.entry(
                        new Frame.Reply(7, ONE_ANSWER),
                        "12 0000000000000007 00 0000 00000001 00000001 00000003 010203"),
                Map.entry(
                        new Frame.Setup(new Slots(8, 2), new Distribution.Exponential(1.5)),
                        "20 00000008 00000002 01 02 3ff8000000000000 02"),
                Map.entry(
                        setupWith(List.of(PAUSES)),
                        "20 00000000 00000000 00 02 00 00000001 02 41d0000000000000 01 4130000000000000 0000000000000000"),
                Map.entry(new Frame.StartSpells(-1, 3, 11), "25 ffffffffffffffff 00000003 000000000000000b"),
                Map.entry(new Frame.Launch(9, 2, -3, REQUEST), "21 0000000000000009 00000002 fffd " + job),
                Map.entry(new Frame.Cancel(9, CancelReach.RUNNING, 11), "22 0000000000000009 02 000000000000000b"),
                Map.entry(new Frame.Hold(9, 11), "23 0000000000000009 000000000000000b"),
                Map.entry(new Frame.Ping(12), "24 000000000000000c"),
                Map.entry(new Frame.Started(OCCUPANCY, 9), "30 " + occupancy + "0000000000000009"),
                Map.entry(
                        new Frame.Answered(OCCUPANCY, 9, 13, PAYLOAD),
                        "31 " + occupancy + "0000000000000009 000000000000000d 00000003 010203"),
                Map.entry(
                        new Frame.Failed(OCCUPANCY, 9, true, "no"),
                        "32 " + occupancy + "0000000000000009 01 0002 6e6f"),
                Map.entry(
                        new Frame.Released(OCCUPANCY, 9, new ReleaseReport(true, 1, 2, 3, 4, 5)),
                        "33 " + occupancy + "0000000000000009 01 0000000000000001 0000000000000002 0000000000000003"
                                + "0000000000000004 0000000000000005"),
                Map.entry(new Frame.Pong(OCCUPANCY, 12), "34 " + occupancy + "000000000000000c"),
                Map.entry(new Frame.Share(OCCUPANCY, 3), "35 " + occupancy + "00000003"),
                Map.entry(new Frame.Drain(OCCUPANCY), "36 " + occupancy));

        expected.forEach((frame, hex) ->
                assertThat(ByteBufUtil.hexDump(encode(frame).skipBytes(4))).isEqualTo(hex.replace(" ", "")));
    }

    @Test
    void framesWithoutTheFieldsThatWereAddedAreRead() {
        Map<Frame, Integer> addedBytes = Map.of(
                new Frame.Hello(Frame.Role.WORKER, 4, OCCUPANCY), 6,
                new Frame.Submit(7, REQUEST), 7,
                new Frame.Setup(new Slots(8, 2), EVERY_KIND), 1,
                new Frame.Released(OCCUPANCY, 9, new ReleaseReport(true, 1, 2, 3)), 16);

        addedBytes.forEach((frame, added) -> {
            ByteBuf bytes = encode(frame).skipBytes(4);
            assertThat(FrameCodec.read(bytes.readSlice(bytes.readableBytes() - added)))
                    .isEqualTo(frame);
        });
    }

    @Test
    void spellsThatWouldKeepAWorkerBusyOrStoppedForeverAreRefused() {
        Distribution none = new Distribution.Constant(0);
        Map<List<SpellKind>, String> causes = Map.of(
                List.of(new SpellKind(none, none, 0.5)), "0.1ms or less",
                List.of(new SpellKind(none, PAUSES.length(), 0)), "hardly ever work",
                List.of(new SpellKind(PAUSES.gap(), PAUSES.length(), Double.NaN)), "below 100%",
                Collections.nCopies(9, PAUSES), "at most 8 kinds");

        causes.forEach((kinds, cause) -> {
            ByteBuf bytes = encode(setupWith(kinds)).skipBytes(4);
            assertThatThrownBy(() -> FrameCodec.read(bytes))
                    .isInstanceOf(CorruptedFrameException.class)
                    .hasMessageContaining(cause);
            bytes.release();
        });
    }

    @Test
    void aFrameOfALaterVersionIsPassedOver() {
        greet();

        channel.writeInbound(hex("00000003" + "7f" + "0000"), encode(new Frame.Ping(1)));

        assertThat(channel.inboundMessages()).containsExactly(new Frame.Ping(1));
    }

    @Test
    void anotherProtocolIsNamedAsSuch() {
        assertThatThrownBy(() -> channel.writeInbound(Unpooled.copiedBuffer("GET / HTTP/1.1\r\n", UTF_8)))
                .hasMessage(FrameDecoder.FOREIGN);
    }

    @Test
    void anOversizedFrameIsRefusedByItsLengthAlone() {
        greet();

        assertThatThrownBy(() -> channel.writeInbound(hex("00001001")))
                .hasMessageContaining("4097 bytes; the limit is 4096");
    }

    private static Frame.Setup setupWith(List<SpellKind> spells) {
        return new Frame.Setup(null, null, CancelReach.RUNNING, Sharing.IN_ORDER, spells);
    }

    private void greet() {
        channel.writeInbound(hex(HELLO));
        assertThat(channel.<Frame>readInbound()).isEqualTo(new Frame.Hello(Frame.Role.CLIENT));
    }

    private static ByteBuf hex(String digits) {
        return Unpooled.wrappedBuffer(ByteBufUtil.decodeHexDump(digits));
    }

    static ByteBuf encode(Frame frame) {
        ByteBuf bytes = Unpooled.buffer();
        FrameCodec.write(frame, bytes);
        return bytes;
    }
}
