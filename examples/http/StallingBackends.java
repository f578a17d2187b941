import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.StringJoiner;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Ordinary HTTP servers that know nothing of Hedgerow. They take 5 ms, but one request in 40 stalls for 200 ms. The
 * arguments are their ports; without any, three take free ones.
 */
public final class StallingBackends {
    public static void main(String[] args) throws IOException {
        System.setProperty("sun.net.httpserver.nodelay", "true");
        StringJoiner urls = new StringJoiner(", ", "[", "]");
        for (String port : args.length > 0 ? args : new String[] {"0", "0", "0"}) {
            HttpServer server = HttpServer.create(
                    new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(port)), 1000);
            server.setExecutor(Executors.newCachedThreadPool());
            server.createContext("/", exchange -> {
                try (exchange) {
                    Thread.sleep(ThreadLocalRandom.current().nextInt(40) == 0 ? 200 : 5);
                    exchange.sendResponseHeaders(204, -1);
                } catch (InterruptedException e) {
                    Thread.currentThread().interrupt();
                }
            });
            server.start();
            urls.add("http://127.0.0.1:" + server.getAddress().getPort());
        }
        System.out.println(urls);
    }
}
