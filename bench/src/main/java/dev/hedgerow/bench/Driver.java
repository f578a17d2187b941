package dev.hedgerow.bench;

import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.InternalClients;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Client;
import dev.hedgerow.wire.Loop;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The client of Hedgerow and of gRPC alike, so that one clock and one schedule measure both. It reads an {@link Order}
 * as a line of JSON, and prints a {@link Result}. It stays warm and connected between orders.
 */
final class Driver {
    private static final ObjectMapper JSON =
            new ObjectMapper().setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE);

    enum Pace {
        /** Poisson arrivals at {@code rate}, with latency from each job's due time. */
        OPEN,
        /** One job at a time, each after a pause of one over {@code rate}, with latency from its sending. */
        IDLE,
        /** So many jobs in flight as there are {@code clients}. */
        CLOSED,
        /** So many connections as there are {@code clients}, which share the jobs and wait for none. */
        CROWD
    }

    /** A dispatcher, or with a service config gRPC's servers. */
    record Target(List<String> addresses, @Nullable Map<String, ?> serviceConfig) {
        Caller connect() {
            return serviceConfig == null
                    ? Caller.hedgerow(Address.parse(addresses.get(0)))
                    : new GrpcCaller(addresses, serviceConfig);
        }
    }

    record Order(Target target, Pace pace, int jobs, long seed, double size, double rate, int clients) {}

    record Result(long answered, double seconds, double p50Ms, double p99Ms) {}

    private final Map<Target, Caller> callers = new HashMap<>();

    void obey() throws IOException {
        BufferedReader orders = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line = orders.readLine(); line != null; line = orders.readLine()) {
            Order order = JSON.readValue(line, Order.class);
            Result result = order.pace == Pace.CROWD
                    ? crowd(order)
                    : new Round(order, callers.computeIfAbsent(order.target, Target::connect)).run();
            System.out.println(JSON.writeValueAsString(result));
        }
    }

    private static Result crowd(Order order) {
        Loop loop = new Loop("crowd");
        Address dispatcher = Address.parse(order.target.addresses.get(0));
        for (int connected = 0; connected < order.clients; connected++) {
            Client client = InternalClients.connect(dispatcher, Access.OPEN, loop).join();
            for (int job = connected; job < order.jobs; job += order.clients) {
                var unused = client.job(new byte[Caller.PAYLOAD_BYTES])
                        .repeatable()
                        .timeout(Duration.ofHours(1))
                        .submit();
            }
        }
        return new Result(0, 0, 0, 0);
    }
}
