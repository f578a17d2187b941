package dev.hedgerow.dispatcher.proxy;

import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The base of the HTTP tests that choose their own policy. Each test runs over HTTP/1.1, and with {@code
 * -Dhedgerow.allTests=true} also over HTTP/2 on both sides.
 */
@ParameterizedClass
@MethodSource("versions")
abstract class VersionMatrixFixture extends ProxyFixture {
    @Parameter
    Set<Side> http2;

    static Stream<Set<Side>> versions() {
        Stream<Set<Side>> all = Stream.of(Set.of(), Set.of(Side.values()));
        return Boolean.getBoolean("hedgerow.allTests") ? all : all.limit(1);
    }

    @Override
    Set<Side> http2Sides() {
        return http2;
    }
}
