package dev.hedgerow.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Client;
import dev.hedgerow.wire.InternalClients;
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
 * Sends load to Hedgerow and its peers alike, so that one clock and one schedule measure all. For each {@link BatchRequest}
 * that it reads as a line of JSON, it prints a {@link Result}. It stays warm and connected between batches.
 */
final class LoadDriver {
    private static final ObjectMapper JSON =
            new ObjectMapper().setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE);

    /** Decides when a batch's jobs are sent. */
    enum Pacing {
        /** Jobs arrive as a Poisson stream at {@code rate}, and latency counts from each job's due time. */
        OPEN,
        /** Each job is sent 1/{@code rate} seconds after the last one ended, and latency counts from its sending. */
        ONE_BY_ONE,
        /** As many jobs are kept in flight as there are {@code clients}. */
        CLOSED,
        /** Each of the {@code clients} opens a connection and sends its share of the jobs. No answer is awaited. */
        MANY_CONNECTIONS
    }

    /**
     * Says where jobs go: to HTTP servers if there are calls to make, to gRPC servers if there is a service config, and
     * otherwise to one dispatcher's TCP port. HTTP calls go through so many {@code libraryClients}, or with none through Finagle.
     * Targets that differ only in {@code clientSet} get clients of their own.
     */
    record Target(
            List<String> addresses,
            FinagleJobClient.@Nullable HttpCalls http,
            int libraryClients,
            int clientSet,
            @Nullable Map<String, ?> serviceConfig) {
        JobClient connect() {
            if (http != null) {
                return libraryClients > 0
                        ? new LibraryJobClient(addresses, http, libraryClients)
                        : new FinagleJobClient(addresses, http);
            }
            return serviceConfig == null
                    ? JobClient.hedgerow(Address.parse(addresses.get(0)))
                    : new GrpcJobClient(addresses, serviceConfig);
        }
    }

    /**
     * Asks for one batch of jobs. The rate is in jobs a second, and the size multiplies each job's service time. With
     * {@code collectFirst} the driver empties its heap beforehand, so that it need not pause during the batch.
     */
    record BatchRequest(
            Target target,
            Pacing pacing,
            int jobs,
            long seed,
            double size,
            double rate,
            int clients,
            boolean collectFirst) {}

    /** Reports how long a batch took, and the latency of its answered jobs. */
    record Result(long answered, double seconds, double p50Ms, double p99Ms, double p999Ms) {}

    private final Map<Target, JobClient> clientsByTarget = new HashMap<>();

    /** Runs one batch for each line of standard input, until that closes. */
    void serveRequests() throws IOException {
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line = requests.readLine(); line != null; line = requests.readLine()) {
            BatchRequest request = JSON.readValue(line, BatchRequest.class);
            Result result = request.pacing == Pacing.MANY_CONNECTIONS
                    ? openManyConnections(request)
                    : new MeasuredBatch(request, clientsByTarget.computeIfAbsent(request.target, Target::connect))
                            .run();
            System.out.println(JSON.writeValueAsString(result));
        }
    }

    private static Result openManyConnections(BatchRequest request) {
        Loop loop = new Loop("connections");
        Address dispatcher = Address.parse(request.target.addresses.get(0));
        for (int connected = 0; connected < request.clients; connected++) {
            Client client =
                    InternalClients.connect(dispatcher, Access.OPEN, loop).join();
            for (int job = connected; job < request.jobs; job += request.clients) {
                var unused = client.job(new byte[JobClient.PAYLOAD_BYTES])
                        .repeatable()
                        .timeout(Duration.ofHours(1))
                        .submit();
            }
        }
        return new Result(0, 0, 0, 0, 0);
    }
}
