package dev.hedgerow.wire;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.CorruptedFrameException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Decodes random streams of frames, split, cut and mutated. A failure names its seed. */
class FrameDecoderPropertiesTest {
    private static final int SEEDS = 1000;
    private static final List<Frame> FRAMES = FrameCodecTest.frames().toList();
    private static final int[] AWKWARD = {0, 1, -1, 0x7ff80000, 0x7ff00000, Integer.MAX_VALUE, Integer.MIN_VALUE};

    private static final UnpooledByteBufAllocator UNTRACKED = new UnpooledByteBufAllocator(false, true);

    private record Heard(List<Object> frames, List<Throwable> errors) {}

    @Test
    void howAStreamIsSplitChangesNothing() {
        for (int seed = 0; seed < SEEDS; seed++) {
            Random random = new Random(seed);
            List<Frame> frames = someFrames(random);

            assertThat(feed(bytes(frames), random))
                    .as("seed %d", seed)
                    .isEqualTo(new Heard(List.copyOf(frames), List.of()));
        }
    }

    @Test
    void aCutStreamGivesItsWholeFramesAndOneErrorForTheRest() {
        for (int seed = 0; seed < SEEDS; seed++) {
            Random random = new Random(seed);
            List<Frame> frames = someFrames(random);
            List<Frame> whole = frames.subList(0, random.nextInt(frames.size()));
            int cut = random.nextInt(bytes(whole).length + 1, bytes(frames.subList(0, whole.size() + 1)).length);

            Heard heard = feed(Arrays.copyOf(bytes(frames), cut), random);

            assertThat(heard.frames).as("seed %d", seed).isEqualTo(whole);
            assertThat(heard.errors)
                    .as("seed %d", seed)
                    .map(Throwable::getMessage)
                    .containsExactly("it closed the connection within a frame");
        }
    }

    @Test
    void aMutatedStreamKeepsWhatCameBeforeAndGivesAtMostOneClearError() {
        int refused = 0;
        for (int seed = 0; seed < 3 * SEEDS; seed++) {
            Random random = new Random(seed);
            List<Frame> frames = someFrames(random);
            List<Frame> untouched = frames.subList(0, random.nextInt(frames.size()));
            byte[] bytes = bytes(frames);
            for (int left = random.nextInt(1, 4); left > 0; left--) {
                int at = random.nextInt(bytes(untouched).length, bytes.length - 3);
                if (random.nextBoolean()) {
                    bytes[at] = (byte) random.nextInt();
                } else {
                    ByteBuffer.wrap(bytes).putInt(at, AWKWARD[random.nextInt(AWKWARD.length)]);
                }
            }

            Heard heard = feed(bytes, random);

            assertThat(heard.frames.subList(0, untouched.size()))
                    .as("seed %d", seed)
                    .isEqualTo(untouched);
            assertThat(heard.errors)
                    .as("seed %d", seed)
                    .hasSizeLessThan(2)
                    .allMatch(error -> error instanceof CorruptedFrameException
                            && error.getMessage().startsWith("it "));
            assertThat(feed(bytes, random).frames)
                    .as("seed %d, split anew", seed)
                    .isEqualTo(heard.frames);
            refused += heard.errors.size();
        }
        assertThat(refused).isGreaterThan(SEEDS);
    }

    private static List<Frame> someFrames(Random random) {
        return Stream.concat(
                        Stream.of(new Frame.Hello(Frame.Role.CLIENT)),
                        random.ints(random.nextInt(6), 0, FRAMES.size()).mapToObj(FRAMES::get))
                .toList();
    }

    private static byte[] bytes(List<Frame> frames) {
        ByteBuf out = Unpooled.buffer();
        frames.forEach(frame -> FrameCodec.write(frame, out));
        byte[] bytes = ByteBufUtil.getBytes(out);
        out.release();
        return bytes;
    }

    /** Decodes the bytes in pieces of random sizes, all of which must have been released by the end. */
    private static Heard feed(byte[] bytes, Random random) {
        Heard heard = new Heard(new ArrayList<>(), new ArrayList<>());
        EmbeddedChannel channel = new EmbeddedChannel(new FrameDecoder(4096), new ChannelInboundHandlerAdapter() {
            @Override
            public void channelRead(ChannelHandlerContext context, Object frame) {
                heard.frames.add(frame);
            }

            @Override
            public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
                heard.errors.add(error);
            }
        });
        // The pieces are checked here, without the leak detector's stack trace for each read.
        channel.config().setAllocator(UNTRACKED);
        List<ByteBuf> pieces = new ArrayList<>();
        for (int from = 0; from < bytes.length; ) {
            int length = Math.min(bytes.length - from, random.nextInt(1, 2 << random.nextInt(9)));
            ByteBuf piece = Unpooled.copiedBuffer(bytes, from, length);
            pieces.add(piece);
            channel.writeInbound(piece);
            from += length;
        }
        channel.finish();
        assertThat(pieces).allMatch(piece -> piece.refCnt() == 0);
        return heard;
    }
}
