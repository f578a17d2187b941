import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.ToIntFunction;

/**
 * Two services of three ordinary HTTP servers each, on which one request in 40 stalls for 200 ms. A search takes 5 ms. A profile
 * takes 2 ms if its server has it cached, and otherwise 30 ms. The argument is the first of six ports; without it they take free ones.
 */
public final class TwoServices {
    private static final int SERVERS = 3;
    private static final int CACHED_PROFILES = 30;

    public static void main(String[] args) throws IOException {
        System.setProperty("sun.net.httpserver.nodelay", "true");
        StringJoiner urls = new StringJoiner(" ");
        for (int index = 0; index < 2 * SERVERS; index++) {
            int port = args.length > 0 ? Integer.parseInt(args[0]) + index : 0;
            urls.add(serve(port, index < SERVERS ? new ProfileCache()::lookUpMillis : query -> 5));
        }
        System.out.println(urls);
    }

    /** Starts a server that takes as long as the function says for each query, and returns its URL. */
    private static String serve(int port, ToIntFunction<String> millis) throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 1000);
        String url = "http://127.0.0.1:" + server.getAddress().getPort();
        server.setExecutor(Executors.newCachedThreadPool());
        server.createContext("/", exchange -> answer(exchange, url, millis));
        server.start();
        return url;
    }

    private static void answer(HttpExchange exchange, String url, ToIntFunction<String> millis) throws IOException {
        try (exchange) {
            int stallMillis = ThreadLocalRandom.current().nextInt(40) == 0 ? 200 : 0;
            Thread.sleep(stallMillis + millis.applyAsInt(exchange.getRequestURI().getQuery()));
            byte[] body = ("served by " + url + "\n").getBytes(StandardCharsets.UTF_8);
            exchange.sendResponseHeaders(200, body.length);
            exchange.getResponseBody().write(body);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Keeps the profiles that were asked for last. */
    private static final class ProfileCache {
        private final Map<String, Boolean> profiles = new LinkedHashMap<>(16, 0.75f, /* accessOrder= */ true);

        synchronized int lookUpMillis(String user) {
            boolean wasCached = profiles.put(user, true) != null;
            if (profiles.size() > CACHED_PROFILES) {
                profiles.remove(profiles.keySet().iterator().next());
            }
            return wasCached ? 2 : 30;
        }
    }
}
