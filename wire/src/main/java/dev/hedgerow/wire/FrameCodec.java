package dev.hedgerow.wire;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.Terms;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.queue.Sharing;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.queue.SpellKind;
import dev.hedgerow.wire.Frame.Abort;
import dev.hedgerow.wire.Frame.Answered;
import dev.hedgerow.wire.Frame.Cancel;
import dev.hedgerow.wire.Frame.Drain;
import dev.hedgerow.wire.Frame.Failed;
import dev.hedgerow.wire.Frame.Hello;
import dev.hedgerow.wire.Frame.Hold;
import dev.hedgerow.wire.Frame.Launch;
import dev.hedgerow.wire.Frame.Ping;
import dev.hedgerow.wire.Frame.Pong;
import dev.hedgerow.wire.Frame.Refuse;
import dev.hedgerow.wire.Frame.Released;
import dev.hedgerow.wire.Frame.Reply;
import dev.hedgerow.wire.Frame.Role;
import dev.hedgerow.wire.Frame.Setup;
import dev.hedgerow.wire.Frame.Share;
import dev.hedgerow.wire.Frame.StartSpells;
import dev.hedgerow.wire.Frame.Started;
import dev.hedgerow.wire.Frame.Submit;
import dev.hedgerow.wire.Frame.Trait;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.CorruptedFrameException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Encodes and decodes frames as {@code docs/reference/protocol.md} describes. Each type's writer stands beside its reader, so
 * that the two cannot drift apart.
 */
final class FrameCodec {
    private static final int MAGIC = 0x48444752; // "HDGR"
    private static final int VERSION = 1;
    /** The code of {@link Sharing#EQUAL}. Any other means in order, as it does to a worker that ignores the field. */
    private static final int EQUAL_SHARING = 1;

    // A value's code is its place in its list, so these lists only ever grow at the end.
    private static final List<Role> ROLES = List.of(Role.CLIENT, Role.DISPATCHER, Role.WORKER);
    private static final List<Trait> TRAITS = List.of(
            Trait.TERMS,
            Trait.PINGS,
            Trait.REAL_WORK,
            Trait.UNINTERRUPTIBLE,
            Trait.NAMES,
            Trait.SHARING_AND_SPELLS,
            Trait.KEYS);
    private static final List<CancelReach> REACHES = List.of(CancelReach.NONE, CancelReach.QUEUED, CancelReach.RUNNING);
    private static final List<Status> STATUSES =
            List.of(Status.COMPLETED, Status.FAILED, Status.REJECTED, Status.TIMED_OUT, Status.ABORTED);

    private static final Map<Class<?>, Layout<?>> BY_CLASS = new HashMap<>();
    private static final @Nullable Layout<?>[] BY_TYPE = new Layout<?>[256];

    static {
        define(
                0x01,
                Hello.class,
                (f, out) -> out.i32(MAGIC)
                        .i16(VERSION)
                        .code(ROLES, f.role())
                        .i32(f.slots())
                        .occupancy(f.occupancy())
                        .bits(TRAITS, f.traits())
                        .text(f.token()),
                FrameCodec::readHello);
        define(0x02, Refuse.class, (f, out) -> out.text(f.reason()), in -> new Refuse(in.text()));

        define(0x10, Submit.class, FrameCodec::writeSubmit, FrameCodec::readSubmit);
        define(0x11, Abort.class, (f, out) -> out.i64(f.jobId()), in -> new Abort(in.i64()));
        define(0x12, Reply.class, FrameCodec::writeReply, FrameCodec::readReply);

        define(0x20, Setup.class, FrameCodec::writeSetup, FrameCodec::readSetup);
        define(
                0x21,
                Launch.class,
                (f, out) ->
                        out.i64(f.copyId()).i32(f.copyNumber()).i16(f.level()).request(f.request()),
                in -> new Launch(in.i64(), in.count(), in.i16(), in.request()));
        define(
                0x22,
                Cancel.class,
                (f, out) -> out.i64(f.copyId()).code(REACHES, f.reach()).i64(f.delayNanos()),
                in -> new Cancel(in.i64(), in.code(REACHES), in.nanos()));
        define(
                0x23,
                Hold.class,
                (f, out) -> out.i64(f.copyId()).i64(f.delayNanos()),
                in -> new Hold(in.i64(), in.nanos()));
        define(0x24, Ping.class, (f, out) -> out.i64(f.token()), in -> new Ping(in.i64()));
        define(
                0x25,
                StartSpells.class,
                (f, out) -> out.i64(f.seed()).i32(f.workerNumber()).i64(f.elapsedNanos()),
                in -> new StartSpells(in.i64(), in.count(), in.nanos()));

        define(
                0x30,
                Started.class,
                (f, out) -> out.occupancy(f.occupancy()).i64(f.copyId()),
                in -> new Started(in.occupancy(), in.i64()));
        define(
                0x31,
                Answered.class,
                (f, out) -> out.occupancy(f.occupancy())
                        .i64(f.copyId())
                        .i64(f.heldNanos())
                        .payload(f.payload()),
                in -> new Answered(in.occupancy(), in.i64(), in.nanos(), in.payload()));
        define(
                0x32,
                Failed.class,
                (f, out) -> out.occupancy(f.occupancy())
                        .i64(f.copyId())
                        .flag(f.isFinal())
                        .text(f.error()),
                in -> new Failed(in.occupancy(), in.i64(), in.flag(), in.text()));
        define(
                0x33,
                Released.class,
                (f, out) -> out.occupancy(f.occupancy()).i64(f.copyId()).release(f.release()),
                in -> new Released(in.occupancy(), in.i64(), in.release()));
        define(
                0x34,
                Pong.class,
                (f, out) -> out.occupancy(f.occupancy()).i64(f.token()),
                in -> new Pong(in.occupancy(), in.i64()));
        define(
                0x35,
                Share.class,
                (f, out) -> out.occupancy(f.occupancy()).i32(f.slots()),
                in -> new Share(in.occupancy(), in.count()));
        define(0x36, Drain.class, (f, out) -> out.occupancy(f.occupancy()), in -> new Drain(in.occupancy()));
    }

    /** The type byte of one kind of frame, and how its fields are written and read. */
    private record Layout<F extends Frame>(
            int type, Class<F> frameClass, BiConsumer<F, FieldWriter> writer, Function<FieldReader, F> reader) {
        void write(Frame frame, FieldWriter out) {
            writer.accept(frameClass.cast(frame), out.u8(type));
        }
    }

    /**
     * Says that the peer's greeting has another protocol version. Compatible additions leave the version as it is, so
     * this code would misread any other.
     */
    static final class UnknownVersion extends CorruptedFrameException {
        /** The reason that the peer is sent. */
        static final String KNOWN = "only version " + VERSION + " of the protocol is known";

        UnknownVersion(int version) {
            super("it speaks version " + version + ", and " + KNOWN + " here");
        }
    }

    private FrameCodec() {}

    /** Appends the frame with its length in front. */
    static void write(Frame frame, ByteBuf out) {
        int start = out.writerIndex();
        out.writeInt(0);
        requireNonNull(BY_CLASS.get(frame.getClass())).write(frame, new FieldWriter(out));
        out.setInt(start, out.writerIndex() - start - Integer.BYTES);
    }

    /**
     * Decodes the bytes that follow a frame's length. It returns null for an unknown type and ignores trailing fields,
     * since a later release may add both.
     */
    static @Nullable Frame read(ByteBuf body) {
        try {
            Layout<?> layout = BY_TYPE[body.readUnsignedByte()];
            return layout == null ? null : layout.reader.apply(new FieldReader(body));
        } catch (IndexOutOfBoundsException e) {
            throw new CorruptedFrameException("it sent a frame that ends before its fields do", e);
        } catch (IllegalArgumentException e) {
            throw new CorruptedFrameException("it sent a bad frame: " + e.getMessage(), e);
        }
    }

    private static <F extends Frame> void define(
            int type, Class<F> frameClass, BiConsumer<F, FieldWriter> writer, Function<FieldReader, F> reader) {
        Layout<F> layout = new Layout<>(type, frameClass, writer, reader);
        BY_CLASS.put(frameClass, layout);
        BY_TYPE[type] = layout;
    }

    private static Hello readHello(FieldReader in) {
        if (in.i32() != MAGIC) {
            throw new CorruptedFrameException(FrameDecoder.FOREIGN);
        }
        int version = in.i16();
        if (version != VERSION) {
            throw new UnknownVersion(version);
        }
        return new Hello(
                in.code(ROLES),
                in.count(),
                in.occupancy(),
                in.hasMore() ? in.bits(TRAITS) : Set.of(),
                in.hasMore() ? in.text() : "");
    }

    private static void writeSubmit(Submit submit, FieldWriter out) {
        out.i64(submit.jobId()).request(submit.request()).terms(submit.request().terms());
        JobKey key = submit.key();
        if (submit.usesNames() || key != null) {
            out.texts(submit.workerNames()).flag(submit.namesAnswers());
        }
        if (key != null) {
            out.flag(true).i64(key.hash());
        }
    }

    private static Submit readSubmit(FieldReader in) {
        long jobId = in.i64();
        JobRequest request = in.request().withTerms(in.hasMore() ? in.terms() : Terms.NONE);
        if (!in.hasMore()) {
            return new Submit(jobId, request);
        }
        List<String> workerNames = in.list(in::text);
        boolean namesAnswers = in.flag();
        JobKey key = in.hasMore() && in.flag() ? new JobKey(in.i64()) : null;
        return new Submit(jobId, request, workerNames, namesAnswers, key);
    }

    private static void writeReply(Reply reply, FieldWriter out) {
        Outcome outcome = reply.outcome();
        out.i64(reply.jobId())
                .code(STATUSES, outcome.status())
                .text(outcome.reason())
                .i32(outcome.answers().size());
        outcome.answers().forEach(answer -> out.i32(answer.worker()).payload(answer.payload()));
        if (!reply.workerNames().isEmpty()) {
            out.texts(reply.workerNames());
        }
    }

    private static Reply readReply(FieldReader in) {
        return new Reply(
                in.i64(),
                new Outcome(in.code(STATUSES), in.text(), in.list(() -> new Outcome.Answer(in.count(), in.payload()))),
                in.hasMore() ? in.list(in::text) : List.of());
    }

    private static void writeSetup(Setup setup, FieldWriter out) {
        Slots slots = setup.slots();
        out.i32(slots == null ? 0 : slots.count()).i32(slots == null ? 0 : slots.cores());
        Distribution service = setup.service();
        out.flag(service != null);
        if (service != null) {
            DistributionCodec.write(service, out);
        }
        out.code(REACHES, setup.reach());
        if (setup.sharing() == Sharing.EQUAL || !setup.spells().isEmpty()) {
            out.u8(setup.sharing() == Sharing.EQUAL ? EQUAL_SHARING : 0);
        }
        if (!setup.spells().isEmpty()) {
            out.i32(setup.spells().size());
            for (SpellKind kind : setup.spells()) {
                DistributionCodec.write(kind.gap(), out);
                DistributionCodec.write(kind.length(), out);
                out.f64(kind.speed());
            }
        }
    }

    private static Setup readSetup(FieldReader in) {
        int slots = in.count();
        int cores = in.count();
        return new Setup(
                slots == 0 ? null : new Slots(slots, cores),
                in.flag() ? DistributionCodec.read(in) : null,
                in.hasMore() ? in.code(REACHES) : CancelReach.RUNNING,
                in.hasMore() && in.u8() == EQUAL_SHARING ? Sharing.EQUAL : Sharing.IN_ORDER,
                in.hasMore() ? readSpells(in) : List.of());
    }

    private static List<SpellKind> readSpells(FieldReader in) {
        return SpellKind.requireUsable(
                in.list(() -> new SpellKind(DistributionCodec.read(in), DistributionCodec.read(in), in.f64())));
    }
}
