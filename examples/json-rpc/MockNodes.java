import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.StringJoiner;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Three mocks of JSON-RPC providers, which know no batches. A call takes 8 to 12 ms, but one in 30 takes
 * 300 ms. The third provider is over its quota for reads, and answers each at once with an error in a 200. The arguments are
 * their ports, by default free ones.
 */
public final class MockNodes {
    public static void main(String[] args) throws IOException {
        System.setProperty("sun.net.httpserver.nodelay", "true");
        StringJoiner urls = new StringJoiner(" ");
        for (int index = 0; index < 3; index++) {
            boolean isOverQuota = index == 2;
            int port = index < args.length ? Integer.parseInt(args[index]) : 0;
            HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 1000);
            server.setExecutor(Executors.newCachedThreadPool());
            server.createContext("/", exchange -> {
                try (exchange) {
                    serve(exchange, isOverQuota);
                } catch (InterruptedException e) {
                    Thread.currentThread().interrupt();
                }
            });
            server.start();
            urls.add("http://127.0.0.1:" + server.getAddress().getPort());
        }
        System.out.println(urls);
    }

    private static void serve(HttpExchange exchange, boolean isOverQuota) throws IOException, InterruptedException {
        boolean isWrite = new String(exchange.getRequestBody().readAllBytes(), UTF_8).contains("eth_send");
        String outcome;
        if (isOverQuota && !isWrite) {
            outcome = "\"error\": {\"code\": -32005, \"message\": \"over quota\"}";
        } else {
            ThreadLocalRandom random = ThreadLocalRandom.current();
            Thread.sleep(random.nextInt(30) == 0 ? 300 : random.nextInt(8, 13));
            outcome = "\"result\": \"0x2a\"";
        }
        byte[] body = ("{\"jsonrpc\": \"2.0\", \"id\": 1, " + outcome + "}\n").getBytes(UTF_8);
        exchange.getResponseHeaders().set("Content-Type", "application/json");
        exchange.sendResponseHeaders(200, body.length);
        exchange.getResponseBody().write(body);
    }
}
