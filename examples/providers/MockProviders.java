import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.StringJoiner;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Two mocks of language-model providers. Each has its own path, key and model name, and refuses a request with any other.
 * It sends its headers and a comment at once. The first token takes 40 to 60 ms, but for one call in 25 it takes 800 ms.
 * The arguments are their ports, by default free ones.
 */
public final class MockProviders {
    private record Provider(String prefix, String keyHeader, String key, String model) {}

    private static final List<Provider> PROVIDERS = List.of(
            new Provider("/v1", "Authorization", "Bearer demo-key-a", "large-a"),
            new Provider("/openai/v1", "X-Api-Key", "demo-key-b", "vendor/large-b"));

    public static void main(String[] args) throws IOException {
        System.setProperty("sun.net.httpserver.nodelay", "true");
        StringJoiner urls = new StringJoiner(" ");
        for (int index = 0; index < PROVIDERS.size(); index++) {
            Provider provider = PROVIDERS.get(index);
            int port = index < args.length ? Integer.parseInt(args[index]) : 0;
            HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 1000);
            server.setExecutor(Executors.newCachedThreadPool());
            server.createContext(provider.prefix() + "/chat/completions", exchange -> {
                try (exchange) {
                    serve(provider, exchange);
                } catch (InterruptedException e) {
                    Thread.currentThread().interrupt();
                }
            });
            server.start();
            urls.add("http://127.0.0.1:" + server.getAddress().getPort() + provider.prefix());
        }
        System.out.println(urls);
    }

    private static void serve(Provider provider, HttpExchange exchange) throws IOException, InterruptedException {
        String request = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
        if (!provider.key().equals(exchange.getRequestHeaders().getFirst(provider.keyHeader()))) {
            exchange.sendResponseHeaders(401, -1);
            return;
        }
        if (!request.contains('"' + provider.model() + '"')) {
            exchange.sendResponseHeaders(404, -1);
            return;
        }
        exchange.getResponseHeaders().set("Content-Type", "text/event-stream");
        exchange.sendResponseHeaders(200, 0);
        OutputStream events = exchange.getResponseBody();
        send(events, ": processing");
        ThreadLocalRandom random = ThreadLocalRandom.current();
        Thread.sleep(random.nextInt(25) == 0 ? 800 : random.nextInt(40, 61));
        for (String token : List.of("Hello", " from", " " + provider.model())) {
            send(events, "data: {\"choices\": [{\"delta\": {\"content\": \"" + token + "\"}}]}");
            Thread.sleep(2);
        }
        send(events, "data: [DONE]");
    }

    private static void send(OutputStream events, String line) throws IOException {
        events.write((line + "\n\n").getBytes(UTF_8));
        events.flush();
    }
}
