package dev.hedgerow.bench;

import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.hedger.Hedger;
import dev.hedgerow.hedger.http.HedgingHttpClient;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Sends each job through one of several clients of the library, chosen at random. They share no hedger, connection or thread
 * of their own, so each learns from its share of the load alone, as the instances of an application would.
 */
final class LibraryJobClient implements JobClient {
    private static final URI SERVICE = URI.create("http://service");

    private final FinagleJobClient.HttpCalls calls;
    private final List<HttpClient> clients;

    LibraryJobClient(List<String> addresses, FinagleJobClient.HttpCalls calls, int count) {
        this.calls = calls;
        List<URI> replicas = addresses.stream()
                .map(address -> URI.create("http://" + address))
                .toList();
        clients = Stream.generate(() -> newClient(replicas)).limit(count).toList();
    }

    @Override
    public void call(DrawKey key, double size, Consumer<Boolean> done) {
        HttpRequest.Builder request =
                HttpRequest.newBuilder(SERVICE.resolve(calls.pathOf(key))).timeout(Duration.ofNanos(TIMEOUT_NANOS));
        String body = calls.body();
        if (body != null) {
            request.POST(BodyPublishers.ofString(body));
        }
        HttpClient client = clients.get(ThreadLocalRandom.current().nextInt(clients.size()));
        var unused = client.sendAsync(request.build(), BodyHandlers.ofByteArray())
                .whenComplete((response, failure) -> {
                    boolean answered = failure == null && response.statusCode() == 200;
                    if (!answered) {
                        System.err.println(failure == null ? response : failure);
                    }
                    done.accept(answered);
                });
    }

    /** Every request of a row is a read, also where it is a POST. */
    private static HttpClient newClient(List<URI> replicas) {
        return HedgingHttpClient.wrap(
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build(),
                SERVICE,
                Hedger.over(replicas),
                (request, options) -> options.withRepeatable(true));
    }
}
