package dev.hedgerow.wire;

import dev.hedgerow.core.draw.Distribution;

/**
 * Encodes and decodes a distribution as a tag followed by its parameters. Samples travel by value, so a remote worker
 * needs no file.
 */
final class DistributionCodec {
    private static final int MAX_DEPTH = 32;

    private DistributionCodec() {}

    static void write(Distribution distribution, FieldWriter out) {
        if (distribution instanceof Distribution.Constant d) {
            out.u8(1).f64(d.value());
        } else if (distribution instanceof Distribution.Exponential d) {
            out.u8(2).f64(d.mean());
        } else if (distribution instanceof Distribution.Uniform d) {
            out.u8(3).f64(d.least()).f64(d.most());
        } else if (distribution instanceof Distribution.Erlang d) {
            out.u8(4).i32(d.stages()).f64(d.mean());
        } else if (distribution instanceof Distribution.Pareto d) {
            out.u8(5).f64(d.least()).f64(d.shape());
        } else if (distribution instanceof Distribution.LogNormal d) {
            out.u8(6).f64(d.median()).f64(d.sigma());
        } else if (distribution instanceof Distribution.Weibull d) {
            out.u8(7).f64(d.scale()).f64(d.shape());
        } else if (distribution instanceof Distribution.Shifted d) {
            write(d.base(), out.u8(8).f64(d.shift()));
        } else if (distribution instanceof Distribution.Mix d) {
            out.u8(9).i32(d.parts().size());
            d.parts().forEach(part -> write(part.distribution(), out.f64(part.share())));
        } else {
            Distribution.Samples samples = (Distribution.Samples) distribution;
            out.u8(10).i32(samples.count());
            samples.atoms().forEachOrdered(out::f64);
        }
    }

    static Distribution read(FieldReader in) {
        return read(in, 0);
    }

    private static Distribution read(FieldReader in, int depth) {
        if (depth > MAX_DEPTH) {
            throw new IllegalArgumentException("a distribution is nested more than " + MAX_DEPTH + " deep");
        }
        int tag = in.u8();
        return switch (tag) {
            case 1 -> new Distribution.Constant(in.f64());
            case 2 -> new Distribution.Exponential(in.f64());
            case 3 -> new Distribution.Uniform(in.f64(), in.f64());
            case 4 -> new Distribution.Erlang(in.i32(), in.f64());
            case 5 -> new Distribution.Pareto(in.f64(), in.f64());
            case 6 -> new Distribution.LogNormal(in.f64(), in.f64());
            case 7 -> new Distribution.Weibull(in.f64(), in.f64());
            case 8 -> new Distribution.Shifted(in.f64(), read(in, depth + 1));
            case 9 -> new Distribution.Mix(in.list(() -> new Distribution.Mix.Part(in.f64(), read(in, depth + 1))));
            case 10 -> new Distribution.Samples(in.doubles());
            default -> throw new IllegalArgumentException("distribution " + tag + " is unknown");
        };
    }
}
