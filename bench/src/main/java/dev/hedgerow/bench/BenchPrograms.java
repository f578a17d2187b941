package dev.hedgerow.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.wire.Address;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Runs the program that the first argument names, until standard input closes. A server first prints the address of
 * each of its ports.
 */
public final class BenchPrograms {
    static final Address ANY_PORT = Address.parse("0");

    private BenchPrograms() {}

    public static void main(String[] args) throws IOException {
        // Both this Netty and the copy inside gRPC get the settings that Hedgerow gives its own.
        for (String netty : List.of("io.netty.", "io.grpc.netty.shaded.io.netty.")) {
            System.setProperty(netty + "leakDetection.level", "disabled");
            System.setProperty(netty + "allocator.type", "pooled");
            System.setProperty(netty + "channel.epoll.epollWaitThreshold", "0");
        }
        switch (args[0]) {
            case "driver" -> new LoadDriver().serveRequests();
            case "http-backends" -> serve(SingleSlotHttpServers.start(Integer.parseInt(args[1])));
            case "grpc-one-slot" -> serve(GrpcServers.oneSlot(Integer.parseInt(args[1])));
            case "grpc-slots" ->
                serveGrpcWithSlots(Integer.parseInt(args[1]), Double.parseDouble(args[2]), Double.parseDouble(args[3]));
            case "grpc-instant" -> serve(List.of(GrpcServers.instant()));
            case "tomcat" -> serve(List.of(CachingTomcat.start()));
            case "echo" -> serve(List.of(EchoDispatcher.start()));
            case "relay" -> serve(List.of(TcpRelay.start(Address.parse(args[1]))));
            default -> throw new IllegalArgumentException("no program is called " + args[0]);
        }
        System.exit(0);
    }

    /** Serves with lognormal service times, and answers each line of standard input with the number of calls so far. */
    private static void serveGrpcWithSlots(int slots, double medianMs, double sigma) throws IOException {
        AtomicLong calls = new AtomicLong();
        Distribution service = new Distribution.LogNormal(medianMs * Nanos.PER_MILLI, sigma);
        System.out.println("listening on " + GrpcServers.withSlots(slots, service, calls));
        new BufferedReader(new InputStreamReader(System.in, UTF_8))
                .lines()
                .forEach(question -> System.out.println("{\"calls\": " + calls + "}"));
    }

    private static void serve(List<Address> addresses) throws IOException {
        addresses.forEach(address -> System.out.println("listening on " + address));
        System.in.transferTo(OutputStream.nullOutputStream());
    }
}
